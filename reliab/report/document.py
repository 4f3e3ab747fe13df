"""A report as plain data, before it is written in any format."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from reliab.diagrams.paging import WebPages
from reliab.output.results import AnalysisResult
from reliab.output.tables import ResultTable


class Heading(NamedTuple):
    """The title of a part of a chapter."""

    text: str


class Note(NamedTuple):
    """A sentence by itself. One that `is_a_gap` says that something is left out."""

    text: str
    is_a_gap: bool = False


class Picture(NamedTuple):
    """An SVG file. One that `is_an_overview` repeats what the pages show, and is not printed."""

    svg: str
    is_an_overview: bool = False


Item: TypeAlias = Heading | Note | Picture | WebPages | ResultTable | AnalysisResult


class Chapter(NamedTuple):
    title: str
    items: Sequence[Item]


class Summary(NamedTuple):
    """A line at the head of the report, and how it is to be taken."""

    text: str
    tone: Literal["good", "bad", "plain"]


class Report(NamedTuple):
    """`facts` are the captions and the texts under its title, such as its revision."""

    title: str
    facts: Sequence[tuple[str, str]]
    summaries: Sequence[Summary]
    chapters: Sequence[Chapter]
