"""A report as one HTML file that needs nothing else."""

import base64
import hashlib
from collections.abc import Mapping
from importlib import resources

from reliab.diagrams.paging import WebPages
from reliab.output.plots import cut_to_height, plotted
from reliab.output.results import AnalysisResult
from reliab.output.tables import REPORT_DIGITS, ResultTable, escape
from reliab.report.document import Heading, Item, Note, Picture, Report
from reliab.report.page_pictures import anchors_in, inline, pages_html, picture_html
from reliab.report.page_tables import prose, table_html

_MOST_ROWS = 25  # of a ranking that is cut short
_SPARED_ROWS = 10  # one that is longer by no more than these is shown whole
_RANKINGS = ("Event", "Input", "Parameter")  # the first headings of the tables that have their largest rows first
_TALLEST_CHART = 11  # inches; a taller one would be printed too small to read
_LONGEST_FOOTER = 90  # letters


def page(report: Report) -> str:
    """The whole document. Its policy lets a browser run our one script, and load nothing."""
    style, script = (
        resources.files("reliab.report").joinpath(name).read_text("utf-8") for name in ("report.css", "report.js")
    )
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{allowed}'"
    drawn = [item for chapter in report.chapters for item in chapter.items if isinstance(item, WebPages)]
    anchors = anchors_in(drawn[0]) if drawn else {}
    chapters = []
    for number, (title, items) in enumerate(report.chapters, 1):
        html = "\n".join(_item(item, anchors) for item in items)
        chapters.append(
            f'<section id="part{number}">\n<h2><span>{number}</span> {escape(title)}</h2>\n{html}\n</section>'
        )
    body = "\n".join(chapters)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{escape(report.title)}: reliability report</title>
<style>{style}{_footer(report)}</style>
</head>
<body>
{_head(report)}
{body}
<script>{script}</script>
</body>
</html>
"""


def _head(report: Report) -> str:
    facts = "".join(f"<dt>{escape(caption)}</dt><dd>{escape(text)}</dd>" for caption, text in report.facts)
    summaries = "".join(f'<p class="summary {tone}">{escape(text)}</p>' for text, tone in report.summaries)
    links = (f'<a href="#part{number}">{escape(each.title)}</a>' for number, each in enumerate(report.chapters, 1))
    contents = "".join(f"<li>{link}</li>" for link in links)
    return f"""<header>
<p class="kind">Reliability report</p>
<h1>{escape(report.title)}</h1>
<dl>{facts}</dl>
<div>{summaries}</div>
<nav><ol>{contents}</ol></nav>
<p class="tools"><label><input type="checkbox" id="digits"> Show all digits</label></p>
</header>"""


def _footer(report: Report) -> str:
    """The rule that names the report on every printed sheet. Each letter is escaped, so that it stays text."""
    revision = "".join(f", revision {text}" for caption, text in report.facts if caption == "Revision")
    title = report.title if len(report.title) <= _LONGEST_FOOTER else report.title[: _LONGEST_FOOTER - 1] + "…"
    content = "".join(f"\\{ord(letter):06x}" for letter in title + revision[:_LONGEST_FOOTER])
    return f'@page {{ @bottom-left {{ content: "{content}"; }} }}'


def _item(item: Item, anchors: Mapping[str, str]) -> str:
    match item:
        case Heading():
            return f"<h3>{escape(item.text)}</h3>"
        case Note():
            return f'<p class="{"gap" if item.is_a_gap else "note"}">{prose(item.text)}</p>'
        case Picture():
            return picture_html(item)
        case WebPages():
            return pages_html(item)
        case ResultTable():
            return table_html(item, anchors)
    return _analysis(item, anchors)


def _analysis(found: AnalysisResult, anchors: Mapping[str, str]) -> str:
    """The tables and the charts of one result. A curve is shown only as its chart, if it has one."""
    charts = [cut_to_height(chart, _TALLEST_CHART) for chart in found._charts()]
    tables = [_shortened(table) for table in found._report_tables() if not (table.curve and charts)]
    parts = [table_html(table._replace(digits=REPORT_DIGITS), anchors) for table in tables]
    parts += [f'<figure class="plot">{inline(plotted([chart], "svg").decode())}</figure>' for chart in charts]
    return "\n".join(parts)


def _shortened(table: ResultTable) -> ResultTable:
    if not table.header or table.header[0] not in _RANKINGS or len(table.rows) <= _MOST_ROWS + _SPARED_ROWS:
        return table
    note = f"The first {_MOST_ROWS} of {len(table.rows):,} rows. The report as a workbook has them all."
    return table._replace(rows=table.rows[:_MOST_ROWS], notes=[note, *table.notes])
