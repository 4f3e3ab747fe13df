"""Pickled models: the form that is written today. `end_to_end/test_promises.py` opens those that releases wrote."""

import dataclasses
import json
import pickle
import pickletools
import struct
from pathlib import Path

import pytest

import reliab
from reliab.model import storage
from reliab.model.definitions import Chain, Definition, RandomNode
from reliab.model.dynamic import Restriction, Rule
from reliab.model.terms import Located

from support.common import EXAMPLES, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::reliab.ReliabWarning")

RELEASED = ROOT / "tests/releases/1/files"
MODELS = [*sorted(EXAMPLES.glob("*.rel")), RELEASED / "cooling.bif", RELEASED / "shutdown.xml", RELEASED / "table.rel"]


class Mine(reliab.Model):
    __slots__ = ()


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_a_model_comes_back_whole_and_names_no_class(path):
    model = reliab.load(path)
    data = pickle.dumps(model, protocol=2)
    named = {argument for code, argument, _ in pickletools.genops(data) if code.name == "GLOBAL"}
    assert named - {"_codecs encode"} == {"reliab _unpickle"}  # protocol 2 writes bytes through a codec
    copy = pickle.loads(data)
    assert copy.run().to_dict() == model.run().to_dict()
    assert storage.stored(copy._specification) == storage.stored(model._specification)
    assert copy._specification.definitions == model._specification.definitions


def test_a_pickle_of_the_release_can_be_saved_in_the_new_form():
    for path in sorted(RELEASED.glob("*.pickle")):
        old = pickle.loads(path.read_bytes())
        assert pickle.loads(pickle.dumps(old)).run().to_dict() == old.run().to_dict(), path.name


def test_a_term_that_two_definitions_share_stays_one_object():
    """The draws of a simulation go by the identity of a distribution's term."""
    model = reliab.loads("common_cause g [b, c] { total = uniform(0.1, 0.3), beta = 0.2 }\ngate top = b and c")
    copy = pickle.loads(pickle.dumps(model))
    definitions = copy._specification.definitions
    assert definitions["g.total"].value is definitions["g"].entries[0].settings["total"]
    assert copy.uncertainty(samples=50) == model.uncertainty(samples=50)


def test_a_fault_keeps_its_place_and_its_excerpt():
    copy = pickle.loads(pickle.dumps(reliab.loads("event a = 0.1\nevent b = exponential(1 per year)")))
    with pytest.raises(reliab.ModelError, match=r"<text>:2:11: error: .*needs a time.*\n   event b = exponential"):
        copy.probability("b")


def test_a_subclass_stays_one():
    assert type(pickle.loads(pickle.dumps(Mine(reliab.loads("event a = 0.1")._specification)))) is Mine


def test_every_class_of_a_model_has_a_tag():
    kinds = [Located]
    for kind in kinds:
        kinds += [each for each in kind.__subclasses__() if each.__module__.startswith("reliab.model.")]
    abstract = {kind.__name__ for kind in (Located, Definition, RandomNode, Chain, Rule, Restriction)}
    assert {kind.__name__ for kind in kinds} - abstract <= {kind.__name__ for kind in storage._CLASSES.values()}


def test_the_tags_and_fields_of_version_2_are_all_still_read():
    """`pickle_format_2.json` is never edited. What is added since needs a default."""
    for tag, names in json.loads(Path(__file__).with_name("pickle_format_2.json").read_text("utf-8")).items():
        kind = storage._CLASSES[tag]
        assert set(names) <= set(storage._FIELDS[kind]), tag
        for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
            assert field.name in names or field.default is not dataclasses.MISSING, (tag, field.name)


@pytest.mark.parametrize(
    ("version", "data", "sign"),
    [
        (3, {}, "is in version 3 of the format"),
        (2, {"fields": {"hologram": ()}, "model": ["hologram"]}, "holds a `hologram`"),
        (
            2,
            {"fields": {"truth": ("value", "colour")}, "model": ["truth", True, "red"]},
            "holds a `truth` with `colour`",
        ),
    ],
)
def test_a_pickle_of_a_later_release_is_refused(version, data, sign):
    with pytest.raises(reliab.ReliabError, match=f"{sign}, so a later release wrote it; upgrade reliab"):
        reliab._unpickle(version, data)


def test_the_form_of_version_2_is_read():
    """It is written out here, with its fields in another order and some left to their defaults."""
    header = {"specification": ("definitions", "name"), "event": ("probability", "name"), "number": ("value",)}
    header["full table"] = ("name", "states", "parents", "entries")
    event = ["event", ["number", ["decimal", "0.25"]], "a"]
    table = ["full table", "t", ("x", "y"), (), ["array", (2,), struct.pack("<2d", 0.125, 0.875)]]
    data = {"fields": header, "model": ["specification", ["mapping", ("a", "t"), (event, table)], "m"]}
    assert reliab._unpickle(2, data).probability("a and t is x") == 0.25 * 0.125
