"""The example notebook runs, and its fit and its decision agree with formulas that use neither reliab nor scipy's fit."""

import json
import os
import sys

import numpy as np
import pytest
from scipy.optimize import brentq

from support.common import EXAMPLES, ROOT, close

NOTEBOOK = EXAMPLES / "overhaul_interval.ipynb"
FINDINGS = """
import json, sys
found = {"records": records, "fits": fits, "risk": risk}
found = {name: frame.to_dict("list") for name, frame in found.items()}
print(json.dumps({**found, "best": best.to_dict(), "python": sys.executable, "reliab": reliab.__file__}))
"""
# Before pyplot is used, a notebook does not know how to show matplotlib's own figures.
FIRST_PLOT = 'import reliab; reliab.loads("event a = 0.1; event b = 0.2; gate g = a or b").cutsets("g").plot()'


def weibull_fit(hours, failed):
    """The shape and the scale of greatest likelihood, from the equation that is left when the scale is solved for."""
    relative = hours / hours.max()

    def slope(shape):
        return 1 / shape + np.log(relative[failed]).mean() - np.average(np.log(relative), weights=relative**shape)

    shape = brentq(slope, 0.1, 50)
    return shape, hours.max() * ((relative**shape).sum() / failed.sum()) ** (1 / shape)


def risk_of(shape, scale, months):
    pump = -np.expm1(-((730 * months / scale) ** shape))
    return 1 - (1 - pump**2) * np.exp(-0.0025 * months / 12)


def pictures(cell):
    return sum("image/png" in output.get("data", {}) for output in cell.outputs)


@pytest.fixture
def cells(tmp_path, monkeypatch):
    """The code cells after a run by this interpreter, with `FIRST_PLOT` before them and `FINDINGS` after them."""
    reason = "running the notebook needs nbclient and ipykernel"
    nbclient, nbformat, _ = (pytest.importorskip(name, reason=reason) for name in ("nbclient", "nbformat", "ipykernel"))
    kernel = tmp_path / "kernels" / "this"
    kernel.mkdir(parents=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({"argv": command, "display_name": "this", "language": "python"}))
    for name in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells = [nbformat.v4.new_code_cell(FIRST_PLOT), *notebook.cells, nbformat.v4.new_code_cell(FINDINGS)]
    nbclient.NotebookClient(notebook, kernel_name="this", timeout=600).execute(cwd=tmp_path)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_the_notebook_is_stored_without_outputs():
    stored = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in stored)
    assert "made up" in "".join(stored[0]["source"])


@pytest.mark.slow
def test_the_notebook_fits_its_records_and_decides(cells):
    found = json.loads("".join(output.text for output in cells[-1].outputs))
    assert (found["python"], found["reliab"]) == (sys.executable, str(ROOT / "reliab" / "__init__.py"))
    assert [pictures(cell) for cell in cells if ".plot(" in cell.source] == [1, 1, 1]
    assert not [output.text for cell in cells for output in cell.outputs if "Warning" in output.get("text", "")]

    hours, failed = np.array(found["records"]["hours"], float), np.array(found["records"]["failed"])
    best = weibull_fit(hours, failed)
    assert (found["best"]["pump_shape"], found["best"]["pump_scale"]) == close(best, 1e-4)

    months = np.arange(3, 19, 3)
    by_fit = risk_of(np.array(found["fits"]["pump_shape"]), np.array(found["fits"]["pump_scale"]), months[:, None])
    assert found["risk"]["95% of fits"] == close(np.quantile(by_fit, 0.95, axis=1).tolist())

    # A bootstrap of its own, with ten times the draws, comes to the same decision.
    draws = np.random.default_rng(2).integers(len(hours), size=(2000, len(hours)))
    shapes, scales = np.array([weibull_fit(hours[rows], failed[rows]) for rows in draws]).T
    careful = months[np.quantile(risk_of(shapes, scales, months[:, None]), 0.95, axis=1) <= 0.02].max()
    hopeful = months[risk_of(*best, months) <= 0.02].max()
    assert cells[-2].outputs[0].text == f"Overhaul every {careful} months. The best fit alone would allow {hopeful}.\n"
