"""What queries and requirements return."""

import html
from dataclasses import dataclass, field

from reliab.model.definitions import TWO_STATES, Definition


def show_probability(p: float, complement: float | None = None, digits: int = 9) -> str:
    """`p` to `digits` significant digits. What would round to 1 without being 1 is shown as `1 - 3e-12`."""
    text = f"{p:.{digits}g}"
    if text == "1" and complement:
        return "1 - " + show_probability(complement, digits=digits)
    return text


@dataclass(frozen=True, kw_only=True)
class Result:
    """The exact answer to one query."""

    target: str
    distribution: dict[str, float]
    """The probability of each state. Each keeps its own digits: read `"false"` here, not as `1 - probability`."""
    engine: str
    """The engine used. Several are joined with `+`; `closed-form` is named only when no other was needed."""
    given: str = ""
    time: float | None = None
    """In hours; None if the model has no mission time and the query named none."""
    label: str = ""
    _sides: tuple[str, str] = field(default=Definition.sides, repr=False, compare=False)

    @property
    def probability(self) -> float | None:
        """The probability that the target is true; None if it has states of its own."""
        return self.distribution["true"] if tuple(self.distribution) == TWO_STATES else None

    def __str__(self) -> str:
        outcomes = ", ".join(f"{word} {number}" for word, number in outcome_rows(self))
        return f"{heading(self)}: {outcomes} ({self.engine})"

    def _repr_html_(self) -> str:
        cell = '<td style="text-align:left">{}</td>'.format
        rows = "".join(f"<tr>{cell(html.escape(word))}{cell(number)}</tr>" for word, number in outcome_rows(self))
        title = html.escape(heading(self) + (f": {self.label}" if self.label else ""))
        return (
            f'<table><thead><tr><th colspan="2" style="text-align:left">{title}</th></tr></thead><tbody>{rows}</tbody>'
            f'<tfoot><tr><td colspan="2" style="text-align:left"><small>exact, by {self.engine}</small></td></tr>'
            "</tfoot></table>"
        )


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """One `assert`, with the values of its two sides."""

    requirement: str
    passed: bool
    left: float
    right: float
    label: str = ""
    place: str = ""
    """As `file:line:column`."""


@dataclass(frozen=True, kw_only=True)
class Run:
    """A file's queries and asserts."""

    results: tuple[Result, ...]
    asserts: tuple[Verdict, ...]

    @property
    def passed(self) -> bool:
        return all(verdict.passed for verdict in self.asserts)

    def _repr_html_(self) -> str:
        items = (
            f"<li>{'holds' if v.passed else '<b>FAILS</b>'}: {html.escape(v.requirement)}</li>" for v in self.asserts
        )
        return "".join(result._repr_html_() for result in self.results) + f"<ul>{''.join(items)}</ul>"


def heading(result: Result) -> str:
    return result.target + (f" given {result.given}" if result.given else "")


def outcome_rows(result: Result) -> list[tuple[str, str]]:
    """Each side under its right word, or each state under its name, with its probability as text."""
    weights = list(result.distribution.values())
    numbers = [show_probability(p, sum(weights[:i] + weights[i + 1 :])) for i, p in enumerate(weights)]
    if result.probability is None:
        return list(zip(result.distribution, numbers, strict=True))
    return list(zip(result._sides, numbers, strict=True))[::-1]
