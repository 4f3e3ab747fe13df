"""Results as DataFrames."""

import csv
import io
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import reliab

from support.common import EXAMPLES, ROOT, close

pytestmark = pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")

PUMP = """
mission 1 year
param rate = 2 per year; param wait = 3 days
event pump = exponential(rate) "=1+1"; event valve = 0.1
gate top = pump or valve
query top; query wait
assert P(top) < 0.5
"""
RELEASED = pickle.loads((ROOT / "tests/releases/1/results.pickle").read_bytes())


def example(name):
    return reliab.load(EXAMPLES / f"{name}.rel")


def is_number(text):
    try:
        float(text)
    except ValueError:
        return False
    return True


def assert_whole_and_numeric(result):
    """Each number of the CSV is in the main frame with all its digits, and no table mixes numbers with text."""
    frame = result.to_frame()
    in_frame = set(frame.select_dtypes("number").to_numpy().ravel().tolist())
    in_text = set(map(str, frame.select_dtypes(exclude="number").to_numpy().ravel()))
    for row in list(csv.reader(io.StringIO(result.to_csv())))[1:]:
        assert {float(cell) for cell in row if is_number(cell) and cell not in in_text} <= in_frame
    for each in [frame, *(result.to_frame(table.name) for table in result._data_tables() if table.name)]:
        for _, column in each.select_dtypes(exclude=["number", "bool"]).items():
            assert all(isinstance(value, str) for value in column.dropna()), column


@pytest.mark.parametrize("name", RELEASED)
def test_every_released_result_has_a_frame(name):
    assert_whole_and_numeric(pickle.loads(RELEASED[name][0]))


@pytest.mark.parametrize(
    "analyse",
    [
        lambda: example("plant_risk").cutsets(),
        lambda: example("cooling").bounds("no_flow"),
        lambda: example("cooling").run(bounds=True),
        lambda: example("cooling").cutsets("no_flow", top=0),
        lambda: example("cooling").sweep("valve", [0.1, 0.2], ["valve", "no_flow"]),
        lambda: example("safety_function").timeline(),
        lambda: example("squadron").fleet_simulation(None, runs=3, steps=5, mtbf_change=0.2),
        lambda: reliab.loads("event a = 0.1").diff(reliab.loads("event a = 0.2; event b = 0.3")),
    ],
)
def test_other_results_have_frames(analyse):
    assert_whole_and_numeric(analyse())


def test_a_run_has_its_results_and_its_asserts():
    found = reliab.loads(PUMP).run()
    frame = found.to_frame()
    assert frame[["Target", "State", "Unit"]].to_numpy().tolist() == [
        ["top", "false", ""],
        ["top", "true", ""],
        ["wait", "", "hours"],
    ]
    assert (frame["Probability"][0], frame["Value"][2]) == close((0.9 * math.exp(-2), 72))
    assert found.to_frame("asserts")[["Passed", "Right"]].to_dict("records") == [{"Passed": False, "Right": 0.5}]
    with pytest.raises(reliab.ReliabError, match="no table `assert`; its tables are `results` and `asserts`"):
        found.to_frame("assert")


def test_units_stand_in_headings_or_in_a_column():
    model = reliab.loads(PUMP)
    swept = model.sweep("rate", ["1 per year"], ["top", "wait"]).to_frame()
    assert swept.to_dict("list") == {
        "rate (per hour)": [close(1 / 8760)],
        "top": [close(1 - 0.9 * math.exp(-1))],
        "wait (hours)": [72],
    }
    moved = model.sensitivity("top").to_frame().set_index("Input")
    assert moved.loc["rate", ["Value", "Unit"]].tolist() == [close(2 / 8760), "per hour"]
    assert moved.loc["valve", ["Value", "Unit"]].tolist() == [0.1, ""]
    figures = model.timeline("pump").to_frame("figures").set_index("Figure")
    assert figures.loc["Mean time to the first failure"].tolist() == [close(4380, 1e-6), "hours"]


def test_text_is_as_written_and_what_a_page_leaves_blank_is_filled():
    assert reliab.loads(PUMP).importance("top").to_frame()["Label"][0] == "=1+1"
    assert set(example("tank_fire").sequences().to_frame()["Tree"]) == {"rim_fire"}
    ranked = example("plant_risk").importance().to_frame()
    assert ranked["Criticality"].tolist() == close(ranked["Fussell-Vesely"].tolist())


def test_a_frame_has_every_row_of_a_curve_and_says_what_it_leaves_out():
    found = reliab.loads(PUMP).timeline("top")
    assert found.to_frame()["Probability"].tolist() == list(found.probabilities)
    assert reliab.loads(PUMP).cutsets("top", top=1).to_frame().attrs["title"] == "The 1 most probable"


def test_a_batch_has_rows_for_each_case_with_its_inputs():
    rates, hours = np.array([1e-4, 2e-4, 3e-4]), np.array([[10.0], [1000.0]])
    model = reliab.loads(PUMP)
    found = model.query("top", params={"rate": rates}, time=hours)
    rates[:] = 0  # a result does not change with the caller's arrays
    for frame in (found.to_frame(), pickle.loads(pickle.dumps(found)).to_frame()):
        works = frame[frame["State"] == "false"]
        assert (len(frame), works.index.tolist()) == (12, list(range(6)))
        assert works["rate (per hour)"].tolist() == [1e-4, 2e-4, 3e-4] * 2
        assert works["Probability"].tolist() == close(
            (0.9 * np.exp(-works["rate (per hour)"] * works["Hours"])).tolist()
        )


@pytest.mark.parametrize(
    "index",
    [pd.Index(["worn", "new"], name="state"), pd.MultiIndex.from_tuples([("b", 2), ("a", 1)], names=["x", "y"])],
)
def test_the_rows_of_a_batch_keep_the_labels_of_their_cases(index):
    cases = pd.DataFrame({"wait": pd.to_timedelta(["2 days", "1 hour"])}, index=index)
    frame = reliab.loads(PUMP).query("2 * wait", params=cases).to_frame()
    pd.testing.assert_index_equal(frame.index, index)
    assert frame[["wait (hours)", "Value", "Unit"]].to_numpy().tolist() == [[48, 96, "hours"], [1, 2, "hours"]]


def test_an_input_does_not_hide_a_column():
    frame = reliab.loads("event State = 0.5").query("State", params={"State": [0.25]}).to_frame()
    assert frame[["State (input)", "State"]].to_numpy().tolist() == [[0.25, "false"], [0.25, "true"]]


def test_marginals_stay_a_plain_dict():
    """A subclass would break callers that need exactly that type, as safe writers of YAML do."""
    assert type(reliab.loads("event a = 0.25").marginals()) is dict
