"""10,000 vectors of probabilities, beside SCRAM's uncertainty analysis with 10,000 trials on the same distributions."""

import re
import tempfile
from pathlib import Path

import numpy as np
from common import data, require_close, row, scram, timed

import reliab

CASES = 10_000
DEVIATE = r'<uniform-deviate><float value="0"/><mul><float value="2"/>\g<0></mul></uniform-deviate>'


def batch(path: Path) -> tuple[float, float]:
    """The mean, and the seconds that the query alone takes, compiling included."""
    model, draw = reliab.load(path), np.random.default_rng(0)
    events = re.findall(r'<define-basic-event name="([^"]+)">\s*<float value="([^"]+)"', path.read_text())
    params = {name: draw.uniform(0, 2 * float(p), CASES) for name, p in events}
    seconds, found = timed(model.probability, model.top_events[0], params=params)
    return float(found.mean()), seconds


def main() -> None:
    row("tree", "arrays s", "LHS s", "SCRAM s", "x arrays", "x LHS", "x query")
    for name in ("baobab1", "edf9202", "jbd9601"):
        path = data("aralia", f"{name}.xml")
        with tempfile.TemporaryDirectory() as folder:
            uncertain = Path(folder, path.name)
            uncertain.write_text(re.sub(r"<float [^>]*/>", DEVIATE, path.read_text()))
            arrays, (mean, query) = timed(batch, path)
            sampled, found = timed(lambda file=uncertain: reliab.load(file).uncertainty(samples=CASES))
            peer = scram(uncertain, "--uncertainty", "1", "--num-trials", str(CASES), "-l", "1")
        for value in (mean, found.mean.value):
            require_close(name, value, found.point_value, 0.05)  # the probability is linear in each event's
        row(name, arrays, sampled, peer, *(peer and peer / ours for ours in (arrays, sampled, query)))


if __name__ == "__main__":
    main()
