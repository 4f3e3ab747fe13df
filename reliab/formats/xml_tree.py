"""XML as a tree of located elements. Entities are refused, so a file cannot swell or reach outside itself."""

import re
from dataclasses import dataclass
from xml.parsers import expat

from reliab.errors import Diagnostic, Place, Source, model_error
from reliab.files import decode

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    place: Place
    children: list["Element"]
    text: str = ""


def decode_xml(name: str, data: bytes) -> Source:
    declared = _DECLARED_ENCODING.match(data)
    encoding = declared[1].decode() if declared else "utf-8"
    # A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    return decode(name, data, "utf-8" if encoding.lower().startswith("utf-16") else encoding)


def parse_xml(source: Source) -> Element:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    stack = [Element("", {}, Place(source, 1, 1), [])]

    def here(width: int = 1) -> Place:
        return Place(source, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1, width)

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, here(len(tag) + 1), [])
        stack[-1].children.append(element)
        stack.append(element)

    def text(data: str) -> None:
        if stack[-1].text or not data.isspace():
            stack[-1].text += data

    def refuse_entity(name: str, *_: object) -> None:
        raise model_error(Diagnostic(f"the XML entity `{name}` is refused", here(), "write its text out in place"))

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(source.text.encode(), True)
    except expat.ExpatError as error:
        unclosed = f"<{stack[-1].tag}> from line {stack[-1].place.line} is open here" if len(stack) > 1 else ""
        place = Place(source, error.lineno, error.offset + 1)
        raise model_error(
            Diagnostic(f"not well-formed XML: {expat.ErrorString(error.code)}", place, unclosed)
        ) from None
    return stack[0].children[0]
