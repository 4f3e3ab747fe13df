"""Results as tables and as JSON."""

import json
from collections.abc import Sequence
from typing import Any

from reliab.analyses.results import Result, Verdict, heading, outcome_rows
from reliab.errors import display_width, printable


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def result_json(result: Result) -> dict[str, Any]:
    fields = ("target", "probability", "distribution", "engine", "given", "time", "label")
    return {field: getattr(result, field) for field in fields}


def verdict_json(verdict: Verdict) -> dict[str, Any]:
    return {field: getattr(verdict, field) for field in ("requirement", "passed", "left", "right", "label", "place")}


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Columns are never wrapped or cut, so a name or a number is always whole. Empty columns are left out."""
    columns = [[printable(cell) for cell in column] for column in zip(header, *rows, strict=True) if any(column[1:])]
    widths = [max(map(display_width, column)) for column in columns]
    for number, row in enumerate(zip(*columns, strict=True)):
        print("  ".join(cell + " " * (w - display_width(cell)) for cell, w in zip(row, widths, strict=True)).rstrip())
        if number == 0:
            print("  ".join("-" * width for width in widths))


def print_results(results: Sequence[Result]) -> None:
    rows = []
    for result in results:
        time = "" if result.time is None else f"{result.time:.9g} h"
        titles = [heading(result), f"  {result.label}" if result.label else ""]
        for line, (word, number) in enumerate(outcome_rows(result)):
            first = line == 0
            rows.append([titles[line] if line < 2 else "", word, number, time * first, result.engine * first])
    print_table(["Query", "Outcome", "Probability", "Time", "Engine"], rows)


def print_verdicts(verdicts: Sequence[Verdict]) -> None:
    rows = [
        [
            "holds" if verdict.passed else "FAILS",
            verdict.requirement,
            f"{verdict.left:.12g}",
            verdict.label,
            "" if verdict.passed else verdict.place,
        ]
        for verdict in verdicts
    ]
    print_table(["Assert", "Requirement", "Left side", "Label", "Where"], rows)
    failed = sum(not verdict.passed for verdict in verdicts)
    print(f"\n{len(verdicts) - failed} of {len(verdicts)} asserts hold" + (f"; {failed} FAILED" if failed else ""))
