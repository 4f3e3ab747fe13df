"""Components, loops and indexed names, against the same models written out."""

import pickle
from pathlib import Path

import pytest

import reliab

from support.common import close


def definitions(text):
    return dict(reliab.loads(text)._specification.definitions)


def written(model, tmp_path):
    model.convert(tmp_path / "out.rel")
    return (tmp_path / "out.rel").read_text("utf-8")


SAME = {
    "loops": (
        "for i in 1 to n { for j in i + 1 to n { event e[i][j] = 0.1 * j } }; param n = 3",
        "event `e[1][2]` = 0.1 * 2; event `e[1][3]` = 0.1 * 3; event `e[2][3]` = 0.1 * 3; param n = 3",
    ),
    "a ring": (
        "event e[1 to 2] = 0.1; for i in 1 to 2 { gate g[i] = e[i] or e[mod(i, 2) + 1] }",
        "event e[1] = 0.1; event e[2] = 0.1; gate g[1] = e[1] or e[2]; gate g[2] = e[2] or e[1]",
    ),
    "names and numbers in a list": (
        "part a = C; part b = C(); component C { event s = 0.1 }\n"
        "for x in [a, b] { gate out[x] = x.s; gate x.up = not x.s }; for t in [1 day, 3] { assert t > 0 }",
        "event a.s = 0.1; event b.s = 0.1; gate `out[a]` = a.s; gate a.up = not a.s\n"
        "gate `out[b]` = b.s; gate b.up = not b.s",
    ),
    "own, argument, model": (
        "event s = 0.1; event t = 0.2; event u = 0.3; part r = C(t = u)\n"
        "component C(t) { event s = 0.4; gate g = s and t and u }",
        "event s = 0.1; event t = 0.2; event u = 0.3; event r.s = 0.4; gate r.g = r.s and u and u",
    ),
    "an argument is read where it is written": (
        "event s = 0.1; component In(x) { event s = 0.2; gate g = x }\n"
        "component Out(y) { event s = 0.3; part a = In(s); part b = In(y) }; part o = Out(s)",
        "event s = 0.1; event o.s = 0.3; event o.a.s = 0.2; gate o.a.g = o.s; event o.b.s = 0.2; gate o.b.g = s",
    ),
    "numbers and defaults": (
        "component C(rate, spare = rate / 2, base = base) { event e = rate + spare + base }\n"
        "part r[1 to 1] = C(rate = base); param base = 0.1",
        "param r[1].rate = base; param r[1].spare = r[1].rate / 2; param r[1].base = base\n"
        "event r[1].e = r[1].rate + r[1].spare + r[1].base; param base = 0.1",
    ),
    "parts, families, words and constants as arguments": (
        "component A { event s[1 to 2] = 0.1 }; event v[north] = 0.1; part a = A; part b = B(a, a.s, north)\n"
        "component B(other, all, side, off = false) { gate g = other.s[2] or series(all[*]) or v[side] or off }",
        "event `v[north]` = 0.1; event a.s[1] = 0.1; event a.s[2] = 0.1\n"
        "gate b.g = a.s[2] or series(a.s[1], a.s[2]) or `v[north]` or false",
    ),
    "a bound from another part": (
        "for i in 1 to r.m { event e[i] = 0.1 }; component C(n) { param m = n + 1 }; part r = C(1)",
        "event e[1] = 0.1; event e[2] = 0.1; param r.n = 1; param r.m = r.n + 1",
    ),
    "patterns": (
        "event e[10] = 0.1; event e[2 to 3] = 0.1; param p[1 to 2] = 0.5; param q = min(p[*]) + max(p[1 to 1])\n"
        "gate g = spare(e[*]); gate h = atleast(1, e[2 to 3], g); node n = noisy_or(e[2 to 3]: 0.5)\n"
        "node m given e[2 to 3] { else: 0.1 }; trigger n: e[*]; in_order e[2 to 3]; exclusive e[*]",
        "event e[10] = 0.1; event e[2] = 0.1; event e[3] = 0.1; param p[1] = 0.5; param p[2] = 0.5\n"
        "param q = min(p[1], p[2]) + max(p[1], p[1]); gate g = spare(e[2], e[3], e[10])\n"
        "gate h = atleast(1, e[2], e[3], g); node n = noisy_or(e[2]: 0.5, e[3]: 0.5)\n"
        "node m given e[2], e[3] { else: 0.1 }; trigger n: e[2], e[3], e[10]; in_order e[2], e[3]\n"
        "exclusive e[2], e[3], e[10]",
    ),
    "words keep the order of their list": (
        "for x in [main, backup] { event p[x] = repairable(1, 1) }; crew c: size = 1, repairs = [p[*]]",
        "event p[main] = repairable(1, 1); event p[backup] = repairable(1, 1)\n"
        "crew c: size = 1, repairs = [`p[main]`, `p[backup]`]",
    ),
    "blocks in a component": (
        """part r = C(0.9)
        component C(up) {
          event a = 0.1; upgrade a: to = 0.01, cost = 1
          network n { a -- up: availability = up; up -- b: down = a, time = 1; junction b: availability = 0.5 }
          markov m { start = up; a -> up: 1; up -> a: 2 }
          defense d { layer a: stops = up, disabled_by = m is a }
          event_tree t { sequence s: d.a, disconnected(n, a, b) -> a; sequence z: not d -> up }
          common_cause g [x, y] { total = 0.1, beta = 0.1, by_rate = false }
          strikes k { rate = 1; area a: weight = 1; segment b: area = a; damage c: closed = 1 }
          gate top = t.a or x or g.all or k.b
        }""",
        """param r.up = 0.9
        event r.a = 0.1; upgrade r.a: to = 0.01, cost = 1
        network r.n { a -- up: availability = r.up; up -- b: down = r.a, time = 1; junction b: availability = 0.5 }
        markov r.m { start = up; a -> up: 1; up -> a: 2 }
        defense r.d { layer a: stops = r.up, disabled_by = r.m is a }
        event_tree r.t { sequence r.s: r.d.a, disconnected(r.n, a, b) -> a; sequence r.z: not r.d -> up }
        common_cause r.g [r.x, r.y] { total = 0.1, beta = 0.1, by_rate = false }
        strikes r.k { rate = 1; area a: weight = 1; segment b: area = a; damage c: closed = 1 }
        gate r.top = r.t.a or r.x or r.g.all or r.k.b""",
    ),
    "loops in blocks": (
        """network n { for i in 1 to 2 { hub -- s[i]: availability = 0.9; for x in [a] { i -> x } } }
        markov m [s[0 to 2]] { for i in 0 to 1 { s[i] -> s[i + 1]: 2 - i } }
        defense d { layer l[1 to 2]: stops = 0.9 }
        event_tree t { for i in 1 to 2 { sequence q[i]: d.l[i], m is s[i] -> bad } }
        strikes k { rate = 1; segment b[1 to 2]; damage c: closed = 1 }
        gate g = disconnected(n, hub, s[*])""",
        """network n { hub -- s[1]: availability = 0.9; 1 -> a; hub -- s[2]: availability = 0.9; 2 -> a }
        markov m [s[0], s[1], s[2]] { s[0] -> s[1]: 2 - 0; s[1] -> s[2]: 2 - 1 }
        defense d { layer l[1]: stops = 0.9; layer l[2]: stops = 0.9 }
        event_tree t { sequence q[1]: d.l[1], m is s[1] -> bad; sequence q[2]: d.l[2], m is s[2] -> bad }
        strikes k { rate = 1; segment b[1]; segment b[2]; damage c: closed = 1 }
        gate g = disconnected(n, hub, s[1], s[2])""",
    ),
    "members": (
        "component T { event pump }; part t[1 to 2] = T; common_cause g [t[*].pump] { total = 0.1, beta = 0.1 }\n"
        "common_cause h[v[1 to 2]] { total = 0.1, beta = 0.1 }; gate top = parallel(v[*])",
        "common_cause g [t[1].pump, t[2].pump] { total = 0.1, beta = 0.1 }\n"
        "common_cause h [v[1], v[2]] { total = 0.1, beta = 0.1 }; gate top = parallel(v[1], v[2])",
    ),
    "nodes": (
        "node x[1] = 0.3; for i in 2 to 2 { node x[i] = 1; node x[i+1] = 1; node y[i] [a, b] given x[i - 1] { else: 0.5, 0.5 } }",
        "node `x[1]` = 0.3; node `x[2]` = 1; node `x[3]` = 1; node `y[2]` [a, b] given x[1] { else: 0.5, 0.5 }",
    ),
}


