"""What a header says: the kind of its table, and the meaning and the unit of each column."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from reliab.data.grids import MOST_TITLE_ROWS, Cell
from reliab.data.units import is_per_demand, known_unit, with_carets
from reliab.errors import Diagnostic, did_you_mean, name_list
from reliab.language.typography import plain_signs
from reliab.model.definitions import LAYER_NUMBERS

# The keys of columns. A row of values fills one of VALUES, and may fill one of REPAIRS.
VALUES = ("value", "probability", "availability", "unavailability", "rate", "mtbf")
REPAIRS = ("mttr", "repair_rate")
NUMBERS = (*VALUES, *REPAIRS, *LAYER_NUMBERS, "time")
SOURCES = ("source", "sources", "reference", "references")  # kept, for the report
REMARKS = ("", "note", "notes", "comment", "comments", *SOURCES)  # never a cause for a warning

_LISTED = {  # for each kind of table, the columns that messages offer
    "links": ("from", "to", "network", "time", "availability", "mtbf", "mttr", "down", "one_way", "label"),
    "layers": ("layer", "defense", *LAYER_NUMBERS, "disabled_by", "label"),
    "values": ("name", "value", "probability", "availability", "rate", "mtbf", *REPAIRS, "unit", "label"),
}
COLUMNS = {  # and all that it may have
    "links": (*_LISTED["links"], "unavailability", "time_unit", "mtbf_unit", "mttr_unit"),
    "layers": _LISTED["layers"],
    "values": (*_LISTED["values"], "unavailability", *(f"{key}_unit" for key in VALUES + REPAIRS)),
}
_SYNONYMS = {
    **dict.fromkeys(("event", "basic_event", "parameter", "param", "initiator"), "name"),
    **dict.fromkeys(("prob", "p"), "probability"),
    **dict.fromkeys(("failure_probability", "probability_of_failure", "unreliability"), "unavailability"),
    "reliability": "availability",
    **dict.fromkeys(("failure_rate", "frequency"), "rate"),
    "mttf": "mtbf",
    "mean_time_between_failures": "mtbf",
    "mean_time_to_failure": "mtbf",
    **dict.fromkeys(("mean_time_to_repair", "repair_time"), "mttr"),
    "units": "unit",
    "description": "label",
    "oneway": "one_way",
    "defence": "defense",
}
_MINUS = re.compile(r"(?<=[a-z])_(?=1$)|(?<=\^)_|(?<=1e)_")  # where `_` stands for a sign, and not for a space
_LONGEST_HEADER = 80  # characters; a longer cell is prose, and is not searched for a unit


class Column(NamedTuple):
    """What a column holds, and the unit that its header gives."""

    key: str
    unit: str = ""  # as in `MTBF (years)`


def column(text: str) -> Column:
    """What one cell of a header says. The key of an unknown column is its text, in lower case."""
    plain = plain_signs(unicodedata.normalize("NFKC", with_carets(text)))
    words = re.sub(r"[\s_-]+", "_", plain.strip(" #\ufeff").lower())
    if about := re.fullmatch(r"(.+)_units?", words):
        key = _key(about[1])
        if key in NUMBERS:
            return Column(f"{key}_unit")
    if words in _SYNONYMS or len(words) > _LONGEST_HEADER:
        return Column(_key(words))
    return _with_unit(words) or Column(words)


def _key(words: str) -> str:
    return _SYNONYMS.get(words, words)


def _with_unit(words: str) -> Column | None:
    """The column for a header such as `failure_rate_(1/h)`, split at each gap in turn. None if no split reads so."""
    for gap in re.finditer(r"[_(\[/%,]", words):
        key = _key(words[: gap.start()].strip("_"))
        if key not in NUMBERS:
            continue
        written = _MINUS.sub("-", words[gap.start() :].strip("_,()[]")).replace("_", " ")
        if is_per_demand(written):
            if key == "rate":
                return Column("probability")
            if key in ("mtbf", "time", *REPAIRS):
                return None
        unit = known_unit(written)
        if unit is not None:
            return Column(key, unit)
    return None


def columns_of(header: Sequence[Cell]) -> list[Column]:
    """The columns of a header. Unknown are `MTBF (years)` beside a plain `MTBF`, and `MTBF min` beside `MTBF max`."""
    columns = [column(cell.text) for cell in header]
    texts = [cell.text.lower() for cell in header]
    all_texts = set(texts)
    for position, text in enumerate(texts):
        key, unit = columns[position]
        is_a_bound = "min" in text and text.replace("min", "max") in all_texts  # and so not in minutes
        if unit and (Column(key) in columns or is_a_bound):
            columns[position] = Column(text)
    return columns


def kind_of(texts: Sequence[str]) -> str:
    """The kind of table that a row is the header of: `links`, `layers` or `values`. Empty if it is no header."""
    keys = {column(text).key for text in texts}
    if {"from", "to"} <= keys:
        return "links"
    if "layer" in keys and len(keys) > 1:
        return "layers"
    return "values" if "name" in keys and keys & {*VALUES, *REPAIRS} else ""


def header_position(rows: Sequence[Sequence[Cell]]) -> int | None:
    """The position of the first row near the top that is a header. None if there is none."""
    for position, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if kind_of([cell.text for cell in row]):
            return position
    return None


def header_hint(rows: Iterable[Sequence[Cell]]) -> Diagnostic | None:
    """A message for the first of `rows` that is nearly a header of values, on what it lacks. None if no row is."""
    for row in rows:
        keys = [column(cell.text).key for cell in row]
        unknown = [cell for key, cell in zip(keys, row, strict=True) if key not in (*COLUMNS["values"], *REMARKS)]
        if unknown and "name" in keys:
            units = "with any unit such as `(hours)` or `(per 1e6 hours)`"
            hint = f"the columns of numbers are {name_list(VALUES)}, {units}"
            return Diagnostic(f"`{unknown[0].text}` is not a known column", unknown[0].place, hint)
        if unknown and not set(keys).isdisjoint({*VALUES, *REPAIRS}):
            return Diagnostic("this table has no column `name`", unknown[0].place, "if it is this one, call it so")
    return None


def header_faults(header: Sequence[Cell], kind: str) -> Iterator[Diagnostic]:
    """A message for each column that is repeated or unknown. It is an error if a known one was likely meant."""
    keys = [key for key, _ in columns_of(header)]
    for position, (key, cell) in enumerate(zip(keys, header, strict=True)):
        if key in COLUMNS[kind] and key in keys[:position]:
            yield Diagnostic(f"a second column gives `{key}`", cell.place, "remove one")
        if key not in (*COLUMNS[kind], *REMARKS):
            yield _unknown_column(cell, key, keys, _LISTED[kind])


def _unknown_column(cell: Cell, key: str, keys: Sequence[str], listed: Sequence[str]) -> Diagnostic:
    """The message for one cell of a header that has `keys`, in a table whose kind has the columns `listed`."""
    message = f"`{cell.text}` is not a known column"
    if key == "unit" and "mtbf" in keys:
        return Diagnostic(message, cell.place, "write the unit in each header, as in `mtbf (years)`")
    missing = [other for other in listed if other not in keys]
    stem = column(re.split(r"[(\[（]", cell.text)[0]).key  # what stands before a bracket
    if stem in missing and stem in VALUES + REPAIRS:
        hint = f"write `{stem}`, with any unit such as `(hours)`, `(1/year)` or `(%)`"
        return Diagnostic(message, cell.place, hint)
    if near := did_you_mean(key, [other for other in missing if other != "repair_rate"]):  # not for `repair crew`
        return Diagnostic(message, cell.place, near)
    return Diagnostic.warning(message, cell.place, f"it is ignored; the columns are {name_list(listed)}")
