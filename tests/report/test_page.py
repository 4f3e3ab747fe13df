"""The HTML report, as text and in a browser."""

import hashlib
import json
import math
import os
import re
import shutil
import subprocess
from pathlib import Path

import pypdf
import pytest

import reliab

from support.common import EXAMPLES

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
LABEL = "<script>document.title = 'ran'</script> $x$"


def in_chromium(*arguments):
    """What Chromium prints. Its profile is in the working directory."""
    quiet = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    quiet += ["--disable-component-update", "--disable-sync", f"--user-data-dir={Path('profile').absolute()}"]
    quiet += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    return subprocess.run([CHROMIUM, *quiet, *arguments], capture_output=True, timeout=120, check=True).stdout.decode()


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
      page.querySelector('details').open = true;
      const before = width();
      page.querySelector('[data-zoom=in]').click();
      const shown = page.querySelector('.view').textContent.includes('<script>');
      const search = page.getElementById('find'), number = page.querySelector('td.number'), rounded = number.textContent;
      const marked = () => [...new Set([...page.querySelectorAll('.found')].map((card) => card.dataset.name))];
      search.value = 'SEVERE st';
      search.dispatchEvent(new Event('input'));
      const byLabel = marked();
      [...page.querySelectorAll('td a')].find((link) => link.textContent == 'valve').click();
      page.getElementById('digits').click();
      const seen = [byLabel, marked(), rounded, number.textContent];
      document.body.textContent = JSON.stringify([page.title, width() / before, shown, page.querySelectorAll('svg').length, seen]);
    "></iframe>""",
    )
    shown = in_chromium("--allow-file-access-from-files", "--dump-dom", (tmp_path / "probe.html").as_uri())
    title, zoom, label_is_text, pictures, seen = json.loads(re.search(r"<body>(\[.*\])", shown)[1])
    assert (title, zoom, label_is_text) == ("m.rel: reliability report", pytest.approx(1.5, 0.01), True)
    assert pictures >= 4
    by_label, by_link, rounded, full = seen
    assert (by_label, by_link, rounded) == (["storm"], ["valve"], f"{float(full):.4g}")
    assert len(full) > len(rounded)


@pytest.mark.slow
@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_every_printed_sheet_is_legible(write):
    """A browser shrinks all sheets if anything is wider than the paper, so long names are the hard case."""
    names = [f"{'failure_of_the_redundant_' * (i % 4 + 1)}{i}" for i in range(12)]
    lines = [
        f'event {name} = exponential({i + 1}e-5 per hour) "{"A long label " * i}" source "{"x" * 90}"'
        for i, name in enumerate(names)
    ]
    lines += ["title \"Tank </style> 'one'\"; mission 1 year", f"gate top = atleast(2, {', '.join(names)})"]
    lines += ["param often = frequency(top); assert often < 1 per year"]
    reliab.load(write("m.rel", "\n".join(lines))).report("m.html")
    in_chromium("--no-pdf-header-footer", "--print-to-pdf=m.pdf", Path("m.html").absolute().as_uri())
    sizes = []

    def note_size(text, matrix, text_matrix, _, size):
        if text.strip():
            sizes.append(size * math.hypot(*text_matrix[:2]) * math.hypot(*matrix[:2]))

    texts = [sheet.extract_text(visitor_text=note_size) for sheet in pypdf.PdfReader("m.pdf").pages]
    assert min(sizes) >= 6
    assert all("Tank </style> 'one'" in text and f"of {len(texts)}" in text for text in texts)


def test_every_event_is_in_the_pages_and_every_link_leads_somewhere(write):
    events = "; ".join(f"event e[{i}] = 0.01" for i in range(150))
    gates = "; ".join(f"gate g[{i}] = e[{3 * i}] and e[{3 * i + 1}] and e[{3 * i + 2}]" for i in range(50))
    model = reliab.loads(f"{events}; {gates}; gate top = series(g[*])")
    model.report(write("m.html", ""))
    page = Path("m.html").read_text(encoding="utf-8")
    assert set(re.findall(r'data-name="([^"]*)"', page)) == set(model.variables)
    assert (
        {"page-1", "page-2"} < set(re.findall(r'<a href="#([^"]*)"', page)) <= set(re.findall(r' id="([^"]*)"', page))
    )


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


def test_a_model_without_a_mission_has_its_pages(tmp_path):
    text = "event a = exponential(1e-3); event b = 0.1; gate top = a or b; assert P(top at 5 hours) < 1; query b"
    reliab.loads(text).report(tmp_path / "m.html")
    assert 'data-name="top"' in (tmp_path / "m.html").read_text(encoding="utf-8")
