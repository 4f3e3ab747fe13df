"""Charts drawn with matplotlib, without pyplot, so that no window or global figure is involved."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reliab.errors import ReliabError, caught_warnings, warn
from reliab.files import write_whole
from reliab.output.charts import Chart
from reliab.output.plots.drawing import draw, height_of

_WIDE_FONTS = ("Noto Sans CJK KR", "Noto Sans CJK JP", "Malgun Gothic", "Apple SD Gothic Neo", "NanumGothic")
_WIDTH = 7.5  # inches
_WITHOUT_DATES = {"svg": {"Date": None, "Creator": None, "Type": None, "Format": None}, "pdf": {"CreationDate": None}}
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "reliab",
    "text.usetex": False,
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#dde3e9",
}


class _Figure(Figure):
    """A figure that shows itself in a notebook. A plain one does so only once pyplot has been used there."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def cut_to_height(chart: Chart, inches: float) -> Chart:
    """`chart` with as many of its first bars as fit in a picture of this height. Its title says if any are missing."""
    count = len(chart.series[0].x)
    cut = chart
    with _in_our_style(needs_letters=False):
        while height_of(cut, _WIDTH) > inches and cut.series[0].style == "bars" and count > 1:
            count -= 1
            series = [
                each._replace(**{key: getattr(each, key)[:count] for key in ("x", "y", "low", "labels", "pale")})
                for each in chart.series
            ]
            cut = chart._replace(title=f"{chart.title} (room for {count})", series=series)
    return cut


def write_plot(path: Path, charts: Sequence[Chart]) -> None:
    """Write `charts` to one file, in the format that its name ends in."""
    suffix = path.suffix.lower()
    if suffix not in (".svg", ".png", ".pdf"):
        raise ReliabError(f"cannot plot to {path}: the name must end in `.svg`, `.png` or `.pdf`")
    write_whole(path, plotted(charts, suffix[1:]))


def plotted(charts: Sequence[Chart], output_format: str) -> bytes:
    """One picture of `charts`, each below the last. The same charts give the same bytes."""
    picture = io.BytesIO()
    with _in_our_style(needs_letters=output_format != "svg"):
        _figure(charts).savefig(picture, format=output_format, dpi=144, metadata=_WITHOUT_DATES.get(output_format))
    return picture.getvalue()


def figure_of(charts: Sequence[Chart]) -> Figure:
    """A new figure of `charts`, each below the last."""
    with _in_our_style(needs_letters=False):  # matplotlib warns of missing letters itself, when the figure is shown
        return _figure(charts)


def draw_into(ax: Any, charts: Sequence[Chart]) -> Figure:
    """Draw the first of `charts` into a caller's axes, or one into each of several. Returns their figure."""
    given = list(np.asarray(ax, dtype=object).flat)
    if not given or not all(isinstance(axes, Axes) for axes in given):
        raise ReliabError(f"`ax` must be the Axes of matplotlib, or a list of them, not {ax!r}")
    if left_out := charts[len(given) :]:
        titles = " and ".join(f"`{chart.title}`" for chart in left_out)
        warn(f"the plot has {len(charts)} charts, so it leaves out {titles}; give `ax` a list of {len(charts)} axes")
    with caught_warnings():
        for axes, chart in zip(given, charts, strict=False):
            spec = axes.get_subplotspec()
            share = len(spec.colspan) / spec.get_gridspec().ncols if spec else axes.get_position().width
            draw(axes, chart, share * axes.figure.bbox.width / axes.figure.dpi)
    figure: Figure = given[0].figure.figure  # the whole one, if the axes are in a subfigure
    return figure


@contextmanager
def _in_our_style(needs_letters: bool) -> Iterator[None]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed), "sans-serif"]
    with caught_warnings() as caught, matplotlib.rc_context({**_STYLE, "font.family": fonts}):
        yield
    if needs_letters and any(re.search("Glyph .* missing", str(warning.message)) for warning in caught):
        warn("no font here has all the letters of this plot; install one, such as Noto Sans CJK, or plot to SVG")


def _figure(charts: Sequence[Chart]) -> Figure:
    heights = [height_of(chart, _WIDTH) for chart in charts]
    figure = _Figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
    parts = figure.subfigures(len(charts), squeeze=False, height_ratios=heights)[:, 0]  # each has its own margins
    for part, chart in zip(parts, charts, strict=True):
        axes = part.subplots()
        axes.tick_params(labelsize=_STYLE["font.size"])  # ticks are made later, when the style no longer holds
        draw(axes, chart, _WIDTH)
    return figure
