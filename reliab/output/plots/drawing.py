"""One chart, drawn into one pair of axes."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import Formatter, LogLocator, ScalarFormatter

from reliab.output.charts import Chart, Series
from reliab.output.plots.fitting import Room
from reliab.output.units import NO_UNIT

_FLAT, _HEADROOM = 0.99, 1.15  # shares of a curve's highest value
_COLORS = ("#14508c", "#d9730d", "#2e8540", "#a23b72", "#5a6672", "#00838f", "#7a5c00", "#6a4fbf")
_DASHES = ("-", "--", ":", "-.")  # for lines, once the colors are used up
_PALE, _INK = "#b4c0cc", "#1b2530"
_AS_WRITTEN: dict[str, Any] = {"parse_math": False, "usetex": False}  # a dollar sign in a name is a dollar sign
_TITLE_SIZE, _SMALL = 10, 8.5  # points
_FEW_POINTS = 16  # a line with fewer has a dot on each
_FEW_DECADES = 2  # a logarithmic axis of fewer also has ticks at 3
_NAMES_SHARE, _NAME_LINES = 0.42, 4  # of the width of a chart, that the names of its bars may take
_THICKNESS = 0.7  # of a bar, where a row with one line is 1
_ROUNDING = 1e-12  # a tick that is this small beside the others is 0
_PER_LINE = 0.8  # what each further line adds to a row
# In inches:
_ROW, _AROUND_BARS, _HEIGHT = 0.24, 1.1, 3.8
_MARGINS = 0.9  # beside a plot, for its ticks and the title of its axis
_TICK, _DIGIT = 0.7, 0.09  # the least room for the number of a tick, and that for one of its digits
_LEGEND_KEY, _LEGEND_ROW = 0.65, 0.19


def height_of(chart: Chart, width: float) -> float:
    """The height of `chart` in inches. A chart of bars grows with their number."""
    if not _has_bars(chart):
        return _HEIGHT + _LEGEND_ROW * (len(chart.series) // 3)
    return _AROUND_BARS + _ROW * sum(_row_heights(_bar_names(chart.series[0], width)))


def draw(axes: Axes, chart: Chart, width: float) -> None:
    """Draw `chart` into `axes`, which with all their texts have `width` inches."""
    has_bars = _has_bars(chart)
    room = width - _MARGINS
    if has_bars:
        names = _bar_names(chart.series[0], width)
        room = width - max(map(_room_for_names(width).width_of, names)) - _MARGINS / 2
        handles = _add_bars(axes, chart, names)
    else:
        handles = [_add(axes, series, number) for number, series in enumerate(chart.series)]
    legend = [(handle, series.name) for handle, series in zip(handles, chart.series, strict=True)]
    for marks, line in ((chart.x_marks, axes.axvline), (chart.y_marks, axes.axhline)):
        for number, (position, name) in enumerate(marks, 1):
            dashes = _DASHES[number % len(_DASHES)]
            legend.append((line(position, color=_INK, linewidth=0.9, linestyle=dashes, zorder=3), name))
    _scale(axes, chart, room)
    if _is_nearly_flat(chart):
        axes.set_ylim(0, _HEADROOM * axes.get_ylim()[1])
    axes.set_axisbelow(True)
    axes.grid(True, axis="x" if has_bars else "both")
    axes.set_xlabel(Room(room, 2, _font_size()).fitted(chart.x_title), **_AS_WRITTEN)
    axes.set_ylabel(Room(_HEIGHT - _MARGINS, 2, _font_size()).fitted(chart.y_title), **_AS_WRITTEN)
    lines = _add_legend(axes, [(handle, name) for handle, name in legend if name], room)
    title = Room(room, 3, _TITLE_SIZE, "bold").fitted(chart.title)
    axes.set_title(title, loc="left", fontweight="bold", fontsize=_TITLE_SIZE, pad=8 + 14 * lines, **_AS_WRITTEN)


def _has_bars(chart: Chart) -> bool:
    return any(series.style == "bars" for series in chart.series)


def _is_nearly_flat(chart: Chart) -> bool:
    """Whether a small probability barely moves, so that a close view would make a cliff of nothing."""
    values = [y for series in chart.series for y in (*series.y, *series.low)] + [y for y, _ in chart.y_marks]
    if chart.y_title != "Probability" or chart.log_y or not values:
        return False
    return 0 < _FLAT * max(values) < min(values) < 0.5


def _font_size() -> float:
    return FontProperties(size=matplotlib.rcParams["ytick.labelsize"]).get_size_in_points()


def _room_for_names(width: float) -> Room:
    return Room(_NAMES_SHARE * width, _NAME_LINES, _font_size())


def _bar_names(bars: Series, width: float) -> list[str]:
    """The text beside each bar: its name, and below that any label."""
    room = _room_for_names(width)
    if not bars.labels:
        return room.all_fitted(bars.x)
    distinct = list(dict.fromkeys(bars.x))  # the labels tell apart bars of one name
    names = dict(zip(distinct, room.all_fitted(distinct), strict=True))
    return [f"{names[name]}\n{room.fitted(label)}" for name, label in zip(bars.x, bars.labels, strict=True)]


def _row_heights(names: Sequence[str]) -> list[float]:
    return [1 + _PER_LINE * name.count("\n") for name in names]


def _add_bars(axes: Axes, chart: Chart, names: Sequence[str]) -> list[Any]:
    """Draw the bars, whose series share their rows. Returns what stands for each series in the legend."""
    heights = _row_heights(names)
    rows = [end - height / 2 for end, height in zip(accumulate(heights), heights, strict=True)]
    drawn = []
    for number, series in enumerate(chart.series):
        starts = series.low or [0.0] * len(series.y)
        lengths = [end - start for start, end in zip(starts, series.y, strict=True)]
        color = _COLORS[number % len(_COLORS)]
        colors = [_PALE if is_pale else color for is_pale in series.pale] or color
        drawn.append(axes.barh(rows, lengths, _THICKNESS, starts, color=colors))
    for in_row in zip(*drawn, strict=True):
        min(in_row, key=lambda bar: abs(bar.get_width())).set_zorder(1.5)  # so that a longer one does not hide it
    first = chart.series[0]
    axes.use_sticky_edges = not first.low
    if not first.low:
        for row, value in zip(rows, first.y, strict=True):
            place: dict[str, Any] = {"xytext": (3, 0), "textcoords": "offset points", "va": "center"}
            if math.isfinite(value):
                text = NO_UNIT.show(value, 3 if abs(value) < 100 else 6)
                axes.annotate(text, (max(value, 0), row), fontsize=_SMALL, **place)
        axes.set_xmargin(0.15)
    axes.set_yticks(rows, names, **_AS_WRITTEN)
    axes.set_ylim(sum(heights) + 0.1, -0.1)
    return [bars[0] for bars in drawn]


def _add(axes: Axes, series: Series, number: int) -> Any:
    """Draw a series that is not of bars. Returns what stands for it in the legend."""
    style, x, y, _, low, high, labels, _ = series
    color = _COLORS[number % len(_COLORS)]
    for across, up, label in zip(x, y, labels, strict=False):
        axes.annotate(label, (across, up), xytext=(5, 5), textcoords="offset points", fontsize=_SMALL, **_AS_WRITTEN)
    if style == "histogram":
        return axes.stairs(y, x, fill=True, alpha=0.8, color=color)
    if style == "band":
        return axes.fill_between(x, low, y, alpha=0.45, color=color)
    if style == "points":
        return axes.plot(x, y, "o", color=color)[0]
    if len(high):
        axes.fill_between(x, low, high, color=color, alpha=0.2, linewidth=0)
    return axes.plot(
        x,
        y,
        drawstyle="steps-post" if style == "steps" else "default",
        linestyle=_DASHES[number // len(_COLORS) % len(_DASHES)],
        marker="o" if len(x) < _FEW_POINTS else "",
        markersize=3,
        color=color,
    )[0]


class _WholeNumbers(Formatter):
    """Each tick with its whole number, since a factor or an offset in a corner is easily missed."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        largest = max(map(abs, self.axis.get_view_interval())) if self.axis else 0
        return "0" if abs(x) <= _ROUNDING * largest else f"{x:.12g}"


