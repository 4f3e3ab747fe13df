"""The public dynamic fault trees beside Storm, each from the file to the probability of its top event at time 1.

python benchmarks/dynamic_trees.py [--reweigh SEED]

Storm runs through `stormpy`, with symmetry reduction and modularisation on, and is stopped after 10 s. Each tool gets
a fresh process for each file, and is timed after its imports. With `--reweigh`, every rate is multiplied by a factor of
its own, which takes away all symmetry; the answers are then checked against Storm's.
"""

import argparse
import multiprocessing
import random
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from common import data, expected, require_close, row, timed

_STORM_SECONDS = 10
_START_SECONDS = 5  # that a process may take before its clock starts


def by_reliab(path: Path) -> tuple[float, float]:
    import scipy.special  # noqa: F401  # reliab imports these on need

    import reliab
    import reliab.compiler.clusters.lowering
    import reliab.engines.clusters.process
    import reliab.formats.galileo.reader

    return timed(lambda: reliab.load(path).run(time=1).results[0].probability)


def by_storm(path: Path) -> tuple[float, float]:
    import stormpy
    from stormpy import dft

    def solve() -> float:
        environment = dft.DftEnvironment()
        environment.model_builder_environment.use_symmetry_reduction = True
        environment.analysis_environment.use_modularisation = True
        tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(path)))
        question = stormpy.parse_properties('Pmin=? [F<=1 "failed"]')
        return float(dft.analyze_dft(tree, question, environment=environment)[0])

    return timed(solve)


def within(seconds: float, tool: Callable[[Path], tuple[float, float]], path: Path) -> tuple[float, float] | None:
    """The seconds and the answer of `tool`, or None if it takes longer than `seconds`."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            result: Any = pool.apply_async(tool, (path,)).get(seconds + _START_SECONDS)
        except multiprocessing.TimeoutError:
            return None
    return result if result[0] <= seconds else None


def reweighed(path: Path, folder: str, seed: int) -> Path:
    draw = random.Random(seed)
    text = re.sub(r"lambda=(\S+)", lambda rate: f"lambda={float(rate[1]) * draw.uniform(0.5, 2)}", path.read_text())
    (new := Path(folder, path.name)).write_text(text)
    return new


def main(seed: int | None) -> None:
    row("", "reliab s", "Storm s", "ratio", widths=(26, 11, 11, 9))
    both, alone = [], []
    with tempfile.TemporaryDirectory() as folder:
        for tree in expected("dft"):
            name, path = tree["file"], data("dft", tree["file"])
            path = path if seed is None else reweighed(path, folder, seed)
            ours, storm = within(600, by_reliab, path), within(_STORM_SECONDS, by_storm, path)
            assert ours, name
            if seed is None:
                require_close(name, ours[1], float(tree["probability_at_1"]), 1e-8)
            elif storm and storm[1] > 1e-6:  # below that, Storm loses digits
                require_close(name, ours[1], storm[1], 1e-5)
            if storm:
                both.append((ours[0], storm[0]))
            else:
                alone.append(ours[0])
            row(name, ours[0], storm and storm[0], storm and ours[0] / storm[0], widths=(26, 11, 11, 9))
    total, peer = map(sum, zip(*both, strict=True))
    row(f"the {len(both)} that Storm solves", total, peer, total / peer, widths=(26, 11, 11, 9))
    row(f"the other {len(alone)}", float(sum(alone)), widths=(26, 11))
    row("the slowest file", max([*alone, *(seconds for seconds, _ in both)]), widths=(26, 11))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reweigh", type=int, metavar="SEED")
    main(parser.parse_args().reweigh)
