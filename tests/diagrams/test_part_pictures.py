"""Parts in a picture: like ones once with their count, and only where they are alike."""

import re

import pytest

import reliab

from support.common import EXAMPLES
from support.pictures import Picture

CENTRE = EXAMPLES / "data_centre.rel"
SERVER = "zone[2].rack[3].server[7]"
TRAIN = "component T(p = 0.1) { event pump = p; event valve = 0.2; gate down = pump or valve }\n"


def side_by_side(picture):
    return sorted(int(count) for count in re.findall(r"× (\d+) side by side", picture.text))


def test_the_data_centre_shows_one_of_each_with_its_count_and_what_is_shared(tmp_path):
    picture = Picture(reliab.load(CENTRE), tmp_path)
    assert side_by_side(picture) == [120]
    assert {"80/120", "zone[1]: Zone × 3", "zone[1].rack[1]: Rack × 4", "× 3"} <= picture.words
    assert "server[1] × 10: repairable" in picture.text
    assert " ".join(picture.card("Rack switch")[3:]) == (
        "1 of 12 alike shared by 10 gates repairable: 1 per 8 years, mttr 4 hours 5.71e-5"
    )
    assert "down 2.00e-5" in picture.text


@pytest.mark.parametrize(
    "options", [{"params": {SERVER: 0.5}}, {"given": {SERVER: True}}, {"do": {SERVER: False}}], ids=str
)
def test_one_server_that_differs_sets_its_rack_and_its_zone_apart(tmp_path, options):
    picture = Picture(reliab.load(CENTRE), tmp_path, **options)
    assert side_by_side(picture) == [9, 30, 80]
    assert {"zone[1]: Zone × 2", "zone[2]: Zone", "zone[2].rack[1]: Rack × 3", "zone[2].rack[3]: Rack"} <= picture.words


@pytest.mark.parametrize(
    ("parts", "inputs"),
    [
        ("part a = T; part b = T(p = 0.1); part c = T", [("× 3", "a.down")]),
        ("part a = T; part b = T(p = 0.3); part c = T", [("× 2", "a.down"), ("", "b.down")]),
        ("part a = T; part b = T; part c = T; event t = 0.1; trigger t: a.pump", [("", "a.down"), ("× 2", "b.down")]),
    ],
)
def test_parts_are_alike_by_their_numbers_and_rules(tmp_path, parts, inputs):
    model = reliab.loads(TRAIN + parts + "; gate top = a.down and b.down and c.down")
    assert Picture(model, tmp_path, "top").inputs("top") == inputs


def test_the_same_probability_from_another_law_is_not_alike(tmp_path):
    text = "mission 1000; for i in 1 to 2 { event e[i] = repairable(i, i) }; gate top = parallel(e[*])"
    assert Picture(reliab.loads(text), tmp_path, parts="once").inputs("top") == [("", "e[1]"), ("", "e[2]")]


@pytest.mark.parametrize("top", ["pand(e[*])", "spare(e[*])", "parallel(e[*]); crew c: size = 1, repairs = [e[*]]"])
def test_inputs_whose_order_matters_are_all_drawn(tmp_path, top):
    model = reliab.loads(f"event e[1 to 3] = repairable(1, 2); gate top = {top}")
    picture = Picture(model, tmp_path, parts="once", probabilities=False)
    assert [name for _, name in picture.inputs("top")] == ["e[1]", "e[2]", "e[3]"]


def test_gates_that_differ_only_in_what_their_inputs_share_are_not_alike(tmp_path):
    """Each event feeds one `x` and one `y`. Only under `g[1]` do the two meet in the same event."""
    text = """event e[1 to 3] = 0.5
        for i in 1 to 3 { gate x[i] = e[i]; gate y[i] = e[i] }
        gate g[1] = x[1] and y[1]; gate g[2] = x[2] and y[3]; gate g[3] = x[3] and y[2]
        gate top = series(g[*])"""
    assert Picture(reliab.loads(text), tmp_path, parts="once").inputs("top") == [("", "g[1]"), ("× 2", "g[2]")]


def test_copies_are_all_drawn_on_request_and_in_a_model_without_parts(tmp_path):
    with_parts = reliab.loads(TRAIN + "part t[1 to 2] = T; gate top = parallel(t[*].down)")
    without = reliab.loads("event e[1 to 2] = 0.1; gate top = parallel(e[*])")
    assert len(Picture(with_parts, tmp_path, parts="all").inputs("top")) == 2
    assert len(Picture(without, tmp_path).inputs("top")) == 2


def test_a_box_shows_only_what_reaches_the_part_from_outside(tmp_path):
    text = """component T(power) { event pump = 0.1; event leak = 0.1; gate down = pump or leak or power; trigger pump: leak }
        event grid = 0.1; event flood = 0.1; part t = T(grid); trigger flood: t.pump, other; event other = 0.1; gate top = t.down"""
    picture = Picture(reliab.loads(text), tmp_path, "top", parts="boxes")
    assert picture.inputs("t.down") == [("", "grid")]
    assert picture.inputs("Rule 1: trigger") == [("trigger", "flood"), ("dependent", "t.pump"), ("dependent", "other")]
    assert "PART" in picture.words
    assert "OR" not in picture.words


def test_a_part_is_opened_by_naming_it(tmp_path):
    picture = Picture(reliab.load(CENTRE), tmp_path, "zone[2]", parts="boxes")
    assert {"zone[2]: Zone", "of zone[2].rack[1]: Rack", "1 of 40 alike", "zone[2].ups"} <= picture.words
    assert "zone[1]" not in picture.text


def test_the_option(cli, tmp_path):
    assert cli("draw", CENTRE, "--parts", "boxes", "-o", tmp_path / "a.svg").code == 0
    assert ">PART<" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    with pytest.raises(reliab.ReliabError, match="`once`, `boxes` or `all`, not 'open'"):
        reliab.load(CENTRE).draw(tmp_path / "a.svg", parts="open")


def test_parts_with_groups_chains_and_spares_are_alike(tmp_path):
    text = """mission 1
        component T {
          common_cause pumps [pump[1 to 2]] { total = 0.01, beta = 0.1 }
          markov m [up, down] { start = up; up -> down: 0.1 }
          event a = exponential(1); event b = exponential(1, dormant = 0); event t = exponential(1); trigger t: a
          gate down = parallel(pump[*]) or m is down or spare(a, b)
        }
        part t[1 to 3] = T; gate top = parallel(t[*].down)"""
    picture = Picture(reliab.loads(text), tmp_path)
    assert picture.inputs("top") == [("× 3", "t[1].down")]
    assert "t[1]: T × 3" in picture.words
    assert picture.card("Rule 1: trigger")[-1] == "1 of 3 alike"
    assert "not drawn" not in picture.text
