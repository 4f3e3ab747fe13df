"""Bad components, loops and indices against what they are told."""

import pytest

import reliab

RACKS = """\
component Rack(supply, rate = 1e-4) {
  event server[1 to 10] = exponential(rate)
  for i in 1 to 10 { gate out[i] = server[i] or supply }
}
component Zone { event ups = 0.1; part rack[1 to 10] = Rack(ups) }
part zone[1 to 3] = Zone
gate top = series(zone[*].rack[*].out[*])
"""
DOUBLING = "".join(f"component C{i} {{ part a = C{i + 1}; part b = C{i + 1} }}\n" for i in range(35))


def faults(text):
    with pytest.raises(reliab.ModelError) as caught:
        reliab.loads(text)
    return str(caught.value)


def test_a_fault_in_a_component_is_told_once_with_the_uses_that_led_there():
    assert faults(RACKS.replace("or supply", "or suply or sever[1]")).split("\n<text>")[1] == (
        ":3:58: error: `sever[1]` is not defined\n"
        "   for i in 1 to 10 { gate out[i] = server[i] or suply or sever[1] }\n"
        "                                                          ^^^^^^^^ did you mean `server[10]`?\n"
        "   for i = 1, at <text>:3:3\n"
        "   in the part `zone[1].rack[1]` of `Rack`, at <text>:5:40\n"
        "   in the part `zone[1]` of `Zone`, at <text>:6:6"
    )


def test_a_fault_that_a_query_meets_names_the_use_that_it_asked_about():
    with pytest.raises(reliab.ModelError, match=r"(?s)2:27: error: .*needs a time.*`zone\[2\].rack\[3\]` of `Rack`"):
        reliab.loads(RACKS).probability("zone[2].rack[3].out[1]")
    with pytest.raises(reliab.ModelError) as caught:
        reliab.loads("component C { event e }; part c[1 to 9] = C; query series(c[*].e)").check()
    assert str(caught.value).count("error") == 1


