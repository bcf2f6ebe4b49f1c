"""Refit a model to resampled data."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from surto.models.fit.changes import Segmentation, penalised_gain, with_one_fewer, with_one_more
from surto.models.fit.polish import polish
from surto.models.fit.problem import Problem
from surto.models.fit.search import Fit
from surto.models.fit.windows import is_separable, polish_by_windows
from surto.models.uncertainty.draws import Draws
from surto.models.uncertainty.resampling import resample
from surto.support.arrays import Flags, Floats

# Replicates that are refitted together. It is fixed, so that the number of threads does not change the result.
CHUNK, GROUPED_CHUNK = 200, 50
TRIAL_ITERATIONS = 6  # from each optimum, before the one that does best is taken to the end
REFIT_TOLERANCE = 0.01  # of a point's mean loss: a refit ends when a step gains less
SOLVER_SHARE = 0.1  # of the noise's standard deviation, by which a longer step may move any point
WEEKLY_STEPS = 4  # the fewest of the solver in a week; with two, intervals come out some 2% narrower
MIN_ODDS = 0.15  # a change with lower odds gains no more than one does in pure noise
MAX_UNCERTAIN_CHANGES = 3  # with more changes, whether any one is real adds little to the intervals


def bootstrap(fit: Fit, replicates: int, method: str, rng: np.random.Generator, threads: int = 1) -> Draws:
    """Each replicate starts from every good optimum, so it can move between them.

    Each also has a weak ridge penalty towards a random place within the bounds. What the data do not identify then
    spreads over its range, where it would otherwise stay at its start and look precise.
    """
    space = fit.problem.space
    if not (replicates and space.free.any()):
        return Draws(fit, fit.values[:, :0])
    changing, share = _with_a_change(fit)
    with_change = round(share * replicates)
    values, converged = _refits(fit, replicates - with_change, method, rng, threads)
    if with_change:
        more, also = _refits(changing, with_change, method, rng, threads)
        values, converged = np.hstack([space.with_idle_change(values), more]), np.r_[converged, also]
    return Draws(fit, values, int(np.sum(~converged)))


def _with_a_change(fit: Fit) -> tuple[Fit, float]:
    """Where the data chose no change, the best fit with one, and its Akaike weight: to miss a change biases R0."""
    space, loss = fit.problem.space, fit.loss * len(fit.problem.observations.values)
    if space.changes or space.settings.change_points is not None:
        return fit, 0.0
    if (larger := with_one_more(Segmentation(fit.problem, fit.values[:, 0], loss))) is None:
        return fit, 0.0
    odds = np.exp(min(float(penalised_gain(larger, larger.loss, loss)), 0) / 2)
    return Fit(larger.problem, larger.values[:, None]), odds / (1 + odds) if odds >= MIN_ODDS else 0.0


def _refits(fit: Fit, replicates: int, method: str, rng: np.random.Generator, threads: int) -> tuple[Floats, Flags]:
    data = resample(fit, method, replicates, rng)
    centres = rng.random((len(fit.values), replicates))
    fit = _coarsened(fit)
    cuts = np.arange(0, replicates, GROUPED_CHUNK if fit.problem.system.groups else CHUNK)[1:]
    with ThreadPoolExecutor(threads) as pool:
        chunks = pool.map(partial(_refit, fit), np.split(data, cuts, axis=1), np.split(centres, cuts, axis=1))
        values, converged = (np.concatenate(parts, axis=-1) for parts in zip(*chunks, strict=True))
    return values, converged


def _coarsened(fit: Fit) -> Fit:
    """The fit, with the solver's longest step whose error is small beside the replicates' noise."""
    unit, expected = fit.problem.space.encode(fit.values).T[None], fit.problem.expected(fit.values)
    problem = fit.problem
    for coarser in _longer_steps(problem):
        if np.max(coarser.residuals(unit, expected) ** 2) > SOLVER_SHARE**2 * fit.loss:
            break
        problem = coarser
    return replace(fit, problem=problem)


def _longer_steps(problem: Problem) -> Iterator[Problem]:
    """Halving their number down to one a day; then a few a week, if whole weeks are fitted and no other rate is.

    A replicate could take such a rate to where it is too fast for steps that suit the best fit.
    """
    while problem.steps > 1:
        yield (problem := replace(problem, steps=problem.steps // 2))
    if is_separable(problem) and not (problem.observations.edges % 7).any():
        yield replace(problem, steps=WEEKLY_STEPS, stride=7)


def _refit(fit: Fit, data: Floats, centres: Floats) -> tuple[Floats, Flags]:
    problem, count, optima = fit.problem, data.shape[1], fit.optima.shape[1]
    starts = np.repeat(problem.space.encode(fit.optima), count, axis=1)
    if optima > 1:
        ridge = fit.ridge(np.tile(centres, optima))
        trials = polish(problem, starts, data=np.tile(data, optima), ridge=ridge, iterations=TRIAL_ITERATIONS)
        starts = trials.unit[:, trials.loss.reshape(optima, count).argmin(axis=0) * count + np.arange(count)]
    found = polish_by_windows(problem, starts, data, fit.ridge(centres), REFIT_TOLERANCE)
    values = problem.space.decode(found.unit)
    if problem.space.settings.change_points is None and 0 < problem.space.changes <= MAX_UNCERTAIN_CHANGES:
        _drop_idle_change(fit, data, centres, values, found.loss)
    return values, found.converged


def _drop_idle_change(fit: Fit, data: Floats, centres: Floats, values: Floats, loss: Floats) -> None:
    """Where a replicate does not support the weakest change, overwrite its `values` with a refit without it."""
    space = fit.problem.space
    larger = Segmentation(fit.problem, fit.values[:, 0], np.nan)
    reduced = with_one_fewer(larger)
    assert reduced
    smaller = reduced.problem.space
    starts = np.tile(smaller.encode(reduced.values[:, None]), data.shape[1])
    ridge = fit.ridge(centres[: len(starts)])
    found = polish(reduced.problem, starts, data=data, ridge=ridge, tolerance=3 * REFIT_TOLERANCE)
    refits = smaller.decode(found.unit)
    for replicate in np.flatnonzero(penalised_gain(larger, loss, found.loss) <= 0):
        days, kept = values[space.day_rows, replicate], refits[smaller.day_rows, replicate]
        idle = days[np.argmax(abs(days[:, None] - kept).min(axis=1, initial=np.inf))]
        values[:, replicate] = smaller.moved(refits[:, replicate], np.sort(np.r_[kept, idle])[:, None])[:, 0]