@pytest.mark.parametrize("case", SAME)
def test_the_short_form_is_the_long_one(case, tmp_path, write, cli):
    short, long = SAME[case]
    expected = definitions(long)
    assert definitions(short) == expected
    assert definitions(written(pickle.loads(pickle.dumps(reliab.loads(short))), tmp_path)) == expected
    cli("fmt", str(write("short.rel", short)))
    assert definitions(Path("short.rel").read_text("utf-8")) == expected


@pytest.mark.parametrize(
    ("text", "variables"),
    [
        ("node x [only] = [1]; node y[only] given x { only: 1 }", {"x": ("only",), "y": ("only",)}),
        ("node x [1] = [1]; node y[1] = 1; param p = 1; node z[p] = [p]", {"x": ("1",), "y": ("1",), "z": ("p",)}),
        ("node x[`a b`] = [100%]; node y[ # one\n true\n] = 1", {"x": ("a b",), "y": ("true",)}),
        ("node x[a, b] = [1, 0]; node y[a # first\n, b] = [1, 0]", {"x": ("a", "b"), "y": ("a", "b")}),
        ("markov m[for, in] { for -> in: 1 }", {"m": ("for", "in")}),
        ("markov m {\nto -> part: 1\npart -> component: 1\n}", {"m": ("to", "part", "component")}),
    ],
)
def test_brackets_that_held_states_still_do(text, variables):
    assert reliab.loads(text).variables == variables


