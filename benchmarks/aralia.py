"""The Aralia fault trees, from file to answer in one process, beside SCRAM.

python benchmarks/aralia.py [--shuffle SEED] [--nus9601]
"""

import argparse
import random
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from common import data, expected, in_fresh_process, peak_gigabytes, require_close, row, scram, timed

import reliab

HARDEST = "nus9601"


def shuffled(path: Path, folder: Path, seed: int) -> Path:
    """The same tree with new names, and its definitions and inputs in a new order."""
    tree, draw = ElementTree.parse(path), random.Random(seed)
    named = [element for element in tree.iter() if element.tag.endswith(("gate", "event"))]
    names = sorted({element.attrib["name"] for element in named})
    new = dict(zip(names, draw.sample(range(len(names)), len(names)), strict=True))
    for element in named:
        element.set("name", f"n{new[element.attrib['name']]}")
    for element in tree.iter():
        if element.tag in ("and", "or", "atleast", "xor", "define-fault-tree", "model-data"):
            element[:] = draw.sample(list(element), len(element))
    tree.write(folder / path.name)
    return folder / path.name


def solve(path: Path) -> reliab.Result:
    model = reliab.load(path)
    return model.query(model.top_events[0])


def solve_all(paths: list[Path]) -> tuple[list[tuple[float, reliab.Result]], float]:
    return [timed(solve, path) for path in paths], peak_gigabytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shuffle", type=int, metavar="SEED")
    parser.add_argument("--nus9601", action="store_true", help="also solve the tree that SCRAM cannot")
    options = parser.parse_args()
    right = {entry["tree"]: float(entry["probability"]) for entry in expected("aralia")}
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: data("aralia", f"{name}.xml") for name in right}
        if options.shuffle is not None:
            paths = {name: shuffled(path, Path(folder), options.shuffle) for name, path in paths.items()}
        hardest = paths.pop(HARDEST)
        found, memory = in_fresh_process(solve_all, list(paths.values()))
        row("tree", "reliab s", "SCRAM s", "ratio", "engine")
        ours = theirs = worst = 0.0
        for (name, path), (seconds, result) in zip(paths.items(), found, strict=True):
            require_close(name, result.probability, right[name], 1e-9)
            peer = scram(path, "--probability", "1", "-l", "1", timeout=300)
            row(name, seconds, peer, peer and seconds / peer, result.engine)
            if peer:
                ours, theirs, worst = ours + seconds, theirs + peer, max(worst, seconds / peer)
        row("those both solve", ours, theirs, ours / theirs)
        print(f"worst ratio {worst:.2f}; peak memory {memory:.2f} GB")
        if options.nus9601:
            ((seconds, result),), memory = in_fresh_process(solve_all, [hardest])
            require_close(HARDEST, result.probability, right[HARDEST], 1e-7)
            share = f"{seconds / theirs:.2f} of SCRAM's total"
            print(f"{HARDEST}: {result.probability:.9g} in {seconds:.1f} s, {share}; {memory:.2f} GB")


if __name__ == "__main__":
    main()
