"""A law is one decorated function: the whole package then knows it, and a mistake in it stops the import."""

import importlib
import inspect
import math
import pickle
import pkgutil
import pydoc
import runpy
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest

import reliab
from reliab import formulas
from reliab.laws import declaration, quantities
from reliab.laws.catalogue import LAWS
from reliab.laws.declaration import DeclarationError, Period, Rate, law, law_of_time
from reliab.laws.failure import Exponential, exponential
from reliab.laws.lifetimes import Lifetime
from reliab.laws.moments import Clock
from reliab.laws.processes import Process
from reliab.laws.quantities import PERIOD, PROBABILITY, RATE, TIME, Chance, Numbers
from reliab.model.arithmetic.functions import FUNCTIONS

from support.common import ROOT, close

MODEL = """
mission 1000 hours
param s = 2000 hours
event worn = rayleigh(s)
event other = 0.1
gate top = worn or other
"""


@pytest.fixture(autouse=True)
def _forget_new_laws():
    before = dict(declaration.DECLARED)
    yield
    declaration.DECLARED.clear()
    declaration.DECLARED.update(before)


@dataclass(frozen=True, eq=False)
class Rayleigh(Lifetime):
    sigma: Numbers

    def failed(self, moment):
        return exponential(1.0, np.square(moment.hours / self.sigma) / 2)

    def density(self, moment):
        return moment.hours / self.sigma**2 * self.failed(moment).false

    def clocks(self):
        return [Clock(0.0, failure_rate=1 / self.sigma)]


@pytest.fixture
def model_file(write):
    """A model that uses a law which the package does not have."""

    @law_of_time(failure=True)
    def rayleigh(sigma: Period) -> Process:
        """Failure by `time`: 1 - exp(-time^2 / (2 sigma^2))."""
        return Rayleigh(sigma)

    return write("m.rel", MODEL)


@pytest.mark.parametrize(
    ("query", "right"),
    [
        ("P(worn)", -math.expm1(-1 / 8)),
        ("average(P(worn))", 1 - 2 * math.sqrt(math.pi / 2) * math.erf(0.5 / math.sqrt(2))),
        ("mttf(worn)", 2000 * math.sqrt(math.pi / 2)),
        ("frequency(worn)", 1000 / 2000**2 * math.exp(-1 / 8)),
    ],
)
def test_a_new_lifetime_has_its_measures(model_file, query, right):
    assert reliab.load(model_file).query(query).value == close(right, 1e-8)


def test_a_new_law_is_in_the_other_commands(model_file, cli, write):
    assert "1800 hours" in cli("sensitivity", model_file, "top").out
    assert cli("draw", model_file, "top", "-o", "m.dot").code == 0
    assert cli("convert", model_file, "copy.rel").code == 0
    assert "rayleigh(s)" in Path("copy.rel").read_text(encoding="utf-8")
    table = write("values.csv", "name, value\ns, 1000 hours\n")
    assert reliab.load(model_file, data=[table]).probability("worn") == close(-math.expm1(-1 / 2))


def test_mef_refuses_a_new_law_by_name(model_file, cli):
    ending = cli("convert", model_file, "m.xml")
    assert ending.code != 0
    assert "`rayleigh`" in ending.err


def test_the_kinds_of_a_new_law_are_checked(model_file):
    with pytest.raises(reliab.ModelError, match="must be above 0"):
        reliab.loads("mission 1 hour\nevent a = rayleigh(0)")


def test_a_new_law_is_a_formula(model_file):
    rayleigh = runpy.run_path(formulas.__file__)["rayleigh"]
    assert str(inspect.signature(rayleigh)) == "(sigma, *, time)"
    assert rayleigh.__doc__.startswith("Failure by `time`")
    assert rayleigh(2000, time=1000) == close(-math.expm1(-1 / 8))


def test_a_law_is_read_from_its_signature():
    repairable = LAWS["repairable"]
    assert list(repairable.arguments.items()) == [
        ("rate", RATE),
        ("repair_rate", RATE),
        ("on_demand", PROBABILITY),
        ("time", TIME),
        ("mttr", PERIOD),
        ("dormant", PROBABILITY),
        ("fails_to_start", PROBABILITY),
    ]
    assert (repairable.required, repairable.optional, repairable.result) == (["rate"], 2, PROBABILITY)
    pairs = LAWS["mean_repair_time"]
    assert (pairs.arguments, pairs.repeated, pairs.result) == ({}, (RATE, TIME), TIME)


def test_a_formula_may_have_arguments_before_its_pairs():
    @law()
    def weighted(start: Period, *pairs: Annotated[Numbers, RATE, PROBABILITY]) -> Rate:
        return 1 / start + pairs[0] * pairs[1].true

    function = runpy.run_path(formulas.__file__)["weighted"]
    assert function(2, 3, 0.5) == 2
    with pytest.raises(reliab.ReliabError, match="`argument 3` is 4; a probability"):
        function(2, 3, 4)


