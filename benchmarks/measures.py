"""Measures over time, each from the text to the answer, beside a plain way to get the same figure with scipy or SCRAM.

python benchmarks/measures.py
"""

import re
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
from common import data, in_fresh_process, require_close, row, scram, timed
from scipy import integrate, stats

import reliab

YEAR = 8760
SAFETY_FUNCTION = """
mission 10 years
param sensor_rate = lognormal(5e-7 per hour, 3)
param valve_rate = lognormal(2e-6 per hour, 3)
param logic_rate = lognormal(1e-6 per hour, 3)
common_cause sensors [s1, s2, s3] { total = tested(sensor_rate, 12 months), beta = 5%, by_rate = true }
event valve = tested(valve_rate, 12 months, coverage = 70%)
event logic = repairable(logic_rate, mttr = 8 hours)
gate no_trip = atleast(2, s1, s2, s3) or valve or logic
param pfd = average(P(no_trip))
"""


def tested_tree(folder: Path, intervals: list[str], more: str) -> Path:
    """baobab1, with a rate and one of the intervals for each event."""
    reliab.load(data("aralia", "baobab1.xml")).convert(path := folder / "tree.rel")
    count = iter(range(10**6))

    def law(match: re.Match[str]) -> str:
        n = next(count)
        return f"{match[1]}tested({1 + n % 7}e-6 per hour, {intervals[n % 3]}, first = {intervals[n % 3]}{more})"

    path.write_text("mission 10 years\n" + re.sub(r"(?m)^(event \S+ = )\S+", law, path.read_text()))
    return path


def average_of(path: Path) -> tuple[float, float]:
    return timed(lambda: (model := reliab.load(path)).value(f"average(P({model.top_events[0]}))"))


def average(name: str, intervals: list[str], more: str) -> None:
    """SCRAM's `--sil` takes the average by steps of one hour. Ours is checked by the midpoint rule on fine steps."""
    with tempfile.TemporaryDirectory() as folder:
        path = tested_tree(Path(folder), intervals, more)
        seconds, found = in_fresh_process(average_of, path)
        model = reliab.load(path)
        steps = 13 * 2**14
        curve = model.probability(model.top_events[0], time=(np.arange(steps) + 0.5) * 10 * YEAR / steps)
        require_close(name, found, curve.mean(), 1e-4)
        model.convert(xml := Path(folder, "tree.xml"))
        xml.write_text(re.sub(r'<parameter name="mission[^>]*>', "<system-mission-time/>", xml.read_text()))
        peer = scram(xml, "--probability", "1", "-l", "1", "--sil", "1", "--mission-time", "87600", "--time-step", "1")
    row(name, seconds, peer, peer and seconds / peer)


def spread_of(samples: int) -> tuple[float, float]:
    return timed(lambda: reliab.loads(SAFETY_FUNCTION).uncertainty("pfd", samples=samples).point_value)


def pfd_by_scipy(sensor: float, valve: float, logic: float) -> float:
    def down(t: float) -> float:
        alone, common = (np.exp(-share * sensor * (t % YEAR)) for share in (0.95, 0.05))
        valve_works = np.exp(-valve * (0.7 * (t % YEAR) + 0.3 * t))
        logic_down = logic / (logic + 1 / 8) * -np.expm1(-(logic + 1 / 8) * t)
        return 1 - common * alone**2 * (3 - 2 * alone) * valve_works * (1 - logic_down)

    edges = [0, 200, *range(YEAR, 11 * YEAR, YEAR)]
    return sum(integrate.quad(down, a, b, epsabs=0, epsrel=1e-9)[0] for a, b in pairwise(edges)) / edges[-1]


def uncertainty(samples: int = 1000) -> None:
    """The peer is scipy's `quad` on the closed form, once for each sample."""
    seconds, found = in_fresh_process(spread_of, samples)
    require_close("pfd", found, pfd_by_scipy(5e-7, 2e-6, 1e-6), 1e-9)
    rates = np.random.default_rng(0).lognormal(0, 0.67, (samples, 3)) * [5e-7, 2e-6, 1e-6]
    peer, _ = timed(lambda: [pfd_by_scipy(*each) for each in rates])
    row("1,000 samples of pfd", seconds, peer, seconds / peer)


def mean_life_of(parts: int, needed: int) -> tuple[float, float, float]:
    events = "".join(f"event e{i} = exponential(1e-4 per hour)\n" for i in range(parts))
    vote = f"gate top = atleast({needed}, {', '.join(f'e{i}' for i in range(parts))})"
    loading, model = timed(reliab.loads, events + vote)
    return loading, *timed(model.value, "mttf(top)")


def mean_life(parts: int = 10_000, needed: int = 5000) -> None:
    """The peer is scipy's `quad` on the binomial distribution, which has no model to read."""
    loading, seconds, found = in_fresh_process(mean_life_of, parts, needed)
    require_close("mttf", found, sum(1e4 / working for working in range(parts, parts - needed, -1)), 1e-9)
    peer, _ = timed(integrate.quad, lambda t: stats.binom.cdf(needed - 1, parts, -np.expm1(-t / 1e4)), 0, 2e4)
    row("mttf of 10,000 parts", loading + seconds, peer, (loading + seconds) / peer, f"{loading:.2f} s of it loading")


if __name__ == "__main__":
    row("", "reliab s", "peer s", "ratio")
    average("baobab1, tested", ["1 month", "3 months", "1 year"], "")
    average("the same, with repair", ["(1 year / 26)", "1000 hours", "1 year"], ", mttr = 8 hours")
    uncertainty()
    mean_life()
