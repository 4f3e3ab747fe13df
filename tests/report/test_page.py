"""The HTML report, as text and in a browser."""

import hashlib
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import reliab

from support.common import EXAMPLES

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LABEL = "<script>document.title = 'ran'</script> $x$"


@pytest.fixture
def page(write, cli):
    model = write(
        "m.rel", (EXAMPLES / "cooling.rel").read_text().replace("Pump A fails", LABEL).replace("pump_b", "`<i>$b$`")
    )
    assert cli("report", model, "-o", "m.html", "--set", "pump_a=0.9").code == 1
    return Path("m.html").read_text(encoding="utf-8")


def test_the_report_holds_everything_and_needs_nothing(page):
    digest = hashlib.sha256(Path("m.rel").read_bytes()).hexdigest()
    for words in (
        digest,
        f"reliab {reliab.__version__}",
        "Requirements that FAIL: 4 of 4",
        "Minimal cut sets",
        "Birnbaum",
        "pump_a = 0.9",
    ):
        assert words in page
    assert "Left out" not in page
    assert (page.count("<script>"), "<i>" in page) == (1, False)
    assert not re.findall(r'(?:src|href)="[^#]', page)


@pytest.mark.slow
@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_the_report_in_a_browser(page, write, tmp_path):
    """An outer page presses a button of the report and notes what it sees."""
    write(
        "probe.html",
        """<iframe src="m.html" width="900" height="700" onload="
      const page = this.contentDocument, width = () => page.querySelector('.view svg').getBoundingClientRect().width;
      const before = width();
      page.querySelector('[data-zoom=in]').click();
      const shown = page.querySelector('.view').textContent.includes('<script>');
      document.body.textContent = JSON.stringify([page.title, width() / before, shown, page.querySelectorAll('svg').length]);
    "></iframe>""",
    )
    quiet = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    quiet += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    quiet += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *quiet, "--allow-file-access-from-files", "--dump-dom", (tmp_path / "probe.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, timeout=120, check=True).stdout.decode()
    title, zoom, label_is_text, pictures = json.loads(re.search(r"<body>(\[.*\])", shown)[1])
    assert (title, zoom, label_is_text) == ("m.rel: reliability report", pytest.approx(1.5, 0.01), True)
    assert pictures >= 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "part"),
    [
        ("reactor_upgrades", "Investment"),
        ("routes", "Routes from 24 to 1"),
        ("frigate", "Survivability"),
        ("fleet", "Fleet wing"),
        ("standby", "Markov chain generators"),
        ("rockfall", "Strikes rockfall"),
        ("tank_fire", "Event trees"),
        ("shutdown", "Uncertainty"),
    ],
)
def test_a_report_has_the_studies_of_its_model(tmp_path, example, part):
    reliab.load(EXAMPLES / f"{example}.rel").report(tmp_path / "m.html")
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert re.search(f"(<h3>|</span> ){part}</h", page)
    assert "Left out" not in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "in_the_picture", "in_the_text", "absent"),
    [
        ("data_centre", "Zone × 3", "<h3>Minimal cut sets", "Dynamic gates"),
        ("standby_plant", "FDEP", "crew fitters: size = staff", "<h3>Minimal cut sets"),
    ],
)
def test_the_report_and_the_preview_of_parts_and_dynamic_gates(tmp_path, example, in_the_picture, in_the_text, absent):
    model = reliab.load(EXAMPLES / f"{example}.rel")
    model.report(tmp_path / "m.html")
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert in_the_picture in model._repr_svg_()
    assert [words in page for words in (in_the_picture, in_the_text, absent, "Left out")] == [True, True, False, False]
