"""Hints that several checks give. The one on how to define a name is in the format of the file that uses it."""

import re
from collections.abc import Collection

from reliab.errors import Copy, did_you_mean
from reliab.model.components.matching import family
from reliab.model.spelling import spell_name
from reliab.model.terms import ParameterName, Reference

DECIMAL_MARK_HINT = "the decimal mark is a point; between numbers, add a space"

_MEF_USE = re.compile(r"<(gate|basic-event|house-event|event|parameter)\b")
_MEF_CONTENTS = {"gate": "<or>...</or>", "house-event": '<constant value="false"/>'}
_GALILEO_TOP = re.compile(r"""^\s*toplevel\s+["\w]""", re.IGNORECASE | re.MULTILINE)
_OPENING = 4096  # characters in which a Galileo file without its usual suffix is looked for


def hint_among_copies(use: Reference | ParameterName, defined: Collection[str]) -> str:
    """The hint for a name that is not defined, if it has to do with indices or parts. Otherwise empty."""
    name, key = use.name, family(use.name)
    source = use.place.source if use.place else None
    prefix = source.prefix if isinstance(source, Copy) else ""
    near = (prefix, name.rpartition("[")[0])
    # The last of each family, and if it can be, one of the same part.
    examples = {family(known): known for known in defined}
    examples |= {family(known): known for start in near if start for known in defined if known.startswith(start)}
    if "[" in name and key in examples:
        return f"the last of its kind is `{examples[key]}`"
    for stem in (key, family(prefix) + key):
        if inside := [known for other, known in examples.items() if other.startswith(f"{stem}[")]:
            return f"it needs an index, as in `{inside[-1].removeprefix(prefix)}`"
    if prefix:
        own = {family(known): known.removeprefix(prefix) for known in defined if known.startswith(prefix)}
        outside = [known for known in examples.values() if "[" not in known and "." not in known]
        return did_you_mean(name.removeprefix(prefix), [*own.values(), *outside], "define it, or make it an argument")
    if inside := [known for other, known in examples.items() if other.startswith(f"{key}.")]:
        return f"name something inside it, as in `{inside[-1]}`"
    return did_you_mean(name, examples.values(), how_to_define(use)) if len(examples) < len(defined) else ""


def how_to_define(use: Reference | ParameterName) -> str:
    """The hint for a name that is not defined, and is like none that is."""
    name, place = use.name, use.place
    if place and place.line <= len(place.source.lines):
        source = place.source
        if mention := _MEF_USE.match(source.lines[place.line - 1], place.column - 1):
            kind = "basic-event" if mention[1] == "event" else mention[1]
            content = _MEF_CONTENTS.get(kind, '<float value="0.01"/>')
            later = "; it may be empty until there is data" if kind == "basic-event" else ""
            return f'define it, as in <define-{kind} name="{name}">{content}</define-{kind}>{later}'
        if source.name.lower().endswith((".dft", ".dft.gz")) or _GALILEO_TOP.search(source.text, 0, _OPENING):
            return f'define it, as in `"{name}" prob=0.01;`'
    if name.lower().endswith((".csv", ".xlsx")):
        return "a table of data goes after `--data`"
    if name in ("true", "false"):
        return "a number belongs here: 1 for true, and 0 for false"
    statement = "event" if isinstance(use, Reference) else "param"
    return f"define it, as in `{statement} {spell_name(name)} = 0.01`"
