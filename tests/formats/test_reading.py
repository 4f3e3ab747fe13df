"""What the readers of all formats have in common."""

import re

import pytest

import reliab

from support.common import close
from support.mef_text import A, event, tag, with_gate
from support.results import sets


@pytest.mark.parametrize(
    ("name", "text", "hint"),
    [
        ("m.xml", with_gate(tag("event", name="x")), '<define-basic-event name="x"><float value="0.01"/>'),
        ("m.xml", with_gate(tag("gate", name="x")), '<define-gate name="x">'),
        ("m.xml", with_gate(tag("house-event", name="x")), '<define-house-event name="x"><constant'),
        ("m.xml", with_gate(A, event("a", tag("parameter", name="x"))), '<define-parameter name="x"><float'),
        ("m.dft", 'toplevel "top"; "top" or "x";', '`"x" prob=0.01;`'),
        ("m.txt", '/* pumps */\ntoplevel "top"; "top" or "x";', '`"x" prob=0.01;`'),
        ("m.rel", "gate top = x", "`event x = 0.01`"),
    ],
)
def test_a_hint_speaks_the_format_of_its_file(write, name, text, hint):
    with pytest.raises(reliab.ModelError, match=re.escape(f"define it, as in {hint}")):
        reliab.load(write(name, text))


def test_other_formats_without_probabilities(write):
    gate = '<define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>'
    events = '<define-basic-event name="a"><label>Pump</label></define-basic-event><define-basic-event name="b"/>'
    mef = write("m.xml", f'<opsa-mef><define-fault-tree name="t">{gate}{events}</define-fault-tree></opsa-mef>')
    reliab.load(mef).convert("again.xml")
    for file in (mef, "again.xml", write("m.dft", 'toplevel "top"; "top" or "a" "b"; "a" dorm=0; "b" dorm=1;')):
        assert sets(reliab.load(file), "top") == {"a": None, "b": None}
        filled = reliab.load(file, data=write("t.csv", "name,probability\na,0.1\nb,0.2"))
        assert filled.probability("top") == close(0.28)
    assert reliab.load([mef, write("more.rel", "event a = 0.1; event b = 0.2")]).query("a").label == "Pump"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.dft", 'toplevel "t";\n"t" 2insp1 "a";\n"a" prob=0.1;', "2:5: error: `t` is an inspection"),
        ("m.dft", 'toplevel "a"; "a" lambda=1 cov=0.5;', "`a` has `lambda` and `cov`, which is not supported"),
        ("m.xdsl", '<smile><nodes><decision id="d"/></nodes></smile>', "`d` is a <decision> node"),
        (
            "m.xmlbif",
            '<BIF><NETWORK><VARIABLE TYPE="utility"><NAME>u</NAME></VARIABLE></NETWORK></BIF>',
            "`u` is a utility node",
        ),
        ("m.net", "net {}\ncontinuous node c {}", "2:17: error: `c` is a continuous node"),
        ("m.net", 'node a { states = ("x" "y"); } potential (a) { data = (0.5 0.4); }', "are 0.5, 0.4"),
        ("m.bif", "variable a { type discrete [2] { x, y }; }", "`a` has no table"),
        ("m.bif", "variable a { type discrete [2] { x, y }; } probability (a) { table nan, 1; }", "are nan, 1"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(write, name, content, message):
    with pytest.raises(reliab.ModelError, match=message):
        reliab.load(write(name, content))
