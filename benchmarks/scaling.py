"""Generated models of 10,000 and 100,000 events, from text to answer; and the command line's start."""

import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from common import in_fresh_process, peak_gigabytes, row, timed

import reliab


def plant(events: int) -> str:
    """Units of ten events that share one among their trains, under a tree of gates."""
    draw = random.Random(0)
    lines = [f"event e{i} = {draw.uniform(1e-4, 1e-2):.3g}" for i in range(events)]
    level = [f"unit{start}" for start in range(0, events, 10)]
    for start, name in zip(range(0, events, 10), level, strict=True):
        trains = [
            f"e{start} or e{start + i} or (e{start + i + 1} and e{start + draw.randrange(1, 10)})" for i in (1, 4, 7)
        ]
        lines.append(f"gate {name} = atleast(2, {', '.join(trains)})")
    while len(level) > 1:
        groups = [level[start : start + 4] for start in range(0, len(level), 4)]
        level = [f"g{len(lines) + i}" for i in range(len(groups))]
        lines += [
            f"gate {name} = {draw.choice([' or ', ' or ', ' and ']).join(group)}"
            for name, group in zip(level, groups, strict=True)
        ]
    return "\n".join([*lines, f"gate top = {level[0]}"])


def line(events: int) -> str:
    """One module: any three neighbours in a row."""
    lines = [f"event e{i} = 0.01" for i in range(events)]
    return "\n".join(
        [*lines, "gate top = " + " or ".join(f"(e{i} and e{i + 1} and e{i + 2})" for i in range(events - 2))]
    )


def solve(text: str) -> tuple[float, float]:
    return timed(lambda: reliab.loads(text).probability("top"))[0], peak_gigabytes()


def main() -> None:
    row("model", "10,000 s", "100,000 s", "x time", "GB", "x memory")
    for make in (plant, line):
        (small, little), (large, much) = (in_fresh_process(solve, make(events)) for events in (10_000, 100_000))
        row(make.__name__, small, large, large / small, much, much / little)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "small.rel").write_text(plant(20))
        program = shutil.which("reliab", path=Path(sys.executable).parent) or "reliab"
        commands = [[program, "query", f"{folder}/small.rel"], [sys.executable, "-c", "import numpy"]]
        rounds = [
            [timed(subprocess.run, command, capture_output=True, check=True)[0] for command in commands]
            for _ in range(21)
        ]
    ours, numpy = (sorted(each)[10] for each in zip(*rounds, strict=True))
    print(f"command line {ours:.3f} s, import numpy {numpy:.3f} s, ratio {ours / numpy:.2f}")


if __name__ == "__main__":
    main()
