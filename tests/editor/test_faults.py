"""Faults at their places."""

import openpyxl
import pytest

from reliab.editor import faults

from support.editing import opened, shown


def found(samples, work=lambda *arguments: faults.findings(*arguments).faults):
    snapshot, file, _ = opened(samples)
    return [(shown(snapshot, each.stretch), each.message, each.is_error) for each in work(snapshot, file)]


@pytest.mark.parametrize(
    "before", ["", "\ufeff", "event `😀 e\u0301` = 0.1 “펌프”; ", "\t", "event x = 0.1;" + " " * 300]
)
@pytest.mark.parametrize("name", ["pmup", "펌프프", "`p: error: q`"])
def test_the_faulty_name_is_marked(before, name):
    ((place, message, is_error),) = found(f"{before}gate g = pump or {name} or g2\r\nevent pump = 0.1; event g2 = 0.1")
    assert (place, is_error) == (f"m.rel:1:{name}", True)
    assert message.startswith(f"`{name.strip('`')}` is not defined")


def test_hints_warnings_and_the_chain_of_parts():
    assert found("event pump = 0.1\ngate g = pmup")[0][1] == "`pmup` is not defined; did you mean `pump`?"
    assert [each[2] for each in found("event a = 0.1; gate g = parallel(a, a)")] == [False]
    ((place, message, _),) = found("component C(p) { event e = p }\npart c = C(0.5)\npart d = C(p = 2)")
    assert place.startswith("m.rel:1:")
    assert "\nin the part `d` of `C`, at " in message


def test_a_fault_in_an_include_shows_there_and_at_each_include_on_the_way(write):
    write("b.rel", "\n\nevent b = 2")
    places = found({"m.rel": 'include "a.rel"', "a.rel": '\ninclude "b.rel"'})
    assert [each[0] for each in places] == ["b.rel:3:2", 'a.rel:2:"b.rel"', 'm.rel:1:"a.rel"']
    assert places[2][1] == f"b.rel:3: {places[0][1]}"


def test_faults_in_tables(write):
    write("t.csv", "name,probability\r\npump,7\r\n")
    assert [each[0] for each in found('data "t.csv"; gate g = not pump')] == ["t.csv:2:7", 'm.rel:1:"t.csv"']
    book = openpyxl.Workbook()
    book.active.append(["name", "probability"])
    book.active.append(["pump", "lots"])
    book.save("t.xlsx")
    ((place, message, _),) = found('\ndata "t.xlsx"')
    assert (place, message[:16]) == ('m.rel:2:"t.xlsx"', "t.xlsx[Sheet]:2:")
    write("t.xlsx", b"PK\x03\x04 broken")
    assert [each[::2] for each in found('\ndata "t.xlsx"')] == [('m.rel:2:"t.xlsx"', True)]
    assert "there is no file" in found('data "none.csv"')[0][1]


def test_what_the_command_line_could_supply_is_a_warning():
    ((place, _, is_error),) = found("event a = exponential(1e-3)\nquery a", faults.later_faults)
    assert (place, is_error) == ("m.rel:1:exponential(1e-3)", False)
