"""Running Graphviz: the `dot` program if there is one, else the copy inside the pygraphviz wheel."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from reliab.diagrams.canvas import Point
from reliab.errors import ReliabError, name_list, warn
from reliab.watch import tick

FIXED_LAYOUT = "nop2"  # the layout that keeps the positions which nodes and edges are given

_POLL_SECONDS = 0.2  # how often the time limit and the progress display get a turn while Graphviz runs
_LAST_LATIN = 0x24F  # letters up to this code point are taken to be in every font
_BLOCK_SIZE = 2048  # code points; fonts cover whole scripts, so one letter is looked up for each such block

# In a process of its own, Graphviz can be interrupted, and its C library cannot write on the user's terminal.
_BUNDLED = """
import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
sys.stdout.buffer.write(graph.draw(format=sys.argv[2], prog=sys.argv[1]))
"""

# The same for many graphs, each in a file of a folder. It writes `name.format` beside each, as `dot -O` does.
_BUNDLED_MANY = """
import pathlib, sys, pygraphviz
for path in sorted(pathlib.Path(sys.argv[3]).glob("*.gv")):
    graph = pygraphviz.AGraph(string=path.read_bytes().decode())
    pathlib.Path(f"{path}.{sys.argv[2]}").write_bytes(graph.draw(format=sys.argv[2], prog=sys.argv[1]))
    graph.close()
"""
_MOST_AT_ONCE = 200  # graphs for one process; their names must fit on a command line


def render(source: str, layout: str, output_format: str) -> bytes:
    """What Graphviz makes of the DOT in `source`, with one of its layouts and output formats."""
    commands = [[sys.executable, "-P", "-c", _BUNDLED, layout, output_format]]
    if dot := shutil.which("dot"):  # some installations lack a layout or a format, so the other is tried too
        engine = "neato" if layout == FIXED_LAYOUT else layout
        commands.insert(0, [dot, "-q", f"-K{engine}", f"-T{output_format}"])
    for command in commands:
        output, complaint = _run(command, source.encode())
        if output:
            return output
    raise ReliabError(f"Graphviz could not draw the picture: {complaint or 'it wrote nothing'}")


def render_fixed(sources: Sequence[str], output_format: str) -> list[bytes]:
    """What Graphviz makes of each of many graphs whose positions are fixed, without a process for each."""
    outputs = []
    for start in range(0, len(sources), _MOST_AT_ONCE):
        try:
            with tempfile.TemporaryDirectory() as folder:
                outputs += _render_in(Path(folder), sources[start : start + _MOST_AT_ONCE], output_format)
        except OSError as error:
            raise ReliabError(f"Graphviz could not draw the pages: {error}") from None
    return outputs


def _render_in(folder: Path, sources: Sequence[str], output_format: str) -> list[bytes]:
    inputs = [folder / f"{number}.gv" for number in range(len(sources))]
    outputs = [Path(f"{path}.{output_format}") for path in inputs]
    for path, source in zip(inputs, sources, strict=True):
        path.write_bytes(source.encode())
    commands = [[sys.executable, "-P", "-c", _BUNDLED_MANY, FIXED_LAYOUT, output_format, str(folder)]]
    if dot := shutil.which("dot"):
        commands.insert(0, [dot, "-q", "-Kneato", f"-T{output_format}", "-O", *map(str, inputs)])
    for command in commands:
        _, complaint = _run(command, b"")
        if not complaint and all(path.exists() for path in outputs):
            return [path.read_bytes() for path in outputs]
    raise ReliabError(f"Graphviz could not draw the pages: {complaint or 'it wrote nothing'}")


def _run(command: list[str], source: bytes) -> tuple[bytes, str]:
    """The output of `command`. If it failed, that is empty, and there is a line to give as the reason."""
    tick("laying out a diagram")
    try:
        with tempfile.TemporaryFile() as stdin:
            stdin.write(source)
            stdin.seek(0)
            with subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
                output, errors = _wait(process)
    except OSError as error:
        return b"", str(error)
    if process.returncode != 0:
        last_line = errors.decode(errors="replace").strip().split("\n")[-1]
        return b"", last_line or f"exit code {process.returncode}"
    return output, ""


def _wait(process: subprocess.Popen[bytes]) -> tuple[bytes, bytes]:
    """The standard output and error of `process`. It is killed if the time runs out or the user interrupts."""
    try:
        while True:
            try:
                return process.communicate(timeout=_POLL_SECONDS)
            except subprocess.TimeoutExpired:
                pass
            tick()
    finally:
        process.kill()


def warn_of_missing_fonts(text: str) -> None:
    """Warn if a PNG or a PDF with `text` would lack some of its letters."""
    if missing := unprintable(text):
        warn(f"no font here has {name_list(missing)}; install one, such as Noto Sans CJK, or draw to SVG")


def unprintable(text: str) -> list[str]:
    """Samples of the letters in `text` that no font on this machine has. Empty where fontconfig cannot tell."""
    letters = sorted({character for character in text if ord(character) > _LAST_LATIN and character.isalpha()})
    if not letters or not sys.platform.startswith("linux") or not shutil.which("fc-list"):
        return []
    samples = {ord(letter) // _BLOCK_SIZE: letter for letter in letters}
    return [letter for letter in samples.values() if not _has_font(letter)]


def _has_font(letter: str) -> bool:
    fonts = subprocess.run(["fc-list", f":charset={ord(letter):x}"], capture_output=True, check=False)
    return bool(fonts.stdout)


def laid_out(source: str, layout: str) -> dict[str, Any]:
    """Graphviz's JSON for a graph that it has laid out: its nodes are under `objects`, and its edges under `edges`."""
    placed: dict[str, Any] = json.loads(render(source, layout, "json0"))
    return placed


def point(pair: str) -> Point:
    """The point that Graphviz writes as `x,y`, turned so that y grows downward."""
    x, y = pair.split(",")
    return float(x), -float(y)


def spline(position: str) -> tuple[list[Point], Point | None]:
    """The control points in the `pos` of an edge, and the tip of its arrow if it has one."""
    words = position.split()
    tip = None
    if words[0].startswith(("s,", "e,")):  # an arrow at the start or at the end
        tip = point(words.pop(0)[2:])
    return [point(word) for word in words], tip
