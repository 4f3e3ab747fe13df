"""A chart as plain data. `plots` draws it, so that only a plot has to import matplotlib."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

_VERY_MANY = 10**12  # too many digits for a title
_WIDE_RATIO = 50  # of the largest value to the smallest, from which an axis is logarithmic


class Series(NamedTuple):
    """One set of points in a chart. What its fields mean depends on its style.

    | Style | `x` | `y` | `low` and `high` |
    |---|---|---|---|
    | `line`, `steps` | Numbers | A value for each | An interval around the line |
    | `points` | Numbers | A value for each | |
    | `bars` | A name for each bar | Where each ends | `low` is where each starts, if not at 0 |
    | `histogram` | The edges of the bins | A count for each bin | |
    | `band` | Numbers | Its upper edge | `low` is its lower edge |

    `name` stands in the legend, and `labels` beside the points, or under the names of the bars. `pale` marks the bars
    that matter less.
    """

    style: Literal["line", "steps", "points", "bars", "histogram", "band"]
    x: Sequence[Any]
    y: Sequence[float]
    name: str = ""
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    labels: Sequence[str] = ()
    pale: Sequence[bool] = ()


class Chart(NamedTuple):
    """One pair of axes. Bars lie across, so their values are along x. A mark is a named line, such as a limit."""

    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    x_marks: Sequence[tuple[float, str]] = ()
    y_marks: Sequence[tuple[float, str]] = ()


def shows_something(chart: Chart) -> bool:
    """Whether `chart` says more than one number would. Not so if it has one point, or only zeros, or nothing finite."""
    points = set()
    for style, x, y, _, low, *_ in chart.series:
        starts = low if style == "bars" and low else [0.0] * len(y)
        points |= {
            (across, up, start)
            for across, up, start in zip(x, y, starts, strict=False)
            if math.isfinite(up) and (up or style != "histogram")
        }
    return len(points) > 1 and any(up != start for _, up, start in points)


def first_of(title: str, shown: int, count: int) -> str:
    """`title`, which says so if its chart has only `shown` of `count` things."""
    if shown >= count:
        return title
    return f"{title}: first {shown} of {count:,}" if count < _VERY_MANY else f"{title}: first {shown}"


def spans_decades(values: Sequence[float]) -> bool:
    """Whether a logarithmic axis shows `values` better."""
    return len(values) > 0 and min(values) > 0 and max(values) > _WIDE_RATIO * min(values)
