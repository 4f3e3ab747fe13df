"""Indexed names and patterns from outside a model's files, and new values for the parameters that shape it."""

import json
import pickle

import pytest

import reliab

from support.common import close

TEXT = """\
param racks = 2
component Rack(p = 0.5, servers = 2) { event server[1 to servers] = p }
part rack[1 to racks] = Rack
gate top = parallel(rack[*].server[*])
"""


@pytest.fixture
def model():
    return pickle.loads(pickle.dumps(reliab.loads(TEXT)))


def test_targets_and_evidence(model):
    assert model.query("rack[1].server[2]").target == "rack[1].server[2]"
    assert (
        model.query("rack[1].server[1] or rack[ 3 - 1 ].server[racks]").target
        == "rack[1].server[1] or rack[2].server[2]"
    )
    assert model.probability("series(rack[*].server[1])") == 0.75
    assert model.value("max(rack[*].p) * P(parallel(rack[1].server[*]))") == 0.125
    assert model.value("rack[racks].p") == 0.5
    assert model.probability("top", "parallel(rack[1].server[*])") == 0.25
    assert model.probability("top", {"rack[*].server[1]": True, "top or not top": True}) == 0.25
    assert (
        model.probability("series(rack[1].server[*])", do={"rack[1].server[2]": False, "rack[*].server[*]": True}) == 1
    )
    assert model.probability("top", do={"rack[1].server[2]": False, "rack[*].server[*]": True}) == 0


def test_the_more_specific_key_holds_in_any_order(model):
    params = {"rack[1].server[1]": 0.1, "rack[1].server[*]": 0.2, "rack[*].server[*]": 0.3}
    for ordered in (params, dict(reversed(params.items()))):
        assert model.probability("top", params=ordered) == close(0.1 * 0.2 * 0.3 * 0.3)
    assert model.probability("top", params={"rack[2 to 2].p": 0.1, "rack[*].p": 1}) == close(0.01)
    assert model.probability("top", params={"rack[*].p": [0.1, 1]}).tolist() == close([1e-4, 1])


@pytest.mark.parametrize(
    ("params", "servers"),
    [
        ({"racks": 3}, 6),
        ({"racks": "2 * 2", "rack[4].servers": 1}, 7),
        ({"rack[*].servers": 3, "rack[1].servers": 1, "racks": 3}, 7),
        ({"rack[2].servers": "racks + 1", "racks": 4}, 11),
    ],
)
def test_a_new_count_builds_the_model_again(model, params, servers):
    assert model.probability("top", params=params) == 0.5**servers
    assert model.probability("parallel(rack[*].server[*])", params={**params, "rack[*].p": 0.25}) == 0.25**servers
    assert len(model.marginals(params=params)) == servers + 1
    assert model.value("racks", params=params) == model.value(str(params["racks"]))
    assert model.probability("top") == 0.5**4


def test_a_value_in_words_does_not_lose_the_shape(model):
    with model._scenario({"params": {"rack[1].p": "1 / 2"}}) as scenario:
        assert scenario.specification.shaping == model._specification.shaping != ()


def test_sweeps(model):
    assert model.sweep("racks", [1, 3], "top").results == {"top": (0.25, 0.5**6)}
    assert model.sweep("rack[*].servers", [1, 3], "series(rack[1].server[*])").results == {
        "series(rack[1].server[*])": (0.5, 0.875)
    }
    assert model.sweep("rack[3].servers", [1, 2], params={"racks": 3}).results == {"top": (0.5**5, 0.5**6)}
    assert model.sweep("rack[*].p", [0.25, 1]).results == {"top": (0.25**4, 1)}


def test_sensitivity_leaves_counts_alone():
    model = reliab.loads("param n = 2; param p = 0.1; event e[1 to n] = p / n; gate top = series(e[*])")
    assert "'n'" not in str(model.sensitivity().to_dict())
    assert "'p'" in str(model.sensitivity().to_dict())


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"racks": [1, 2]}, "`racks` shapes the model, so it takes one value"),
        ({"racks": "uniform(1, 3)"}, "`racks` shapes the model, so it cannot be `uniform"),
        ({"racks": 2.5}, "(?s)must be a whole number.*for the new value of `racks`"),
        ({"racks": 1e9}, "too large to write out"),
        ({"racks": 1, "rack[2].p": 0.1}, r"cannot set `rack\[2\].p`"),
        ({"rack[*].q": 0.1}, r"`rack\[\*\].q` matches nothing"),
        ({"rack[1].server[*]": 0, "rack[*].server[1]": 1}, r"`rack\[1\].server\[1\]` is given by both"),
    ],
)
def test_what_cannot_be_set_is_refused(model, params, message):
    with pytest.raises(reliab.ReliabError, match=message):
        model.probability("top", params=params)


