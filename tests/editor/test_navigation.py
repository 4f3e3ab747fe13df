"""Positions, definitions, references, the outline and formatting."""

import pytest

from reliab.editor import navigation, numbers
from reliab.editor.includes import roots
from reliab.editor.texts import Position, Text

from support.editing import edited, opened, shown

RACKS = """\
event switch = 0.5
component Rack(supply, n = 2) "A rack" {
  event switch = 0.01
  for i in 1 to n {
    gate out[i] = switch or supply
  }
}
part rack[1 to 2] = Rack(supply = switch)
defense wall { layer gate: stops = 0.9 }
gate top = parallel(rack[*].out[*]) or rack[1].switch or wall.gate
"""


@pytest.mark.parametrize(("encoding", "character"), [("utf-8", 11), ("utf-16", 6), ("utf-32", 5)])
def test_columns_count_units_of_the_text_as_typed(encoding, character):
    text = Text("m.rel", "\ufeff😀e\u0301 x\r\nb\rc\x0c\u2028d", encoding)
    assert text.source.text == "😀é x\nb\nc\x0c\u2028d"
    assert text.position(3) == Position(0, character)
    assert [text.offset(text.position(offset)) for offset in range(12)] == list(range(12))
    assert text.position(11).line == 2
    assert (text.offset(Position(1, 99)), text.offset(Position(99, 0))) == (6, 11)


@pytest.mark.parametrize(
    ("marked", "place"),
    [
        ("= |switch or", "3:switch"),
        ("supply = swi|tch", "1:switch"),
        ("rack[1].|switch", "3:switch"),
        ("r|ack[1].switch", "8:rack"),
        ("rack[*].out|[*]", "5:out"),
        ("Rack(|supply =", "2:supply"),
        ("= |Rack", "2:Rack"),
        ("out[|i]", "4:i"),
        ("to |n", "2:n"),
        ("wall.|gate", "9:gate"),
    ],
)
def test_definitions(marked, place):
    snapshot, *cursor = opened(RACKS.replace(marked.replace("|", ""), marked))
    assert [shown(snapshot, each) for each in navigation.definitions(snapshot, *cursor)] == [f"m.rel:{place}"]


def test_definitions_across_includes_from_either_side(write):
    write("sub/closed.rel", "\ufeff# 😀\r\nevent `a b` = 0.5 “A”; gate c = g")
    files = {"m.rel": 'include “sub/closed.rel”; include "open.rel"\nevent g = 0.1', "open.rel": "gate h = g or `a| b`"}
    snapshot, file, position = opened(files)
    assert [shown(snapshot, each) for each in navigation.definitions(snapshot, file, position)] == ["closed.rel:2:a b"]
    found = navigation.references(snapshot, file, Position(0, 9), True)
    assert [shown(snapshot, each) for each in found] == ["m.rel:2:g", "open.rel:1:g", "closed.rel:2:g"]
    assert len(navigation.references(snapshot, file, Position(0, 9), False)) == 2
    (start,) = navigation.definitions(snapshot, snapshot.opened[0], Position(0, 12))
    assert shown(snapshot, start) == "closed.rel:1:"


def test_definitions_in_tables_and_other_formats(write):
    write("t.csv", "name,probability\npump,0.1\n")
    write("t.dft", 'toplevel "sub";\n"sub" or "x" "y";\n"x" prob=0.1;\n"y" prob=0.1;')
    for formula, place in (("|pump or sub", "t.csv:2:"), ("pump or |sub", "t.dft:2:")):
        snapshot, *cursor = opened(f'data "t.csv"; include "t.dft"; gate top = {formula}')
        (found,) = numbers.definitions_elsewhere(snapshot, navigation.subject_at(snapshot, *cursor))
        assert shown(snapshot, found).startswith(place)


def test_files_that_include_each_other_have_one_root():
    snapshot, *_ = opened(
        {"c.rel": "", "a.rel": 'include "b.rel"', "b.rel": 'include "a.rel"; include "c.rel" # include "d"'}
    )
    assert [len(files) for files in roots(snapshot).values()] == [3]


def test_references_leave_out_what_is_only_spelled_alike():
    snapshot, *cursor = opened("""event |down = 0.1 "down"  # down
        markov m [up, down] { start = down; up -> down: 1 }
        network n { up -- down: down = down }
        event valve[down] = 0.1
        gate g = m is down or disconnected(n, up, down)""")
    found = navigation.references(snapshot, *cursor, True)
    assert [each.start for each in found] == [(0, 6), (2, 39)]


def test_a_bad_line_costs_only_itself():
    text = RACKS.replace("  event switch = 0.01", "  event switch = (0.01 *\n  gate = = ").replace(
        "= switch or", "= |switch or"
    )
    snapshot, *cursor = opened(text + "component Open {\n  event last = 0.1\n")
    assert [shown(snapshot, each) for each in navigation.definitions(snapshot, *cursor)] == ["m.rel:3:switch"]
    assert [each.name for each in navigation.outline(snapshot, cursor[0])][-2:] == ["top", "Open"]


def test_the_outline():
    snapshot, file, _ = opened(RACKS)
    headings = navigation.outline(snapshot, file)
    assert [(each.name, each.kind, [child.name for child in each.children]) for each in headings] == [
        ("switch", "event", []),
        ("Rack", "component", ["switch", "out"]),
        ("rack", "part", []),
        ("wall", "defense", ["gate"]),
        ("top", "gate", []),
    ]
    assert (headings[1].label, headings[1].whole[1:]) == ("A rack", ((1, 0), (6, 1)))


def test_formatting_keeps_the_mark_and_the_line_ends_and_leaves_bad_text():
    snapshot, file, _ = opened("\ufeffevent a=0.1 # 😀\r\ngate g=not a")
    assert edited(snapshot, navigation.formatting(snapshot, file)) == {
        "m.rel": "\ufeffevent a = 0.1  # 😀\r\ngate g = not a\r\n"
    }
    for text in ("event a=", "event a = 0.1\n"):
        assert navigation.formatting(*opened(text)[:2]) == []
