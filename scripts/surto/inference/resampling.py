"""Series that might have been reported instead. Counts are resampled period by period, and only then smoothed."""

import numpy as np

from surto.arrays import Floats, Ints
from surto.inference.fit import Fit
from surto.inference.information import information
from surto.inference.observations import Observations, is_count

FEW = 2.0  # a period that expects fewer has residuals too skewed to lend to others, and is redrawn instead
FEWEST_BLOCKS = 8
LEAST_FREEDOM = 2.0


def multinomial(fit: Fit, count: int, rng: np.random.Generator) -> Floats:
    """(points, count): each total shared out over the periods as it was observed, and beds redrawn as Poisson."""
    observations = fit.problem.observations
    totals = np.repeat(observations.totals[..., None], count, axis=2)
    for index, name in enumerate(observations.names):
        edges, seen = _periods(observations, index, observations.rising())
        if not is_count(name):
            drawn = rng.poisson(seen.clip(0), (count, len(seen)))
        elif (total := round(seen.sum())) > 0:
            drawn = rng.multinomial(total, seen / seen.sum(), count)
        else:
            continue
        _write(totals, observations, index, edges, drawn.T)
    return observations.points.of(totals)


def block(fit: Fit, count: int, rng: np.random.Generator) -> Floats:
    """(points, count): the fitted curve, plus blocks of its standardised residuals.

    A fit absorbs part of the noise, and a few residuals show the size of the rest only roughly. So they are widened
    by the parameters spent on them, and each replicate's are scaled as a Student's t scales a normal.
    """
    observations, fitted = fit.problem.observations, fit.problem.totals(fit.values)[..., 0]
    totals = np.repeat(observations.totals[..., None], count, axis=2)
    length = block_length(len(observations.edges), observations.period)
    # All series take the same blocks, since a late bulletin is late for them all.
    openings = rng.random((-(-len(observations.edges) // length), count))
    for index, spent in enumerate(information(fit).spent):
        edges, seen = _periods(observations, index, observations.totals)
        expected = _periods(observations, index, fitted)[1].clip(0)
        excess = excess_variance(seen, expected)
        drawn = rng.poisson(expected[:, None] * rng.gamma(1 / excess, excess, (len(seen), count))).astype(float)
        if (ample := expected >= FEW).sum() > spent + 1:
            deviation = np.sqrt(expected + excess * expected**2)[ample]
            pool = (seen - expected)[ample] / deviation
            positions = (openings * len(pool)).astype(int)[:, None] + np.arange(length)[:, None]
            residuals = (pool - pool.mean())[positions.reshape(-1, count)[: len(pool)] % len(pool)]
            blocks = len(pool) / length
            freedom = max(blocks - spent, LEAST_FREEDOM)
            widening = np.sqrt(max(blocks, freedom) / rng.chisquare(freedom, count))
            drawn[ample] = (expected[ample, None] + deviation[:, None] * residuals * widening).clip(0)
        _write(totals, observations, index, edges, drawn)
    return observations.points.of(totals)


def block_length(periods: int, days: int) -> int:
    """A week, or less if that would leave too few blocks; it grows with the cube root of a long series' weeks."""
    weeks = max(int((periods * days / 7) ** (1 / 3) / 1.4), 1)
    return max(min(weeks * 7 // days, periods // FEWEST_BLOCKS), 1)


def excess_variance(seen: Floats, expected: Floats) -> float:
    """The `a` in the variance m + a m^2 at which the standardised residuals have a mean square of one."""
    candidates, ample = np.geomspace(1e-6, 10, 100), expected >= FEW
    means = expected[ample, None]
    squares = ((seen[ample, None] - means) ** 2 / (means + candidates * means**2)).sum(axis=0)
    return float(candidates[min(np.sum(squares > ample.sum()), len(candidates) - 1)])


def _periods(observations: Observations, index: int, totals: Floats) -> tuple[Ints, Floats]:
    """The edges at which a series' periods end, and its count in each, or its beds."""
    edges = np.flatnonzero(np.isfinite(observations.totals[:, index]))
    values = totals[edges, index]
    if not is_count(observations.names[index]):
        return edges, values
    first = 0 if observations.from_first_case and edges[0] == 0 else 1
    return edges[first:], np.diff(values, prepend=0)[first:]


def _write(totals: Floats, observations: Observations, index: int, edges: Ints, drawn: Floats) -> None:
    if is_count(observations.names[index]):
        drawn = drawn.cumsum(axis=0) + np.nansum(observations.totals[: edges[0], index])
    totals[edges, index] = drawn


METHODS = {"block": block, "multinomial": multinomial}