@pytest.mark.parametrize(
    "line",
    ["node n [a, b] = [0.5, 0.4999]", "event a = 0.1; gate g = parallel(a, a)", "event a = steady_availability(9, 1)"],
)
def test_a_warning_in_a_component_is_told_once(line):
    with pytest.warns(reliab.ReliabWarning, match=r"in the part `c\[1\]` of `C`") as caught:
        reliab.loads(f"component C {{ {line} }}; part c[1 to 50] = C")
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "place", "message", "hint"),
    [
        (RACKS.replace("(rate)", "(rate * 1 hour * 1 hour)"), "2:39", "", "in the part"),
        (RACKS.replace("Rack(ups)", "Rack(upss)"), "5:61", "`upss` is not defined", "did you mean `ups`?"),
        (RACKS.replace("server[i]", "server[i + 1]"), "3:36", "`zone[1].rack[1].server[11]` is not", "for i = 10"),
        (RACKS.replace("server[i]", "server"), "3:36", "`server` is not defined", "as in `server[10]`"),
        (RACKS.replace("[*].out[*]", "[*]"), "7:19", "`zone[*].rack[*]` matches nothing", "name what is inside"),
        (RACKS.replace("or supply", "& supply"), "3:46", "unexpected `&`", "write `and`"),
        (RACKS.replace("}\n}", "}\n"), "1:37", "this `{` is never closed", "add `}`"),
        ("for i in 1 to 20 { event e[i] = i / 10 }", "1:33", "`11 / 10` is 1.1, out of range", "for i = 11"),
        ("for i in 1 to 9 { event e = 0.1 }", "1:25", "`e` is defined twice", "give it an index"),
        ("component A { gate a = b; gate b = a }; part a[1 to 9] = A", "1:36", "`a[1].a` depends on itself", ""),
        ("component A { event e = }", "1:25", "unexpected `}`", "write it like `event"),
        ("component A { defense d { layer x: stops = 1, cots = 1 } }", "1:47", "a layer has no `cots`", "`cost`"),
        ("component A { part b = B }\ncomponent B { part a = A }", "2:20", "`A` contains itself: A -> B -> A", "for"),
        ("component A { for i in 1 to 0 { part a = A } }; part a = A", "1:38", "`A` contains itself", ""),
        ("for i in 1 to 1e9 { event e[i] = 0.1 }", "1:1", "this makes the model too large", "500,000"),
        ("param n = 1000\nevent e[1 to n][1 to n][1 to n]", "2:17", "this makes the model too large", "500,000"),
        (f"part x = C0\n{DOUBLING}component C35 {{ }}", "1:6", "this makes the model too large", "500,000"),
        ("event e[1]\ngate g = series(e[1 to 1e12])", "2:17", "`e[1 to 1000000000000]` stands for too many", ""),
        ("component A { mission 1 year }", "1:23", "`mission` cannot stand inside a component", "outside"),
        ('component A { include "a.rel" }', "1:23", "`include` cannot stand inside a component", "outside"),
        ('for i in 1 to 2 { data "a.csv" }', "1:24", "`data` cannot stand inside a loop", "outside"),
        ("component A { component B { } }", "1:25", "a component cannot be defined inside", "`part`"),
        ("component A { }\ncomponent A { }", "2:11", "`A` is defined twice", "the first is at <text>:1:11"),
        ("component A { }; part a = A; part a = A", "1:35", "the part `a` is defined twice", "index"),
        ("component A(x) { event x }", "1:13", "`x` is an argument of `A`, and is also defined", "rename"),
        ("component Rack { }; part a = Rak; query a.x", "1:30", "there is no component `Rak`", "`Rack`?"),
        ("component A(rate) { }; part a = A(rat = 1)", "1:35", "`A` has no argument `rat`", "`rate`?"),
        ("component A(rate) { }; part a = A", "1:33", "`A` needs `rate`", "add `rate = ...`"),
        ("component A(x) { }; part a = A(1, 2)", "1:35", "`A` is given too many arguments", "it takes `x`"),
        ("component A(x) { }; part a = A(1, x = 2)", "1:35", "`x` is given twice", "remove one"),
        ("component A(x) { }; event e[1]; part a = A(e[*])", "1:44", "`e[*]` stands for several", "one name"),
        ("part a = A(b or c)", "1:14", "an argument is a name or a number", "`gate`"),
        ("event e[1 to n]\ngate g = series(e[*])", "1:14", "`n` is not defined as a parameter", "`param n = 4`"),
        ("param n = uniform(1, 3); event e[1 to n]", "1:11", "`n` shapes the model, so it cannot be", ""),
        ("param n = m; param m = n; event e[1 to n]", "1:24", "`n` depends on itself", ""),
        ("param n = 2; event e[1 to n]; upgrade n: to = 3, cost = 1", "1:39", "`n` shapes the model", "`sweep`"),
        ("event e[1 to 5 / 2]", "1:14", "a bound or an index must be a whole number", "`floor`"),
        ("event e[1 to 2 days]", "1:14", "`2 days` has a unit", "a count"),
        ("event e[3 to 1]", "1:9", "`3 to 1` holds no number", "`1 to 3`"),
        ("event e[1]; gate g = series(e[1 to 0])", "1:29", "this list is empty", ""),
        ("event e[1]; gate g = e[*] or e[1]", "1:22", "`e[*]` stands for several names", "`atleast(1, pump[*])`"),
        ("event e[1]; for x in [e[*]] { }", "1:23", "a loop cannot run over `e[*]`", "`for i in 1 to n`"),
        ("for i in 1 to 2 { for i in 1 to 2 { } }", "1:19", "an outer loop already has the variable `i`", ""),
        ("for i in 1 to 2 { gate g[i] = i }", "1:31", "`i` is the number of this loop", "`pump[i]`"),
        ("common_cause g [p[*]] { total = 0.1, beta = 0.1 }", "1:17", "`p[*]` matches nothing", "`pump[1 to 3]`"),
        ("node x[1] = 1; node x[2] = 0.5; query series(x[*])", "1:46", "`x[*]` would miss `x[1]`", "backticks"),
        ("for i = 1 to 3 { }", "1:1", "this loop is not complete", "`for i in 1 to 3 { ... }`"),
        ("for i in 1..3 { }", "1:10", "a range is not written with dots", "`1 to 3`"),
        ("node x { for i in 1 to 2 { } }", "1:14", "a loop cannot stand among the rows", "around the node"),
        ("event e[1:3]", "1:10", "unexpected `:`", "`[1 to 3]`"),
        ("event e[1, 2]", "1:8", "an index is one number", "`cell[i][j]`"),
        ("event e [1]", "1:9", "unexpected `[`", "without a space"),
        ("for i in 1 to 3 {\n event e[i] = &\n}\ngate g = e[1] or series(e[*])", "2:15", "unexpected `&`", ""),
    ],
)
def test_one_slip_gets_one_message(text, place, message, hint):
    found = faults(text)
    assert found.count("error:") == 1, found
    assert f"<text>:{place}: error: {message}" in found
    assert hint in found


def test_all_syntax_errors_inside_components_come_in_one_pass():
    text = """\
component A {
  event a = exponential(1
  for i in 1 to 2 {
    gate g[i] = a & a
    evnt b = 0.1
  }
}
part x = A
gate top = x.g[1] & a
"""
    assert [line.split(":")[1] for line in faults(text).splitlines() if "error:" in line] == ["2", "4", "5", "9"]


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"for i{n} in 1 to 1 {{ " for n in range(2000)) + "}" * 2000,
        "event " + "e[" * 2000 + "1" + "]" * 2000,
        "component C { gate g = " + "not " * 500 + "g }",
        "part x = C0\n"
        + "".join(f"component C{i} {{ part a = C{i + 1} }}\n" for i in range(2000))
        + "component C2000 { }",
    ],
    ids=["loops", "indices", "formulas", "parts"],
)
def test_deep_nesting_is_refused(text):
    assert "deep" in faults(text)


def test_an_argument_is_not_silently_taken_for_the_junction_of_its_name():
    text = """network n { a -- b: availability = 0.9; b -- c: availability = 0.5 }
    event b = 0; event c = 0; component R(a, b) { gate g = disconnected(n, a, b) }; part r = R(b, c)"""
    with pytest.raises(reliab.ModelError, match="`a` is an argument here"):
        reliab.loads(text)
