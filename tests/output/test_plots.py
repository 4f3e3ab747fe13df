"""Plots: their texts, what is left out, and figures and axes."""

import math
import pickle
from itertools import pairwise

import matplotlib
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import reliab
from reliab.output.charts import Chart, Series, shows_something
from reliab.output.plots import figure_of
from reliab.output.plots.fitting import Room

from support.common import EXAMPLES, close

LONG = "emergency_feedwater_system_" * 8
PAIR = "event a = 0.1; event b = 0.2; gate top = a or b"


def bar_names(axes):
    return [label.get_text() for label in axes.get_yticklabels()]


@pytest.mark.parametrize(
    "texts",
    [
        [f"{LONG}{end}" for end in "abc"],
        [f"{LONG}{middle}{LONG}" for middle in "abc"],
        [f"{LONG}{first}{LONG}{second}{LONG}" for first in "ab" for second in "ab"],
        ["same", "same", "other"],
    ],
)
def test_long_texts_fit_and_stay_distinct(texts):
    room = Room(2.5, 2, 9.5)
    shown = room.all_fitted(texts)
    assert len(set(shown)) == len(texts)
    assert all(text.count("\n") < 2 and room.width_of(text.partition(" (#")[0]) <= 2.5 for text in shown)


def test_a_text_that_fits_its_lines_is_whole():
    text = "main_feed_pump_a, main_feed_pump_b, operator_error, spare_pump"
    shown = Room(3, 3, 9.5).fitted(text)
    assert (shown.replace("\n", " "), shown.count("\n")) == (text, 1)


def test_no_text_collides_or_leaves_the_figure():
    names = [f"{LONG}{number}" for number in range(4)]
    bars = Series("bars", names, [1e-3, 1e-8, 1e-12, 1e-15], LONG)
    figure = figure_of([Chart(LONG, LONG, "", [bars], log_x=True)])
    FigureCanvasAgg(figure).draw()
    (axes,) = figure.axes
    whole = axes.get_tightbbox()
    assert 0 <= whole.x0 < whole.x1 <= figure.bbox.x1
    assert 0 <= whole.y0 < whole.y1 <= figure.bbox.y1
    for labels in (axes.get_yticklabels(), axes.get_xticklabels()):
        assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in pairwise(labels))


@pytest.mark.parametrize(
    ("series", "is_shown"),
    [
        (Series("bars", ["a", "b"], [0.0, 0.0]), False),
        (Series("bars", ["a"], [0.5]), False),
        (Series("bars", ["a", "b"], [0.5, 0.5], low=[0.5, 0.5]), False),
        (Series("line", [0, 1], [math.inf, math.nan]), False),
        (Series("histogram", [0, 1, 2], [100, 0]), False),
        (Series("bars", ["a", "b"], [0.5, 0.0]), True),
        (Series("line", [0, 1], [0.5, 0.5]), True),
    ],
)
def test_which_charts_are_empty(series, is_shown):
    assert shows_something(Chart("", "", "", [series])) == is_shown


def test_an_empty_chart_is_plotted_only_on_request(tmp_path):
    found = reliab.loads(PAIR).sweep("a", [0.5], "top")
    assert (found._charts(), found.plot(tmp_path / "one.svg")) == ([], None)
    assert "top against a" in (tmp_path / "one.svg").read_text()


def test_a_tornado_has_the_range_of_each_input():
    model = reliab.loads("mission 1 year; param rate = 2 per year; event a = exponential(rate)")
    assert bar_names(model.sensitivity("a").plot().axes[0]) == ["rate\n1.8 to 2.2 per year"]


def test_without_a_path_the_figure_is_returned_and_settings_stay():
    before = dict(matplotlib.rcParams.copy().items()) | {"backend": None}
    figure = reliab.loads(PAIR).cutsets("top").plot()
    assert isinstance(figure, Figure)
    assert [bar.get_width() for bar in pickle.loads(pickle.dumps(figure)).axes[0].patches] == close([0.2, 0.1])
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.canvas.manager is None  # pyplot does not know it, and so does not show it a second time
    assert dict(matplotlib.rcParams.copy().items()) | {"backend": None} == before


def test_names_stay_text_in_the_callers_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    model = reliab.loads(r"event `$\bad$` = 0.1; event _b = 0.2; gate top = `$\bad$` or _b")
    assert model.cutsets("top").plot(ax=left) is figure
    model.sweep("_b", [0.1, 0.2], ["_b", r"$\bad$"]).plot(ax=right)
    FigureCanvasAgg(figure).draw()
    assert bar_names(left) == ["_b", r"$\bad$"]
    assert [text.get_text() for text in right.get_legend().get_texts()] == ["_b", r"$\bad$"]


def test_several_charts_take_several_axes():
    found = reliab.load(EXAMPLES / "tank_fire.rel").sequences()
    both = Figure().subplots(2)
    found.plot(ax=both)
    assert [axes.get_title("left") for axes in both] == ["End states", "Sequences"]
    with pytest.warns(reliab.ReliabWarning, match="leaves out `Sequences`; give `ax` a list of 2 axes"):
        found.plot(ax=Figure().subplots())


def test_bad_arguments_of_plot(tmp_path):
    model = reliab.loads(PAIR)
    with pytest.raises(reliab.ReliabError, match="`ax` must be the Axes of matplotlib"):
        model.cutsets("top").plot(ax=Figure())
    with pytest.raises(reliab.ReliabError, match="a path or `ax`, and not both"):
        model.cutsets("top").plot(tmp_path / "p.png", ax=Figure().subplots())
    with pytest.raises(reliab.ReliabError, match="nothing to plot"):
        model.query("top").plot()


def test_a_curve_that_barely_moves_is_not_magnified():
    model = reliab.loads("mission 1 year; event a = 0.118; event b = exponential(2e-5 per year); gate top = a or b")
    assert model.timeline("top").plot().axes[0].get_ylim()[0] == 0
