"""DataFrames as tables of data."""

import math
import pickle

import pandas as pd
import pytest

import reliab

from support.common import close

PAIR = "mission 1 year; event a; event b; gate top = a and b"


def test_a_frame_means_what_its_csv_does(tmp_path):
    frame = pd.DataFrame(
        {
            "Event": ["a", "b"],
            "rate (per year)": [0.5, None],
            "probability": [None, 0.25],
            "label": ['A, "the" first', None],
        }
    )
    frame.to_csv(tmp_path / "parts.csv", index=False)
    from_file = reliab.loads(PAIR, data=tmp_path / "parts.csv")
    for same in (frame, frame.set_index("Event"), frame.convert_dtypes(), frame.set_axis([7, 7])):
        model = reliab.loads(PAIR, data=same)
        assert model.probability("top") == close(0.25 * -math.expm1(-0.5))
        assert (model.diff(from_file).changed, model.query("a").label) == ((), 'A, "the" first')


def test_numbers_keep_all_their_digits_and_their_decimal_mark():
    values = {"x": 0.1 + 0.2, "y": 1.234, "z": 5e-300, "text": "0,5", "wait": pd.Timedelta("36 hours")}
    frame = pd.DataFrame({"name": list(values), "value": list(values.values())})
    model = reliab.loads("param x = 1; param y = 1; param z = 1; param text = 1; param wait = 1 hour", data=frame)
    assert [model.value(name) for name in values] == [0.1 + 0.2, 1.234, 5e-300, 0.5, 36]


def test_house_events_take_booleans():
    assert reliab.loads("house h = false", data=pd.DataFrame({"name": ["h"], "value": [True]})).probability("h") == 1


def test_a_junction_is_the_same_as_an_integer_and_as_a_float():
    links = pd.DataFrame({"from": [1, 2], "to": [2.0, 3.0], "availability": 0.9, "network": "net"})
    assert reliab.loads("network net {}; gate cut = disconnected(net, 1, 3)", data=links).probability("cut") == close(
        0.19
    )


def test_frames_mix_with_paths(write):
    path = write("a.csv", "name, probability\na, 0.5")
    frame = pd.DataFrame({"name": ["b"], "probability": [0.25]})
    assert reliab.load(write("m.rel", PAIR), data=[path, frame]).probability("top") == 0.125
    with pytest.raises(reliab.ModelError, match=r"<data\[2\]>:2:1: error: `b` is"):
        reliab.loads(PAIR, data=[path, frame, frame])


def test_a_pickled_model_builds_itself_again_from_its_frame():
    frame = pd.DataFrame({"name": ["pump[*]"], "probability": [0.5]})
    model = reliab.loads("param n = 2; event pump[1 to n]; gate dry = parallel(pump[*])", data=frame)
    frame.loc[0, "probability"] = 0.1
    stored = pickle.dumps(model)
    assert b"pandas" not in stored
    assert pickle.loads(stored).probability("dry", params={"n": 3}) == 0.125


@pytest.mark.parametrize(
    "columns",
    [
        {"name": ["a", "b"], "probability": [0.5, 1.5]},
        {"name": ["a", "b"], "probability": [0.5, math.inf]},
        {"name": ["a", "b"], "probability": ["high", "0.5"]},
        {"name": ["a", None], "probability": [0.5, 0.5]},
        {"name": ["a", "b"], "probabilty": [0.5, 0.5]},
        {"probability": [0.5, 0.5]},
    ],
)
def test_a_frame_gets_the_errors_of_its_csv(tmp_path, columns):
    frame = pd.DataFrame(columns)
    frame.to_csv(tmp_path / "t.csv", index=False)
    messages = []
    for data in (frame, tmp_path / "t.csv"):
        with pytest.raises(reliab.ModelError) as caught:
            reliab.loads(PAIR, data=data)
        _, line, _, message = str(caught.value).partition("\n")[0].split(":", 3)
        messages.append((line, message))
    assert messages[0] == messages[1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.Series({"a": 0.5}), "`data` takes no Series"),
        (pd.DataFrame({("name", "x"): ["a"]}), "its columns have several levels"),
        (pd.DataFrame(), "no header that reliab knows"),
    ],
)
def test_what_is_no_table(data, message):
    with pytest.raises(reliab.ReliabError, match=message):
        reliab.loads(PAIR, data=data)
