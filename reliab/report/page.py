"""One HTML file that holds a model's results and needs nothing else."""

import base64
import hashlib
import re
from collections.abc import Iterator, Sequence
from importlib import resources

from reliab.analyses.queries.compute import asked_at_the_mission
from reliab.analyses.queries.result import Run, verdicts_table
from reliab.diagrams.drawing import svg
from reliab.errors import ReliabError
from reliab.model.coupling import dynamic_gates
from reliab.model.dynamic import Rule
from reliab.model.specification import Specification
from reliab.model.spelling import spell, spell_rule
from reliab.output.plots import plotted
from reliab.output.results import AnalysisResult
from reliab.output.tables import ResultTable, as_html, escape
from reliab.report.contents import Section, sections
from reliab.request.cautions import cautions
from reliab.request.scenario import Scenario
from reliab.version import VERSION
from reliab.watch import seconds_left, watching

_MOST_ROWS = 25  # of a table that is cut short
_SPARED_ROWS = 10  # a table that is longer by no more than these is shown whole
_SECONDS_PER_SECTION = 60.0


def report(scenario: Scenario, found: Run, overrides: Sequence[str]) -> str:
    """The HTML of a model's report. `found` is its run, and `overrides` are the caller's changes to it, in words."""
    parts: list[tuple[str, str]] = []  # a heading and its HTML
    if found.asserts:
        table = as_html([verdicts_table(found.asserts)])
        parts.append(("Requirements", re.sub(r"<td ([^>]*)>(holds|FAILS)</td>", r'<td class="\2" \1>\2</td>', table)))
    if found.results:
        parts.append(("Results", as_html(Run(results=found.results, asserts=(), passed=True)._tables())))
    if doubts := cautions(scenario.values, asked_at_the_mission(scenario.values)):
        notes = [f"{doubt.message}; {doubt.hint}." for doubt in doubts]
        parts.append(("Warnings", as_html([ResultTable("", (), (), notes)])))
    parts.append(("Diagram", _diagram(scenario)))
    if scenario.specification.coupling.holders:
        parts.append(("Dynamic gates and rules", _dynamics(scenario.specification)))
    parts += [(section.title, "".join(_section(scenario, section))) for section in sections(scenario)]
    parts.append(("About this report", _provenance(scenario.specification, overrides)))
    files = scenario.specification.files
    return _page(files[0][0] if files else "Model", _banner(found), parts)


def _dynamics(specification: Specification) -> str:
    """The table of all dynamic gates and rules as they are written, of which a large diagram shows only some."""
    rows = []
    for definition in (specification.definitions[name] for name in specification.coupling.holders):
        if isinstance(definition, Rule):
            rows.append([spell_rule(definition), definition.label])
        else:
            gates = dynamic_gates(definition.formulas())
            rows += [[f"{definition.name}: {spell(gate)}", definition.label] for gate in gates]
    note = "Every figure in this report takes these into account. The events that they name may depend on each other."
    return as_html([ResultTable("", ("Gate or rule", "Label"), rows, [note])])


def _provenance(specification: Specification, overrides: Sequence[str]) -> str:
    """The table of what the report was made from, with the warnings of reading it."""
    facts = [[f"SHA-256 of {name}", digest] for name, digest in specification.files]
    facts.append(["Variables", f"{len(specification.variables):,}"])
    facts += [["Overridden", override] for override in overrides]
    facts.append(["Made by", f"reliab {VERSION}"])
    notes = [str(warning).partition("\n")[0] for warning in specification.warnings]
    return as_html([ResultTable("", (), facts, notes)])


def _banner(found: Run) -> str:
    """The verdict on all requirements together. Empty if the model has none."""
    if not found.asserts:
        return ""
    if failed := sum(not verdict.passed for verdict in found.asserts):
        return f'<p class="verdict FAILS">Requirements that FAIL: {failed} of {len(found.asserts)}</p>'
    return '<p class="verdict holds">Every requirement holds</p>'


def _page(title: str, banner: str, parts: Sequence[tuple[str, str]]) -> str:
    """The whole document. Its policy lets a browser run our one script, and load nothing."""
    style, script = (
        resources.files("reliab.report").joinpath(name).read_text("utf-8") for name in ("report.css", "report.js")
    )
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{allowed}'"
    contents = "".join(f'<li><a href="#part{i}">{escape(name)}</a></li>' for i, (name, _) in enumerate(parts))
    body = "\n".join(
        f'<section id="part{i}">\n<h2>{escape(name)}</h2>\n{html}\n</section>' for i, (name, html) in enumerate(parts)
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{escape(title)}: reliability report</title>
<style>{style}</style>
</head>
<body>
<header>
<h1>{escape(title)}</h1>
<p class="note">Reliability report. Figures are exact unless they say that they are simulated.</p>
{banner}
<nav><ol>{contents}</ol></nav>
</header>
{body}
<script>{script}</script>
</body>
</html>
"""


def _section(scenario: Scenario, section: Section) -> Iterator[str]:
    for name, analyse in section.analyses:
        if name:
            yield f"<h3>{escape(name)}</h3>"
        try:
            with watching(_SECONDS_PER_SECTION):
                yield _analysis(analyse())
        except ReliabError as error:
            yield _left_out(error)


def _left_out(error: ReliabError) -> str:
    """The note in place of a part that failed. That does not stop the rest, unless the time for all is up."""
    if seconds_left() <= 0:
        raise error
    first_line = str(error).partition("\n")[0]
    return f'<p class="note">Left out: {escape(first_line)}.</p>'


def _analysis(found: AnalysisResult) -> str:
    """The tables and the plot of one result. A curve is shown only as its plot."""
    html = as_html([_shortened(table) for table in found._tables() if not table.curve])
    if charts := found._charts():
        html += f'<figure class="plot">{_inline(plotted(charts, "svg").decode())}</figure>'
    return html


def _shortened(table: ResultTable) -> ResultTable:
    if not table.header or len(table.rows) <= _MOST_ROWS + _SPARED_ROWS:
        return table
    note = f"The first {_MOST_ROWS} of {len(table.rows):,} rows."
    return table._replace(rows=table.rows[:_MOST_ROWS], notes=[note, *table.notes])


def _diagram(scenario: Scenario) -> str:
    try:
        with watching(_SECONDS_PER_SECTION):
            picture = _inline(svg(scenario))
    except ReliabError as error:
        return _left_out(error)
    buttons = "".join(
        f'<button type="button" data-zoom="{step}">{word}</button>'
        for step, word in (("in", "Zoom in"), ("out", "Zoom out"), ("fit", "Fit"))
    )
    inside = f'<div class="tools">{buttons}</div><div class="view">{picture}</div>'
    caution = ""
    if scenario.specification.has_measures(*asked_at_the_mission(scenario.values)):
        caution = "<p>The figures in the diagram are those at one instant. For the measures over time, see above.</p>"
    return f'{caution}<figure class="diagram" aria-label="Diagram of the model">{inside}</figure>'


def _inline(picture: str) -> str:
    """An SVG file as an element of the page.

    Graphviz's titles would show internal names as tooltips, and matplotlib's style would reach the whole page.
    """
    picture = re.sub(
        r"<!--.*?-->|<title>.*?</title>|<style.*?</style>|<metadata>.*?</metadata>", "", picture, flags=re.S
    )
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", picture[picture.index("<svg") :], count=2)