def test_a_loop_may_have_spaces_that_do_not_break():
    text = "for i in 1 to 2 { event e[i] = 0.1 }"
    assert definitions(text.replace(" ", "\N{NO-BREAK SPACE}")) == definitions(text)


def test_the_new_words_are_still_names():
    words = ["component", "part", "for", "in", "to"]
    text = "".join(f"event {word} = 0.5\n" for word in words) + f"gate g = {' and '.join(words)}\n"
    text += "upgrade to: to = 0.1, cost = 1; network n { for -- in; to -- part }\n"
    text += "common_cause c[a, b] { total = 0.1, beta = 0.1 }"
    assert reliab.loads(text).probability("g") == 0.5 ** len(words)


def test_a_name_in_backticks_is_no_pattern():
    model = reliab.loads("event `a[1]` = 0.5; event `a[*]` = 0.25; gate g = parallel(`a[*]`, a[1])")
    assert model.probability("g") == 0.125
    assert model.probability("g", params={"a[*]": 1}) == model.probability("g", {"a[*]": True}) == 0.5


def test_a_library_serves_from_any_place_and_keeps_the_order_of_queries(write):
    write("library.rel", "component C(p) { event e = p; query e; assert P(e) < 0.15 }\nparam n = 2\nquery first")
    text = (
        'query last\ninclude "library.rel"\nfor i in 1 to n { part c[i] = C(i / 10) }\nevent first = 0; event last = 1'
    )
    found = reliab.load(write("main.rel", text)).run()
    assert [result.target for result in found.results] == ["last", "first", "c[1].e", "c[2].e"]
    assert [verdict.passed for verdict in found.asserts] == [True, False]


