"""A file or a text to a checked specification, by the reader that its format needs."""

import codecs
from pathlib import Path

from reliab.errors import ReliabError
from reliab.files import as_source, decode, read_bytes
from reliab.model.checks.checker import check
from reliab.model.specification import Specification

_NOT_READ = {".bif": "BIF", ".xdsl": "GeNIe XDSL", ".net": "Hugin NET", ".dft": "Galileo", ".gz": "gzip"}


def load_file(path: Path) -> Specification:
    data = read_bytes(path)
    suffix = path.suffix.lower()
    if suffix in _NOT_READ:
        raise ReliabError(
            f"cannot read {path}: {_NOT_READ[suffix]} is not supported; reliab reads .rel and Open-PSA MEF"
        )
    padding = codecs.BOM_UTF8 + codecs.BOM_UTF16_LE + b"\0 \t\r\n"
    if suffix == ".xml" or data.lstrip(padding).startswith(b"<"):
        from reliab.formats.mef import read_mef
        from reliab.formats.xml_tree import decode_xml

        return check(read_mef(decode_xml(str(path), data)))
    from reliab.language.reader import read_rel

    return check(read_rel(decode(str(path), data), path))


def load_text(text: str) -> Specification:
    from reliab.language.reader import read_rel

    return check(read_rel(as_source("<text>", text), None))
