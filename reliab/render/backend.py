"""Running Graphviz: the `dot` program if there is one, else the copy inside the pygraphviz wheel."""

import shutil
import subprocess
import sys

import graphviz

from reliab.errors import ReliabError

# In a process of its own, Graphviz can be interrupted, and its C library cannot write on the user's terminal.
_BUNDLED = """
import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
sys.stdout.buffer.write(graph.draw(format=sys.argv[2], prog=sys.argv[1]))
"""


def render(source: str, layout: str, output_format: str) -> bytes:
    if shutil.which("dot"):
        try:
            drawn: bytes = graphviz.pipe(
                "neato" if layout == "nop2" else layout, output_format, source.encode(), quiet=True
            )
            if drawn:
                return drawn
        except (subprocess.CalledProcessError, graphviz.ExecutableNotFound, OSError):
            pass  # some installations lack a layout or a format
    command = [sys.executable, "-P", "-c", _BUNDLED, layout, output_format]
    done = subprocess.run(command, input=source.encode(), capture_output=True, check=False)
    if done.returncode or not done.stdout:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or f"exit code {done.returncode}"
        raise ReliabError(f"Graphviz could not draw the picture: {cause}")
    return done.stdout


def unprintable(text: str) -> list[str]:
    """The characters of `text` that no font here has, where fontconfig can tell."""
    foreign = sorted({character for character in text if ord(character) > 0x24F and character.isalpha()})
    if not foreign or not sys.platform.startswith("linux") or not shutil.which("fc-list"):
        return []
    samples = {ord(character) >> 11: character for character in foreign}.values()  # fonts cover whole scripts
    return [
        character
        for character in samples
        if not subprocess.run(["fc-list", f":charset={ord(character):x}"], capture_output=True, check=False).stdout
    ]
