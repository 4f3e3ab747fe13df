"""Charts drawn with matplotlib, without pyplot, so that no window or global figure is involved."""

import io
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reliab.errors import ReliabError, caught_warnings, printable, warn
from reliab.files import write_whole
from reliab.output.charts import Chart, Series

_COLORS = ("#14508c", "#d9730d", "#2e8540", "#a23b72", "#5a6672", "#00838f", "#7a5c00", "#6a4fbf")
_WIDE_FONTS = ("Noto Sans CJK KR", "Noto Sans CJK JP", "Malgun Gothic", "Apple SD Gothic Neo", "NanumGothic")
_WIDTH = 7.5  # inches
_LONGEST_NAME = 44  # letters
_LETTERS_ACROSS = 92  # that fit in one row of a legend
_FEW_POINTS = 16  # a line with fewer has a dot on each
_WITHOUT_DATES = {"svg": {"Date": None, "Creator": None, "Type": None, "Format": None}, "pdf": {"CreationDate": None}}
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "reliab",
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,  # which would show 0.99995 as 1e-6+9.9995e-1
    "grid.color": "#dde3e9",
}


def write_plot(path: Path, charts: Sequence[Chart]) -> None:
    """Write `charts` to one file, in the format that its name ends in."""
    suffix = path.suffix.lower()
    if suffix not in (".svg", ".png", ".pdf"):
        raise ReliabError(f"cannot plot to {path}: the name must end in `.svg`, `.png` or `.pdf`")
    write_whole(path, plotted(charts, suffix[1:]))


def plotted(charts: Sequence[Chart], output_format: str) -> bytes:
    """One picture of `charts`, each below the last. The same charts give the same bytes."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed), "sans-serif"]
    heights = [_height(chart) for chart in charts]
    picture = io.BytesIO()
    with caught_warnings() as caught, matplotlib.rc_context({**_STYLE, "font.family": fonts}):
        figure = Figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
        column = figure.subplots(len(charts), squeeze=False, height_ratios=heights)[:, 0]
        for axes, chart in zip(column, charts, strict=True):
            _draw(axes, chart)
        figure.savefig(picture, format=output_format, dpi=144, metadata=_WITHOUT_DATES.get(output_format))
    if output_format != "svg" and any(re.search("Glyph .* missing", str(warning.message)) for warning in caught):
        warn("no font here has all the letters of this plot; install one, such as Noto Sans CJK, or plot to SVG")
    return picture.getvalue()


def _height(chart: Chart) -> float:
    """The height of `chart` in inches. A chart of bars grows with their number."""
    heights = [1.3 + 0.24 * len(series.x) if series.style == "bars" else 3.8 for series in chart.series]
    return max(heights, default=2)


def _draw(axes: Axes, chart: Chart) -> None:
    has_bars = any(series.style == "bars" for series in chart.series)
    for number, series in enumerate(chart.series):
        _add(axes, series, _COLORS[number % len(_COLORS)])
    axes.set(xlabel=_short(chart.x_title, 100), ylabel=_short(chart.y_title, 50))
    for logarithmic, scale, axis in (
        (chart.log_x, axes.set_xscale, axes.xaxis),
        (chart.log_y, axes.set_yscale, axes.yaxis),
    ):
        if logarithmic:
            scale("log", nonpositive="clip" if has_bars else "mask")
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
    axes.grid(axis="x" if has_bars else "both")
    for marks, line in ((chart.x_marks, axes.axvline), (chart.y_marks, axes.axhline)):
        for (position, name), dashes in zip(marks, ("--", ":", "-.", "-"), strict=False):
            line(position, color="#1b2530", linewidth=0.9, linestyle=dashes, label=_short(name))
    left, right = axes.get_xlim()
    if not chart.log_x and right - left < 1e-3 * abs(right):
        axes.locator_params(axis="x", nbins=4)  # the labels need many digits
    rows = _add_legend(axes)
    axes.set_title(_short(chart.title, 88), loc="left", fontweight="bold", fontsize=10, pad=8 + 14 * rows)


def _add_legend(axes: Axes) -> int:
    """Put the legend between the title and the plot, where it hides nothing. Returns the number of its rows."""
    if not (names := axes.get_legend_handles_labels()[1]):
        return 0
    columns = min(len(names), max(1, _LETTERS_ACROSS // (max(map(len, names)) + 6)))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncols=columns, frameon=False, fontsize=8.5)
    return math.ceil(len(names) / columns)


def _add(axes: Axes, series: Series, color: str) -> None:
    style, x, y, name, low, high, labels, _ = series
    legend = f" {_short(name)}" if name.startswith("_") else _short(name)  # matplotlib hides a name like `_x`
    look: dict[str, Any] = {"color": color, "label": legend}
    if style == "bars":
        starts = low or [0.0] * len(y)
        axes.barh(range(len(x)), [end - start for start, end in zip(starts, y, strict=True)], 0.7, starts, **look)
        axes.set_yticks(range(len(x)), list(map(_short, x)))
        axes.set_ylim(len(x) - 0.4, -0.6)
        axes.use_sticky_edges = not low
    elif style == "histogram":
        axes.stairs(y, x, fill=True, alpha=0.8, **look)
    elif style == "band":
        axes.fill_between(x, low, y, alpha=0.45, **look)
    elif style == "points":
        axes.plot(x, y, "o", **look)
    else:
        axes.plot(
            x,
            y,
            drawstyle="steps-post" if style == "steps" else "default",
            marker="o" if len(x) < _FEW_POINTS else "",
            markersize=3,
            **look,
        )
        if len(high):
            axes.fill_between(x, low, high, color=color, alpha=0.2, linewidth=0)
    for across, up, label in zip(x, y, labels, strict=False):
        axes.annotate(_short(label), (across, up), xytext=(5, 5), textcoords="offset points", fontsize=8.5)


def _short(text: str, longest: int = _LONGEST_NAME) -> str:
    return printable(text if len(text) <= longest else text[: longest - 1] + "…")
