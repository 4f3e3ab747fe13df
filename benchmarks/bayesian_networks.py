"""Load a BIF file and find all marginals under its evidence, beside pyAgrum's LazyPropagation."""

import json
import resource
from concurrent.futures.process import BrokenProcessPool

from common import data, expected, in_fresh_process, row, timed


def with_reliab(path: str, evidence: dict[str, str]) -> tuple[float, dict[str, list[float]]]:
    import reliab

    seconds, found = timed(lambda: reliab.load(path).marginals(evidence))
    return seconds, {name: list(states.values()) if "true" not in states else [] for name, states in found.items()}


def with_pyagrum(path: str, evidence: dict[str, str]) -> tuple[float, dict[str, list[float]]]:
    import pyagrum

    def solve() -> dict[str, list[float]]:
        network = pyagrum.loadBN(path)
        inference = pyagrum.LazyPropagation(network)
        inference.setEvidence(evidence)
        inference.makeInference()
        return {name: inference.posterior(name).tolist() for name in network.names()}

    resource.setrlimit(resource.RLIMIT_AS, (12 * 10**9, 12 * 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    return timed(solve)


def main() -> None:
    row("network", "reliab s", "pyAgrum s", "ratio", "differ by")
    ours = theirs = 0.0
    for entry in expected("bn"):
        question = str(data("bn", entry["file"])), json.loads(entry["evidence"])
        seconds, found = in_fresh_process(with_reliab, *question)
        try:
            peer, other = in_fresh_process(with_pyagrum, *question)
        except (BrokenProcessPool, MemoryError, RuntimeError):
            row(entry["file"], seconds, None)
            continue
        difference = max(abs(a - b) for name in found for a, b in zip(found[name], other[name], strict=False))
        row(entry["file"], seconds, peer, seconds / peer, f"{difference:.0e}")
        ours, theirs = ours + seconds, theirs + peer
    row("those both solve", ours, theirs, ours / theirs)


if __name__ == "__main__":
    main()
