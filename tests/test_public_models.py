"""Public models against their published or independently computed results."""

import json

import pytest
from conftest import PUBLIC, close, expected, needs_public_models

pytestmark = needs_public_models


@pytest.mark.parametrize("name", ["cooling", "two_layer", "layered_defense"])
def test_every_assert_of_the_reference_models_holds(cli, name):
    ending = cli("run", PUBLIC / "models" / f"{name}.rel", "--json")
    assert (ending.code, ending.err) == (0, "")
    assert json.loads(ending.out)["asserts"]


@pytest.mark.parametrize("row", [r for r in expected("aralia") if r["tree"] != "nus9601"], ids=lambda row: row["tree"])
def test_aralia(cli, row):
    (result,) = json.loads(cli("query", PUBLIC / "data" / "aralia" / f"{row['tree']}.xml", "--json").out)["results"]
    assert (result["target"], result["probability"]) == (row["top"], close(float(row["probability"]), 1e-9))