def test_a_target_is_one_name_and_its_index_cannot_go_stale(model):
    with pytest.raises(reliab.ModelError, match="stands for several names"):
        model.probability("rack[*].server[1]")
    with pytest.raises(reliab.ModelError, match="an index cannot use `k` here"):
        reliab.loads("param k = 1; event e[1 to 2] = 0.1").sweep("k", [1, 2], "e[k]")


def test_tables_set_patterns_and_counts(write):
    rows = (
        "name,value\nrack[3].server[1],0.1\nrack[*].server[*],0.5\nrack[3].server[*],0.2\nrack[3].servers,3\nracks,3\n"
    )
    model = pickle.loads(pickle.dumps(reliab.loads(TEXT, data=write("values.csv", rows))))
    assert model.probability("top") == close(0.5**4 * 0.1 * 0.2**2)
    assert model.probability("top", params={"racks": 4}) == close(0.5**6 * 0.1 * 0.2**2)


def test_a_table_may_define_a_count_and_the_names_that_a_pattern_matches(write):
    text = "for i in 1 to n { gate g[i] = e[i] }; gate top = parallel(e[*])"
    assert reliab.loads(text, data=write("values.csv", "name,value\nn,3\ne[*],0.5\n")).probability("top") == 0.125


@pytest.mark.parametrize(
    ("rows", "message"),
    [("rack[*].q,1", "matches nothing"), ("rack[*].server[*],2", "out of range"), ("top[*],1", "matches nothing")],
)
def test_a_faulty_row_with_a_pattern_is_told_once(write, rows, message):
    with pytest.raises(reliab.ModelError, match=f"values.csv:2:.*{message}") as caught:
        reliab.loads(TEXT, data=write("values.csv", f"name,value\n{rows}\n"))
    assert str(caught.value).count("error:") == 1


def test_the_command_line(cli, write):
    write("m.rel", TEXT)
    ending = cli(
        "query", "m.rel", "--set", "racks=3", "--set", "rack[*].p=0.25", "-g", "rack[3].server[*]=true", "--json"
    )
    assert json.loads(ending.out)["results"][0]["distribution"]["true"] == 0.25**4
    assert json.loads(cli("check", "m.rel", "--set", "racks=3", "--json").out)["variables"] == 7
    assert json.loads(cli("sweep", "m.rel", "racks", "--from", "1", "--to", "3", "--json").out)["values"] == [1, 2, 3]


def test_the_builder(model):
    builder = reliab.Builder().all_of("all", ["e[*]"]).at_least("two", 2, ["e[*]"]).gate("any", "series(e[*])")
    builder.event("e[1]", 0.5).event("e[2]", 0.5)
    assert builder.build().probability("all") == 0.25
    built = builder.event("e[3]", 0.5).noisy_or("n", {"e[*]": 1}).build()
    assert [built.probability(name) for name in ("all", "two", "any", "n")] == [0.125, 0.5, 0.875, 0.875]
    with pytest.raises(reliab.ReliabError, match="cannot set `racks`: it shaped what a `Builder` was given"):
        reliab.Builder().include(model).build().probability("top", params={"racks": 3})


@pytest.mark.parametrize("suffix", ["rel", "xml", "xmlbif", "bif", "xdsl", "net"])
@pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")
def test_writers_keep_the_names_or_say_that_they_do_not(model, suffix, tmp_path, recwarn):
    model.convert(tmp_path / f"out.{suffix}")
    back = reliab.load(tmp_path / f"out.{suffix}")
    assert back.probability("top") == 0.5**4
    assert ("rack[1].server[2]" in back.variables) != any("these change" in str(each.message) for each in recwarn)


def test_a_written_count_says_that_it_no_longer_shapes_the_model(model, tmp_path):
    model.convert(tmp_path / "out.rel")
    assert "param racks = 2  # the loops are written out" in (tmp_path / "out.rel").read_text("utf-8")
