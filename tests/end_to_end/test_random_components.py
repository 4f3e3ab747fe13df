"""Random models with nested components and loops, against the same models written out here, line by line."""

import pickle
import random
from typing import NamedTuple

import pytest

import reliab

from support.common import close
from support.whole_models import LONGER

OWN = ("a", "b")  # the model and every component may define these, so that scopes are put to the test


class Body(NamedTuple):
    """The short text of a component, and a function from a prefix and its arguments to the long one."""

    text: str
    written_out: object


def a_body(chance, inner, level):
    """A body with the arguments `supply` and `n`. It uses the component `C{level - 1}`, whose body is `inner`."""
    own = {name: chance.randint(1, 9) / 10 for name in OWN if chance.random() < 0.5}
    first, step = chance.choice([0, 1, 9]), chance.randint(1, 2)
    word, vote = chance.choice(["and", "or", "xor"]), chance.choice(["series(", "parallel(", "atleast(1, "])
    used, passed = chance.choice([*OWN, "supply"]), chance.choice([*OWN, "supply"])
    lines = [f"event {name} = {value}" for name, value in own.items()]
    lines += [
        f"for i in {first} to {first} + n - 1 {{ event e[{step} * i] = 1 / (i + 2); gate g[i] = e[i * {step}] {word} {used} }}",
        f"gate out = {vote}g[*]{', p[*].out' if inner else ''})",
    ]
    if inner:
        lines.append(f"part p[1 to n] = C{level - 1}({passed}, n = 3 - n)")
    chance.shuffle(lines)

    def written_out(prefix, supply, n):
        def full(name):
            return supply if name == "supply" else prefix + name if name in own else name

        long = [f"event `{prefix}{name}` = {value}" for name, value in own.items()]
        inputs = []
        for i in range(first, first + n):
            long.append(f"event `{prefix}e[{step * i}]` = 1 / ({i} + 2)")
            long.append(f"gate `{prefix}g[{i}]` = `{prefix}e[{step * i}]` {word} `{full(used)}`")
            inputs.append(f"`{prefix}g[{i}]`")
        for i in range(1, n + 1) if inner else ():
            long += inner.written_out(f"{prefix}p[{i}].", full(passed), 3 - n)
            inputs.append(f"`{prefix}p[{i}].out`")
        return [*long, f"gate `{prefix}out` = {vote}{', '.join(inputs)})"]

    return Body("\n".join([f"component C{level}(supply, n) {{", *lines, "}"]), written_out)


def variables(model):
    specification = model._specification
    return {name: specification.definitions[name] for name in specification.variables}


@pytest.mark.parametrize("seed", range(25 * LONGER))
def test_a_model_equals_its_expansion(seed, tmp_path):
    chance = random.Random(seed)
    body, short = None, ["event a = 0.15", "event b = 0.25", "param n = 1"]
    for level in range(chance.randint(1, 3)):
        body = a_body(chance, body, level)
        short.append(body.text)
    short.append(f"part top = C{level}(supply = b, n = n)")
    chance.shuffle(short)
    model = pickle.loads(pickle.dumps(reliab.loads("\n".join(short))))
    long = {
        n: reliab.loads("\n".join(["event a = 0.15; event b = 0.25", *body.written_out("top.", "b", n)]))
        for n in (1, 2)
    }
    model.convert(tmp_path / "out.rel")
    assert variables(model) == variables(long[1]) == variables(reliab.load(tmp_path / "out.rel"))
    assert model.sweep("n", [1, 2], "top.out").results["top.out"] == close(
        [long[n].probability("top.out") for n in (1, 2)]
    )