def _scale(axes: Axes, chart: Chart, width: float) -> None:
    """Give both axes their scale and their ticks. The plot is `width` inches wide."""
    for logarithmic, set_scale, axis, most_ticks in (
        (chart.log_x, axes.set_xscale, axes.xaxis, max(3, int(width / _TICK))),
        (chart.log_y, axes.set_yscale, axes.yaxis, None),
    ):
        if logarithmic:
            set_scale("log", nonpositive="clip" if _has_bars(chart) else "mask")
            low, high = sorted(axis.get_view_interval())
            is_narrow = math.log10(high / low) < _FEW_DECADES
            axis.set_major_locator(LogLocator(subs=(1, 3)) if is_narrow else LogLocator(numticks=most_ticks))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
        elif isinstance(axis.get_major_formatter(), ScalarFormatter):
            axis.set_major_formatter(_WholeNumbers())
    if not chart.log_x:
        longest = max(len(f"{tick:.12g}") for tick in axes.get_xticks())
        axes.locator_params(axis="x", nbins=min(8, max(2, int(width / max(_TICK, _DIGIT * (longest + 3))))))


def _add_legend(axes: Axes, entries: Sequence[tuple[Any, str]], width: float) -> int:
    """Put the legend between the title and the plot, where it hides nothing. Returns the number of its lines."""
    if not entries:
        return 0
    room = Room(width - _LEGEND_KEY, 1, _SMALL)
    names = room.all_fitted([name for _, name in entries])
    columns = min(len(names), max(1, int(width // (max(map(room.width_of, names)) + _LEGEND_KEY))))
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0, "ncols": columns}
    # matplotlib would hide a name like `_x`, so the names are put in afterwards.
    legend = axes.legend([handle for handle, _ in entries], ["-"] * len(names), frameon=False, fontsize=_SMALL, **place)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, **_AS_WRITTEN)
    return math.ceil(len(names) / columns)
