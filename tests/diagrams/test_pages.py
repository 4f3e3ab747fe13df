"""A paged tree holds the whole model: its logic reads back, and every transfer has its partner."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliab
from reliab.compiler.values import Values
from reliab.engines.scheduling.inference import Inference
from reliab.errors import ResourceLimitError
from reliab.model.definitions import Gate
from reliab.model.terms import Reference

from support.brute import RandomModel
from support.common import EXAMPLES, PUBLIC
from support.dynamic_trees import Tree
from support.marks import needs_public_models
from support.pages import Pages
from support.whole_models import LONGER, a_model, add_plant, examples

pytestmark = pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")


def checked(text, **options):
    return Pages(reliab.loads(text), **options).check()


def events(count, law="0.01"):
    return f"mission 1 year; event e[1 to {count}] = {law}\n"


def assert_whole(pages):
    """All that the top events depend on is drawn. End states are only a column of their tree."""
    specification = pages.specification
    tops = [specification.definitions[name] for name in specification.top_events]
    tops = [Reference(top.name) for top in tops if not (top.owner and isinstance(top, Gate))]
    needed = set(specification.cone(tops))
    assert needed & set(specification.variables) <= set(pages.index)


@pytest.mark.parametrize("seed", range(12 * LONGER))
def test_the_logic_of_a_random_model_reads_back(seed):
    model = reliab.loads(RandomModel(seed, events=(6, 6), others=(5, 40)).text)
    pages = Pages(model, paper=("a4", "letter")[seed % 2], probabilities=seed % 3 == 0).check()
    assert set(pages.index) == set(pages.specification.variables)


@pytest.mark.parametrize("seed", range(8 * LONGER))
def test_the_order_of_dynamic_gates_and_all_rules_read_back(seed):
    pages = checked(Tree(seed, repair=seed % 2, size=25).text(), probabilities=False)
    assert set(pages.index) == set(pages.specification.definitions)


@pytest.mark.slow
@examples(25)
@given(st.data())
def test_every_construct_is_paged(data):
    model = a_model(data)
    if model.maybe():
        add_plant(model)
    try:
        pages = checked(model.text())
    except reliab.ImpossibleEvidenceError:  # in the P(...) of one of its numbers
        pages = checked(model.text(), probabilities=False)
    assert_whole(pages)


@pytest.mark.slow
@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.rel")), ids=lambda path: path.stem)
def test_every_example_is_paged(example):
    assert_whole(Pages(reliab.load(example)).check())


@pytest.mark.slow
@needs_public_models
@pytest.mark.parametrize(
    ("name", "most_pages"), [("aralia/baobab1.xml", 7), ("aralia/edf9202.xml", 40), ("bn/hepar2.bif", 8)]
)
def test_public_models_are_paged_whole(name, most_pages):
    pages = Pages(reliab.load(PUBLIC / "data" / name)).check()
    assert set(pages.index) == set(pages.specification.variables)
    assert len(pages.pages) <= most_pages


@pytest.mark.parametrize("gate", ["atleast(7, e[*])", "pand(e[*])", "spare(e[*])", "e[1] or atleast(2, e[*])"])
def test_a_wide_gate_is_continued_and_stays_one_gate(gate):
    pages = checked(events(130, "exponential(1 per year)") + f"gate top = {gate}", probabilities=False)
    assert len(pages.pages) > 2
    assert "continued" in pages.text


def test_a_deep_tree_needs_no_recursion():
    text = events(1) + "gate g0 = e[1]\n" + "\n".join(f"gate g{n + 1} = not g{n}" for n in range(1200))
    pages = Pages(reliab.loads(text))
    pages.check_transfers()
    assert len(pages.index) == 1202


def test_a_shared_gate_is_developed_once_and_lists_the_pages_that_use_it():
    users = "\n".join(f"gate u{n} = shared or atleast(2, e[*])" for n in range(4))
    pages = checked(events(50) + f"gate shared = e[1] and e[2]; gate top = u0 and u1 and u2 and u3\n{users}")
    home = pages.index["shared"].pages[0]
    sources = {pages.index[f"u{n}"].pages[0] for n in range(4)}
    assert {link.page for link in pages.pages[home].outs if link.name == "shared"} == sources
    assert "A dark circle" in pages.text


@pytest.mark.slow
def test_a_gate_with_too_many_users_to_list_leaves_them_to_the_index():
    users = "\n".join(f"gate u{n} = atleast(2, shared, e[*])" for n in range(32))
    pages = checked(events(70) + f"gate shared = e[1] and e[2]\n{users}", probabilities=False)
    assert "see the index" in pages.text
    assert {pages.index[f"u{n}"].pages[0] for n in range(32)} <= set(pages.index["shared"].pages)


def test_small_trees_share_a_page():
    assert len(checked(events(2) + "\n".join(f"gate g{n} = e[1] or e[2]" for n in range(20))).pages) == 1


def test_the_header_has_the_title_the_instant_and_the_evidence():
    text = 'title "Cooling <1>"; revision "B"\n' + events(2, "exponential(1 per year)") + "gate top = e[1] or e[2]"
    pages = checked(text, given="top", do={"e[1]": False})
    assert "Cooling <1>, revision B Exact probabilities at 8760 h, given top and do(e[1] = false)" in pages.text
    assert all(words in pages.text for words in ("page 1 of 1", "observed: true", "forced: false"))
    assert "No probabilities are worked out. Given top." in checked(text, given="top", probabilities=False).text


def test_gates_under_an_event_tree_say_if_they_lack_its_settings():
    trees = "; ".join(
        f"event_tree {t} {{ set h = {on}; sequence {t}1: g }}" for t, on in (("x", "true"), ("y", "false"))
    )
    pages = checked(events(1) + f"house h = false; gate g = h or e[1]; {trees}")
    assert "as declared, not as x sets them" in pages.text
    assert "not as y" not in pages.text


def test_events_that_feed_nothing_are_named():
    assert "inputs of nothing that is: `e[3]`, `e[4]`" in checked(events(10) + "gate top = e[1] or e[2]").text


def test_a_block_diagram_that_does_not_fit_becomes_its_fault_tree():
    small, large = (checked(events(size) + "path p = k_of_n(2, e[*])") for size in (3, 30))
    assert "fault tree" not in small.text
    assert "drawn as its fault tree: `p`" in large.text
    assert large.logic("p")[0] == "29/30"


def test_a_defense_that_does_not_fit_keeps_what_disables_its_layers():
    layers = "; ".join(f"layer l{n}: stops = 0.5, disabled_by = e[1] and e[2]" for n in range(12))
    pages = checked(events(2) + f"defense d {{ {layers} }}")
    assert pages.logic("d") == ("AND", tuple(sorted((("", f"d.l{n}") for n in range(12)), key=repr)))
    assert pages.logic("d.l3") == ("OR", (("", ""), ("", ("AND", (("", "e[1]"), ("", "e[2]"))))))
    assert "stops 0.500" in pages.text


def test_a_large_network_and_a_large_chain_are_listed():
    links = "; ".join(f"j{n} -- j{n + 1}: down = e[1]" for n in range(90))
    moves = "; ".join(f"s{n} -> s{n + 1}: 0.002" for n in range(60))
    states = ", ".join(f"s{n}" for n in range(61))
    text = f"network w {{ {links} }}; markov m [{states}] {{ start = s0; {moves} }}"
    pages = checked(events(1) + text + "; gate top = disconnected(w, j0, j90) or m is s60")
    assert all(f"j{n} -- j{n + 1} e[1] 1.00e-2" in pages.text for n in range(90))
    assert all(f"s{n + 1} 2.00e-3 per hour" in pages.text for n in range(60))


@pytest.mark.parametrize(("questions", "is_listed"), [(5, False), (24, True)])
def test_a_large_event_tree_has_every_sequence(questions, is_listed):
    ways = [", ".join(f"{'not ' * (n >> at & 1)}e[{at + 1}]" for at in range(questions)) for n in range(32)]
    sequences = "; ".join(f"sequence s{n}: {way} -> out" for n, way in enumerate(ways))
    pages = checked(events(questions) + f"event_tree t {{ {sequences} }}; gate bad = s31 or t.out")
    assert {f"s{n}" for n in range(32)} <= set(pages.index)
    assert pages.index["s0"].pages[0] != pages.index["s31"].pages[0]
    assert ("so it is listed" in pages.text) == is_listed


def listed_tree(steps, sequences, head=""):
    answers = [", ".join(f"{'not ' * (n >> at & 1)}e[{at + 1}]" for at in range(steps)) for n in range(sequences)]
    ways = "; ".join(f"sequence s{n}: {way}" for n, way in enumerate(answers))
    return events(steps, "0.5") + f"event_tree t {{ {head}\n{ways} }}"


def words_by_page(pages):
    return [" ".join(text.words for text in page.texts) for page in pages.pages.values()]


def test_a_listed_sequence_stays_on_one_page():
    tables = [words for words in words_by_page(checked(listed_tree(28, 12))) if "so it is listed" in words]
    assert len(tables) > 1
    assert all(words.count("e[1];") == words.count("e[27]; ") for words in tables)
    assert not any("continued" in words for words in tables)


def test_an_entry_that_no_page_can_hold_is_marked_on_both_sides_of_the_break():
    moves = "; ".join(f"s0 -> s{n}: 0.002" for n in range(1, 50))
    chain = f"markov m [{', '.join(f's{n}' for n in range(50))}] {{ start = s0; {moves} }}"
    for text in (listed_tree(160, 1), chain):
        first, second, *_ = words_by_page(checked(text, probabilities=False))
        assert ("continued on the next page" in first, "s0, continued" in second) == (True, True)


def test_a_listed_event_tree_has_its_frequencies_per_year():
    pages = checked(listed_tree(24, 2, "frequency = f") + "; param f = 0.001")
    assert "The frequency of its initiator is 8.76e0 per year." in pages.text
    assert f"s1 5.96e-8 {8.76 / 2**24:.2e}".replace("e-0", "e-") in pages.text


def test_a_forced_house_event_has_its_forced_value():
    text = "house h = false; gate g = h and e[1]; " + listed_tree(24, 1, "set h = false")
    pages = checked(text, do={"h": True})
    words = {text.words for page in pages.pages.values() for text in page.texts}
    assert words & {"true", "false"} == {"true"}
    assert "`h` is forced to true, which overrides the `set h = false` of `t`." in words
    assert "It sets" not in pages.text


def test_an_initiator_that_costs_too_much_does_not_stop_the_pages(monkeypatch):
    def refuse(*_):
        raise ResourceLimitError("it needs too much memory")

    model = reliab.loads(events(2) + "event_tree t { frequency = 2 per year * P(e[1]); sequence s: e[2] }")
    monkeypatch.setattr(Values, "probability", refuse)
    assert "There are no frequencies: it needs too much memory." in Pages(model).text


def test_figures_that_cost_too_much_are_left_out_by_name(monkeypatch):
    answer = Inference.answer

    def refuse_the_top(self, values, targets, findings):
        if Reference("top") in targets:
            raise ResourceLimitError("it needs too much memory")
        return answer(self, values, targets, findings)

    monkeypatch.setattr(Inference, "answer", refuse_the_top)
    pages = checked(events(3) + "gate low = e[1] or e[2]; gate top = low and e[3]")
    assert "No figure for `top`: it needs too much memory." in pages.web.notes
    assert all(words in pages.text for words in ("top no figure", "low 0.0199", "e[3] 0.0100", "Some have no figure"))


def test_long_and_odd_text_stays_text_inside_its_card():
    label = "<b>&amp; \\N ] " + "word " * 80
    pages = checked(f'event `{"n" * 150}` = 0.1 "{label}"; event `a"<b` = 0.1; gate top = `{"n" * 150}` or `a"<b`')
    assert " ".join(label.split()) in pages.text
    assert {"n" * 150, 'a"<b'} < set(pages.index)
