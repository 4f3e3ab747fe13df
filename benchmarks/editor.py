"""How soon `reliab lsp` answers in a file of 1,000 lines, through a real client on standard input and output.

Faults are timed from sending an edit to receiving the diagnostics of that version. The run fails if any of those takes
more than half a second. It needs no public models.
"""

import asyncio
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Awaitable
from pathlib import Path
from typing import Any

from common import row
from lsprotocol import types
from pygls.lsp.client import LanguageClient

LINES = 1000
ROUNDS = 10
GOAL = 0.5  # seconds
EDITS = {  # what takes the place of a line, and how many errors that makes
    "faults: unknown name": ("gate spare_line = pmup_1 or power", 1),
    "faults: syntax": ("gate spare_line = (pump_1 or", 1),
    "faults: mended": ("gate spare_line = pump_1 or power", 0),
}


def model_lines() -> list[str]:
    """Trains of laws, tables, parts and gates, which share their power."""
    lines = ["mission 1 year", "event power = 0.001", "component Valve(supply, p = 0.01) {", "  event stuck = p"]
    lines += ["  gate shut = stuck or supply", "}"]
    trains = (LINES - len(lines) - 1) // 9
    for i in range(trains):
        lines += [
            f"param rate_{i} = {i + 1}e-6 per hour",
            f'event pump_{i} = exponential(rate_{i}) "Pump {i} fails"',
            f"event motor_{i} = repairable(1e-4 per hour, mttr = 8 hours)",
            f"part valve_{i} = Valve(supply = power)",
            f"node alarm_{i} given pump_{i} {{",
            "  true: 0.02",
            "  false: 0.001",
            "}",
            f"gate train_{i} = atleast(2, pump_{i}, motor_{i}, alarm_{i}) or valve_{i}.shut",
        ]
    lines += ["# padding"] * (LINES - len(lines) - 2)
    return [*lines, "gate top = " + " or ".join(f"train_{i}" for i in range(trains))]


async def measure(path: Path) -> dict[str, list[float]]:
    client = LanguageClient("benchmark", "1")
    published: asyncio.Queue[types.PublishDiagnosticsParams] = asyncio.Queue()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: published.put_nowait(params))
    times: dict[str, list[float]] = defaultdict(list)
    uri, lines, version = path.as_uri(), model_lines(), 0

    async def timed(name: str, work: Awaitable[Any]) -> Any:
        start = time.perf_counter()
        result = await work
        times[name].append(time.perf_counter() - start)
        return result

    async def faults(errors: int) -> None:
        while (last := await published.get()).version != version:
            pass
        if sum(each.severity == types.DiagnosticSeverity.Error for each in last.diagnostics) != errors:
            sys.exit(f"these are not {errors} errors: {last.diagnostics}")

    async def start() -> None:
        await client.start_io(sys.executable, "-m", "reliab", "lsp")
        await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
        item = types.TextDocumentItem(uri, "rel", version, "\n".join(lines))
        client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        await faults(0)

    async def edit(text: str, errors: int) -> None:
        identifier = types.VersionedTextDocumentIdentifier(version=version, uri=uri)
        change = types.TextDocumentContentChangeWholeDocument(text)
        client.text_document_did_change(types.DidChangeTextDocumentParams(identifier, [change]))
        await faults(errors)

    await timed("start to first faults", start())
    document = types.TextDocumentIdentifier(uri)
    top = {"text_document": document, "position": types.Position(LINES - 1, 6)}
    use = {"text_document": document, "position": types.Position(LINES - 1, 12)}
    for turn in range(ROUNDS):
        place = 6 + 9 * 10 * turn  # between two trains
        for name, (line, errors) in EDITS.items():
            version += 1
            await timed(name, edit("\n".join([*lines[:place], line, *lines[place:]]), errors))
        await timed("completion", client.text_document_completion_async(types.CompletionParams(**use)))
        hover = await timed("hover on the top", client.text_document_hover_async(types.HoverParams(**top)))
        if "P(top) = " not in hover.contents.value:
            sys.exit(f"the hover has no probability: {hover.contents.value}")
        await timed("definition", client.text_document_definition_async(types.DefinitionParams(**use)))
        await timed("rename", client.text_document_rename_async(types.RenameParams(new_name="first", **use)))
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        times = asyncio.run(measure(Path(folder, "plant.rel")))
    row("seconds", "median", "slowest")
    for name, seconds in times.items():
        row(name, statistics.median(seconds), max(seconds))
    if max(max(times[name]) for name in EDITS) > GOAL:
        sys.exit(f"faults took more than {GOAL} s")


if __name__ == "__main__":
    main()