def _with_another_default(rate=1.0):
    return Exponential(rate)


@pytest.mark.parametrize(
    ("decorator", "signature", "message"),
    [
        ("law()", "(rate) -> Chance", "what kind of number `rate` is; annotate it .* `rate: Rate`"),
        ("law()", "(rate: Numbers) -> Chance", "what kind of number `rate` is"),
        ("law()", "(rate: Rate | Time) -> Chance", "what kind of number `rate` is"),
        ("law()", "(rate: Rate) -> Numbers", "what kind of number it returns; write `-> Chance`"),
        ("law()", "(rate: Rate) -> Process", "use `@law_of_time`"),
        ("law()", "(rate: Rate, time: Time) -> Chance", "has no process .*; give `@law` a `process=`"),
        (
            "law(process=Exponential)",
            "(mtbf: Time, time: Time) -> Chance",
            r"takes `\(rate\)`; it must take `\(mtbf\)`",
        ),
        ("law(process=_with_another_default)", "(rate: Rate = 2.0) -> Chance", r"it must take `\(rate=2.0\)`"),
        ("law(quantile=lambda u, high: u)", "(low: Plain) -> Plain", r"after the draws, it must take `\(low\)`"),
        ("law(process=Exponential)", "(rate: Rate, time: Period) -> Chance", "write `time: Time`"),
        ("law(process=Exponential)", "(rate: Rate, time: Time = 0) -> Chance", "write `time: Time`"),
        ("law(process=Exponential)", "(time: Time, rate: Rate) -> Chance", "has `rate` after `time`"),
        ("law()", "(*, rate: Rate = 0) -> Chance", r"move it before the `\*`"),
        ("law()", "(rate: Rate, /) -> Chance", "cannot be given `rate` by name"),
        ("law()", "(*rates: Rate) -> Chance", "what kinds of number its pairs are"),
        ("law()", "(a: Rate = 0, *b: Annotated[Numbers, RATE, TIME]) -> Chance", "no `time` or optional argument"),
        ("law(failure=True, success=True)", "(rate: Rate) -> Chance", "keep one"),
        ("law(failure=True)", "(rate: Rate) -> Time", "returns no probability"),
        ("law(one_of=('rate',))", "(rate: Rate) -> Chance", "list only arguments that have a default"),
        ("law_of_time()", "(rate: Rate, time: Time) -> Process", "leave out `time`"),
        ("law_of_time()", "(rate: Rate) -> Chance", "return the `Process`"),
        ("law_of_time()", "(rate: Rate, *, age: Time) -> Process", "give it a default"),
    ],
)
def test_a_mistake_says_what_to_do(decorator, signature, message):
    names = vars(quantities) | vars(declaration) | globals()
    with pytest.raises(DeclarationError, match=f"the law `mine` in .*{message}"):
        exec(f"@{decorator}\ndef mine{signature}: ...", names)
    assert "mine" not in LAWS


def test_a_name_is_taken_once():
    def weibull(rate: Rate) -> Chance: ...

    with pytest.raises(DeclarationError, match=r"already declared in reliab\.laws\.lifetimes"):
        law()(weibull)


def test_a_lifetime_says_what_it_lacks():
    class Unfinished(Lifetime):
        def failed(self, moment): ...

    with pytest.raises(TypeError, match=r"clocks.*density"):
        Unfinished()


def test_no_law_is_hidden_by_a_function_of_the_language():
    assert not LAWS.keys() & FUNCTIONS.keys()


def test_the_catalogue_imports_every_file_of_laws():
    program = "from reliab.laws.catalogue import LAWS; print(*LAWS)"
    listed = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True)
    for module in pkgutil.walk_packages(reliab.laws.__path__, "reliab.laws."):
        importlib.import_module(module.name)
    assert set(listed.stdout.split()) == set(LAWS)


def test_formulas_are_ordinary_functions_of_their_module():
    starred = {}
    exec("from reliab.formulas import *", starred)
    shown = pydoc.render_doc(formulas, renderer=pydoc.plaintext)
    assert "weibull" in formulas.__all__
    for name in formulas.__all__:
        function = getattr(formulas, name)
        assert name in dir(formulas)
        assert starred[name] is function
        assert pickle.loads(pickle.dumps(function)) is function
        assert function.__doc__.splitlines()[0] in shown


@pytest.mark.parametrize("name", ["availability", "mission_time", "lognormal", "histogram", "weibul"])
def test_what_is_no_formula(name):
    assert not hasattr(formulas, name)
