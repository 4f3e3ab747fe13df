"""What a drawing shows, in each format and for each kind of target."""

from xml.etree import ElementTree

import pypdf
import pytest
from pypdf import PdfReader

import reliab

from support.common import EXAMPLES


def words(path):
    return [text.strip() for text in ElementTree.parse(path).getroot().itertext() if text.strip()]


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph")]
)
def test_drawing_needs_no_dot_program(tmp_path, monkeypatch, suffix, start):
    monkeypatch.setenv("PATH", "")
    reliab.load(EXAMPLES / "cooling.rel").draw(tmp_path / f"a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


def test_posteriors_and_evidence_are_shown(tmp_path):
    reliab.load(EXAMPLES / "cooling.rel").draw(tmp_path / "a.svg", given={"alarm": True})
    assert {"Severe storm", "0.308", "observed: true", "AND", "OR"} <= set(words(tmp_path / "a.svg"))


def test_a_defense_shows_what_is_left_after_each_layer(tmp_path):
    reliab.load(EXAMPLES / "layered_defense.rel").draw(tmp_path / "a.svg", "plant")
    assert {"left 0.145", "left 0.0690", "left 0.0345"} <= set(words(tmp_path / "a.svg"))


def test_a_path_is_a_block_diagram(tmp_path):
    reliab.loads("event a = 0.5; event b = 0.5; event c = 0.1; path p = k_of_n(2, a, b, c)").draw(tmp_path / "a.svg")
    assert {"2/3", "fails 0.100", "down 0.300, up 0.700"} <= set(words(tmp_path / "a.svg"))


@pytest.mark.parametrize("label", ["냉각수 상실", "Défaut élevé", "<b>x</b> & y", "a\\N ] }"])
def test_labels_stay_text(tmp_path, label):
    reliab.loads(f'event a = 0.1 "{label}"; event b = 0.1; gate g = a or b').draw(tmp_path / "a.svg")
    assert label in words(tmp_path / "a.svg")


def test_target_and_depth(tmp_path):
    reliab.load(EXAMPLES / "cooling.rel").draw(tmp_path / "a.svg", "no_flow", depth=1)
    shown = words(tmp_path / "a.svg")
    assert "train_a" in shown
    assert not {"pump_a", "alarm"} & set(shown)


def test_a_refused_picture_leaves_the_old_file(tmp_path):
    (tmp_path / "a.svg").write_text("old")
    with pytest.raises(reliab.ImpossibleEvidenceError):
        reliab.load(EXAMPLES / "cooling.rel").draw(tmp_path / "a.svg", given="valve and not no_flow")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.svg", "old")]


@pytest.mark.slow
@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.rel")), ids=lambda path: path.stem)
def test_every_example_is_drawn_and_says_what_its_figures_are(tmp_path, example):
    reliab.load(example).draw(tmp_path / "a.svg")
    captions = {"squadron": "No probabilities", "fleet": "Exact probabilities at 2400 h"}
    assert captions.get(example.stem, "Exact probabilities") in " ".join(words(tmp_path / "a.svg"))


def test_the_command_draws_a_bow_tie(cli, tmp_path):
    assert cli("draw", EXAMPLES / "bow_tie.rel", "--bow-tie", "-o", tmp_path / "a.svg").code == 0
    assert any(line.startswith("Bow-tie of spill") for line in words(tmp_path / "a.svg"))


@pytest.mark.parametrize("option", [{"pages": True}, {"chain": True}, {"depth": 0}, {"parts": "all"}], ids=str)
def test_a_bow_tie_refuses_what_does_not_go_with_it(tmp_path, option):
    with pytest.raises(reliab.ReliabError, match=f"does not go with `{next(iter(option))}`"):
        reliab.load(EXAMPLES / "bow_tie.rel").draw(tmp_path / "a.pdf", bow_tie=True, **option)


def test_the_command_draws_pages(cli, tmp_path):
    assert cli("draw", EXAMPLES / "shutdown.rel", "--pages", "--paper", "letter", "-o", tmp_path / "a.pdf").code == 0
    assert {page.mediabox.width for page in PdfReader(tmp_path / "a.pdf").pages} == {792}


@pytest.mark.parametrize("form", [{}, {"bow_tie": True}, {"pages": True}])
def test_a_picture_of_a_changed_model_says_so(tmp_path, form):
    reliab.load(EXAMPLES / "bow_tie.rel").draw(tmp_path / "a.pdf", params={"drain": 0.5}, **form)
    for page in pypdf.PdfReader(tmp_path / "a.pdf").pages:
        text = "".join(page.extract_text().split())
        assert ("revisionA" in text, "Changedfromthemodel:drain=0.5" in text) == (True, True)
