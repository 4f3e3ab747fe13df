"""`params` and `time` from pandas."""

import math

import numpy as np
import pandas as pd
import pytest

import reliab

from support.common import close

MODEL = reliab.loads("""
mission 100 hours
param rate = 1e-3 per hour; param n = 2
house bypass = false
event pump[1 to n] = exponential(rate); event valve = beta(1, 9)
gate top = parallel(pump[*]) or (valve and not bypass)
upgrade valve: to = 0.01, cost = 1
query top
""")


def expected(rate=1e-3, valve=0.1, bypass=False, hours=100, n=2):
    return 1 - (1 - (-math.expm1(-rate * hours)) ** n) * (1 if bypass else 1 - valve)


def test_a_series_is_one_case():
    case = pd.Series({"rate": "87.6 per year", "valve": 0.3, "bypass": False})
    assert MODEL.probability("top", params=case) == close(expected(0.01, 0.3))
    assert MODEL.probability("top", params=pd.Series(dtype=float)) == close(expected())


def test_a_row_of_a_frame_is_a_case_though_pandas_has_made_floats_of_it():
    cases = pd.DataFrame({"rate": [0.01], "bypass": [1], "n": [3]})
    assert MODEL.probability("top", params=cases.iloc[0]) == close(expected(0.01, bypass=True, n=3))


@pytest.mark.parametrize(
    "retyped", [lambda f: f, lambda f: f.convert_dtypes(), lambda f: f.astype(object), lambda f: f.astype("category")]
)
def test_a_frame_has_a_row_for_each_case(retyped):
    cases = pd.DataFrame({"valve": [0.2, 0.3, 0.4], "rate": [1e-2, 1e-3, 1e-4], "bypass": [False, True, False]})
    cases["hours"] = [10, 20, 30]
    cases.index = [2, 0, 0]
    found = MODEL.probability("top", params=retyped(cases.drop(columns="hours")), time=cases["hours"])
    assert isinstance(found, np.ndarray)
    assert found.tolist() == close([expected(**case) for case in cases.to_dict("records")])


@pytest.mark.parametrize(
    ("params", "message"),
    [
        (pd.Series([0.1, 0.2], ["valve", "valve"]), "`valve` twice in its index"),
        (pd.DataFrame([[0.1, 0.2]], columns=["valve", "valve"]), "`valve` twice in its columns"),
        (pd.Series({"valve": 0.1, "rate": None}), "no value for `rate`"),
        (pd.DataFrame({"valve": [0.1, None]}, index=["a", "b"]), "no value for `valve` in the row `b`"),
        (pd.DataFrame({"bypass": pd.array([True, None], "boolean")}), "no value for `bypass` in the row `1`"),
        (pd.DataFrame({"rate": [1e-3, "2 per year"]}), "holds the text '2 per year'; a column holds numbers in hours"),
        (pd.DataFrame({"valve": ["0.1"]}), "holds the text '0.1'"),
        (pd.DataFrame({"valve": pd.to_datetime(["2020-01-01"])}), "must be an array of numbers"),
        (pd.DataFrame({"valve": [0.1, 2]}), "holds 2.0, which is out of range"),
        (pd.DataFrame({"bypass": [0.5]}), "a house event is true or false"),
        (pd.Series({"bypass": 0.5}), "`bypass` has no state `0.5`"),
        (pd.DataFrame({"n": [2, 3]}), "`n` shapes the model"),
        (pd.DataFrame({"time": [2, 3]}), "an option of its own, `time`"),
        (pd.DataFrame({"valve": []}), "this is empty"),
        (pd.DataFrame(index=[1, 2]), "this is empty"),
        (pd.DataFrame({("valve", "low"): [0.1]}), "several levels in its columns"),
        (pd.Series([0.1, 0.2]), "cannot set `0`"),
        (np.array([0.1, 0.2]), "params must be a mapping"),
    ],
)
def test_bad_cases(params, message):
    with pytest.raises(reliab.ReliabError, match=message):
        MODEL.probability("top", params=params)


def test_rows_are_never_paired_against_their_labels_in_silence():
    valves, hours = pd.Series([0.2, 0.3], ["a", "b"]), pd.Series([10, 20], ["b", "a"])
    with pytest.raises(reliab.ReliabError, match="`time` has another index than the DataFrame"):
        MODEL.probability("top", params=valves.to_frame("valve"), time=hours)
    with pytest.warns(reliab.ReliabWarning, match="`valve` and `rate` have different indexes"):
        found = MODEL.probability("top", params={"valve": valves, "rate": hours / 1e4})
    assert found.tolist() == close([expected(1e-3, 0.2), expected(2e-3, 0.3)])


def test_the_values_of_a_sweep_go_by_position():
    found = MODEL.sweep("valve", pd.Series([0.2, 0.3], [1, 0]), "top")
    assert found.results["top"] == close((expected(valve=0.2), expected(valve=0.3)))


@pytest.mark.parametrize(
    "call",
    [
        lambda **o: MODEL.run(**o),
        lambda **o: MODEL.bounds("top", **o),
        lambda **o: MODEL.cutsets(**o),
        lambda **o: MODEL.importance(**o),
        lambda **o: MODEL.sensitivity(**o),
        lambda **o: MODEL.sweep("time", [1, 2], **o),
        lambda **o: MODEL.sweep("n", [1, 2], **o),
        lambda **o: MODEL.timeline(**o),
        lambda **o: MODEL.uncertainty(samples=10, **o),
        lambda **o: MODEL.diagnose("top", **o),
        lambda **o: MODEL.invest(budget=1, **o),
        lambda **o: MODEL.diff(MODEL, **o),
    ],
)
def test_an_analysis_takes_a_series_and_refuses_a_frame(call):
    case = {"rate": 0.02, "n": 3}
    assert str(call(params=pd.Series(case))) == str(call(params=case)) != str(call())
    with pytest.raises(reliab.ReliabError, match="take a DataFrame of cases; give one row"):
        call(params=pd.DataFrame([case]))


def test_a_picture_and_a_report_take_a_series(tmp_path):
    model = reliab.loads("event valve = 0.1")
    for write, path in ((model.draw, tmp_path / "picture.dot"), (model.report, tmp_path / "report.html")):
        write(path, params=pd.Series({"valve": 0.375}))
        assert "0.375" in path.read_text(encoding="utf-8")
        with pytest.raises(reliab.ReliabError, match="give one row"):
            write(path, params=pd.DataFrame({"valve": [0.375]}))


def test_an_index_that_is_named_after_an_input_gets_a_warning():
    cases = pd.DataFrame({"a": [0.5, 0.9], "b": [0.2, 0.2]}).set_index("a")
    with pytest.warns(reliab.ReliabWarning, match="to set `a`, use `reset_index"):
        reliab.loads("event a = 0.1; event b = 0.2; gate g = a and b").probability("g", params=cases)
