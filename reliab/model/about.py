"""What a model says about itself: its title, authors, revision, date and assumptions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliab.errors import Diagnostic
from reliab.model.terms import Located

_ONCE = ("title", "revision", "date")


@dataclass(frozen=True, slots=True, repr=False)
class Remark(Located):
    """A statement such as `title "Cooling"`, in which `word` is "title"."""

    word: str
    text: str


class About(NamedTuple):
    """A model's remarks by their kind. What it does not state is empty."""

    title: str
    authors: tuple[str, ...]
    revision: str
    date: str
    assumptions: tuple[Remark, ...]


def about(remarks: Sequence[Remark]) -> About:
    """`remarks`, which `remarks_that_count` has chosen, by their kind."""
    texts = {remark.word: remark.text for remark in remarks}
    authors = tuple(remark.text for remark in remarks if remark.word == "author")
    assumptions = tuple(remark for remark in remarks if remark.word == "assumption")
    return About(texts.get("title", ""), authors, texts.get("revision", ""), texts.get("date", ""), assumptions)


def remarks_that_count(remarks: Sequence[Remark], model_name: str) -> tuple[Remark, ...]:
    """The assumptions of all files, and the other remarks of the first file alone, each once.

    The title or the revision of an included file is not that of the model. A model's name starts with its first file's.
    """
    kept: dict[tuple[str, str], Remark] = {}
    for remark in remarks:
        is_in_first = remark.place is None or f"{model_name} + ".startswith(f"{remark.place.source.name} + ")
        if is_in_first or remark.word == "assumption":
            kept.setdefault((remark.word, remark.text), remark)
    return tuple(kept.values())


def repeats_among(remarks: Sequence[Remark]) -> Iterator[Diagnostic]:
    """A fault for each title, revision or date after the first."""
    firsts: dict[str, Remark] = {}
    for remark in remarks:
        if remark.word in _ONCE and (first := firsts.setdefault(remark.word, remark)) is not remark:
            yield Diagnostic(f"a second {remark.word}", remark.place, f"the first is at {first.place}")
