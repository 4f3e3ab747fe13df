"""The Latin hypercube over a model's distributions, and the statistics of a target over it."""

import numpy as np

from reliab.analyses.estimates import FEWEST_RUNS, checked_seed, estimate
from reliab.analyses.uncertainty.result import Histogram, Uncertainty
from reliab.compiler.draws import Draws
from reliab.engines.machine.memory import show_bytes
from reliab.errors import Diagnostic, ReliabError, ResourceLimitError, warn
from reliab.laws.quantities import Array
from reliab.model.inspection import distributions_under
from reliab.model.spelling import spell
from reliab.output.charts import spans_decades
from reliab.request.checks import checked_count
from reliab.request.limits import limit_of
from reliab.request.scenario import Scenario, Target, axis_of, title_of

_QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_BYTES_PER_DRAW = 48  # the memory that is reckoned for one sample of one distribution
_LOWEST_UNIFORM, _HIGHEST_UNIFORM = 1e-300, 1 - 1e-16  # at 0 and 1, a quantile can be infinite
_BINS = 40  # of the histogram
_LEAST_RELATIVE_WIDTH, _LEAST_WIDTH = 1e-9, 1e-300  # of the histogram, for a target that hardly varies


def uncertainty(scenario: Scenario, target: Target, samples: int, seed: int) -> Uncertainty:
    """The mean, the quantiles and the histogram of `target` over `samples` draws of the model's distributions.

    The draws are a Latin hypercube: each distribution is cut into `samples` slices of equal probability, one value is
    drawn from each slice, and the slices of different distributions are paired at random. Each sample is then solved
    exactly. A distribution has one value in a sample, however many events use it.
    """
    samples = checked_count(samples, "the number of samples", FEWEST_RUNS)
    seed = checked_seed(seed)
    distributions = _distributions(scenario, target)
    size = _BYTES_PER_DRAW * samples * len(distributions)
    if size > scenario.inference.memory:
        raise ResourceLimitError(
            f"{samples:,} samples need about {show_bytes(size)}; "
            f"the memory limit is {show_bytes(scenario.inference.memory)}"
        )
    random = np.random.default_rng(seed)
    draws = Draws({identity: _one_from_each_slice(random, samples) for identity in distributions})
    point_value = scenario.number(target)
    sampled = scenario.using(scenario.values.drawn(draws)).numbers(target, samples)
    if not np.isfinite(sampled).all():
        infinite = np.isinf(sampled).sum()
        raise ReliabError(f"`{title_of(target)}` is infinite in {infinite:,} samples, so it has no spread")

    clipped: dict[str, int] = {}
    notices = []
    for (term, place, kind), cases in draws.clipped.items():
        message = f"{len(cases):,} of {samples:,} draws are out of range"
        notices.append(Diagnostic.warning(message, place, f"{kind.noun} {kind.rule}; they are clipped"))
        what = f"`{spell(term)}` at {place}" if place else f"`{spell(term)}`"
        clipped[what] = max(clipped.get(what, 0), len(cases))  # the copies of a component's line share a place
    warn(*notices)
    limit = limit_of(scenario, target)
    unit = scenario.unit(target)
    return Uncertainty(
        target=title_of(target),
        given=scenario.given(),
        samples=samples,
        seed=seed,
        point_value=point_value,
        mean=estimate(sampled),
        standard_deviation=float(sampled.std(ddof=1)),
        quantiles=dict(zip(_QUANTILES, np.quantile(sampled, _QUANTILES).tolist(), strict=True)),
        histogram=_histogram(sampled),
        clipped=clipped,
        unit=unit.basic(),
        _unit=unit,
        _axis=axis_of(target),
        _limit=limit.value if limit else None,
        _within_limit=limit.count_within(sampled) if limit else 0,
    )


def _distributions(scenario: Scenario, target: Target) -> list[int]:
    """The identities of the distributions under `target`. There must be one.

    They go by the names of their definitions, so that the order of a file's lines does not change what a seed gives.
    """
    definitions = sorted(scenario.needed(target), key=lambda definition: definition.name)
    terms = [term for definition in definitions for term in definition.terms()]
    terms.append(target)
    if scenario.values.mission is not None:
        terms.append(scenario.values.mission)
    identities = list(dict.fromkeys(id(call) for call in distributions_under(*terms)))
    if not identities:
        hint = "give a number a distribution, as in `param rate = lognormal(1e-5 per hour, 3)`"
        raise ReliabError(f"nothing that `{title_of(target)}` depends on is uncertain; {hint}")
    return identities


def _one_from_each_slice(random: np.random.Generator, samples: int) -> Array:
    """A uniform number from each of `samples` equal slices of 0 to 1, in random order."""
    uniforms = (random.permutation(samples) + random.random(samples)) / samples
    return uniforms.clip(_LOWEST_UNIFORM, _HIGHEST_UNIFORM)


def _histogram(sampled: Array) -> Histogram:
    """The counts in bins of equal width, or of equal ratio where the samples span decades."""
    low = float(sampled.min())
    high = max(float(sampled.max()), low + max(_LEAST_RELATIVE_WIDTH * abs(low), _LEAST_WIDTH))
    edges = np.geomspace(low, high, _BINS + 1) if spans_decades([low, high]) else np.linspace(low, high, _BINS + 1)
    counts, _ = np.histogram(sampled, edges)
    return Histogram(edges=tuple(edges.tolist()), counts=tuple(counts.tolist()))