@pytest.mark.parametrize(
    ("text", "is_one_draw"),
    [
        ("event e[1 to 2] = uniform(0, 1)", False),
        ("param p = uniform(0, 1); event e[1 to 2] = p", True),
        ("component C { event e = uniform(0, 1) }; part c[1 to 2] = C; gate e[1] = c[1].e; gate e[2] = c[2].e", False),
        (
            "component C(p) { event e[1 to 2] = p }; part c = C(uniform(0, 1)); for i in 1 to 2 { gate e[i] = c.e[i] }",
            True,
        ),
    ],
)
def test_a_distribution_is_drawn_for_each_copy_unless_it_has_a_name(text, is_one_draw):
    for model in (reliab.loads(text), pickle.loads(pickle.dumps(reliab.loads(text)))):
        mean = model.uncertainty("e[1] and e[2]", samples=2000).mean.value
        assert mean == close(1 / 3 if is_one_draw else 1 / 4, 0.05)


def test_fmt_keeps_the_short_form(write, cli):
    messy = """COMPONENT Rack( supply,n=2 )"A rack"{
event switch=0.1 "Switch"
    event server[ 1 TO n ]=0.2 "Server"
FOR i IN 1 to n{
gate out[i]=server[ i-1+1 ] or switch
}
defense d {
for i in 1 to 2 {
layer l[i]:stops=0.9
}
}
}
part r[-1 to 1]=Rack( grid )
gate g=atleast(n[1]-1,r[ * ].out[*])
node x[a,b]=[1,0]
"""
    cli("fmt", str(write("m.rel", messy)))
    assert (
        Path("m.rel").read_text("utf-8")
        == """component Rack(supply, n = 2) "A rack" {
  event switch         = 0.1 "Switch"
  event server[1 to n] = 0.2 "Server"
  for i in 1 to n {
    gate out[i] = server[i - 1 + 1] or switch
  }
  defense d {
    for i in 1 to 2 {
      layer l[i]: stops = 0.9
    }
  }
}
part r[-1 to 1] = Rack(grid)
gate g = atleast(n[1] - 1, r[*].out[*])
node x [a, b] = [1, 0]
"""
    )


def test_each_part_is_remembered():
    text = 'event ups = 0.1\ncomponent R(supply, n = 2) "Rack" { gate g = supply }\ncomponent Z { part r = R(ups) }\n'
    model = pickle.loads(pickle.dumps(reliab.loads(text + 'part z[1] = Z "East"')))
    assert [(p.name, p.component, p.label, p.arguments, str(p.place)) for p in model._specification.parts] == [
        ("z[1]", "Z", "East", {}, "<text>:4:6"),
        ("z[1].r", "R", "Rack", {"supply": "ups", "n": "z[1].r.n"}, "<text>:3:20"),
    ]


def test_copies_that_share_a_law_are_separate_to_every_analysis(tmp_path):
    short = reliab.loads(
        """mission 1 year
        component Train(rate = lognormal(1e-4, 3)) {
          event pump[1 to 2] = exponential(rate); event valve[1 to 2] = repairable(1e-3, 0.1)
          upgrade valve[1 to 2]: to = repairable(1e-4, 0.1), cost = 1
          gate down = pump[1] and pump[2] or valve[1] or valve[2] and pump[1]
        }
        part train[1 to 2] = Train
        gate top = parallel(train[*].down)"""
    )
    long = reliab.loads(written(short, tmp_path))
    for target in ("top", "average(P(top))"):
        assert short.sensitivity(target).to_dict() == long.sensitivity(target).to_dict()
        assert short.importance(target).to_dict() == long.importance(target).to_dict()
        assert short.uncertainty(target, samples=20).to_dict() == long.uncertainty(target, samples=20).to_dict()
    assert short.invest(budget=2).to_dict() == long.invest(budget=2).to_dict()
    assert short.value("long_run(frequency(top))") == long.value("long_run(frequency(top))")
