"""One iteration of the polish, as machine code. In NumPy, its many small arrays cost more than solving the model.

Arrays have a row for each problem, except `trials` and their residuals, which have one for each of the `active`.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from surto.models.compiled import compiled_function
from surto.models.fit.quadratic import constrained_steps
from surto.support.arrays import Floats, Ints

DAMPINGS = (0.2, 4.0)  # tried together at each iteration, as multiples of the last one that did best
DAMPING_RISE = 100.0  # the factor on the damping when neither gains
# Shares of the curvature. Above HEAVY a fit is taken to be at a kink of the loss, and at the maximum it stops.
MIN_DAMPING, FIRST_DAMPING, HEAVY_DAMPING, MAX_DAMPING = 1e-12, 1e-2, 1.0, 1e4
ENDED, STAYED, MOVED = 0, 1, 2  # what an iteration did with a problem


class Kernels(NamedTuple):
    propose: Callable[..., None]
    accept: Callable[..., None]


@cache
def compile_descent() -> Kernels:
    return Kernels(
        compiled_function(propose, "I1 F2 F2 F1 I1 F2 f F3 F3 i I2 F2 F1 I2 F2 F3 F3"),
        compiled_function(accept, "I1 F2 F2 F1 I1 F2 f F1 I1 f F3 F3 F3 F3 I1"),
    )


@cache
def compile_differences() -> Callable[..., None]:
    return compiled_function(differences, "I1 F2 F2 F3 F3")


def differences(problems: Ints, residuals: Floats, nudges: Floats, nudged: Floats, slopes: Floats) -> None:
    """Write the `slopes` of these problems, each of which has a row of `nudges` and of the residuals so `nudged`."""
    for a in range(len(problems)):
        for i in range(nudges.shape[1]):
            factor = 1 / nudges[a, i]
            for k in range(residuals.shape[1]):
                slopes[problems[a], i, k] = (nudged[a, i, k] - residuals[problems[a], k]) * factor


def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


def propose(
    active: Ints,
    unit: Floats,
    residuals: Floats,
    damping: Floats,
    rows: Ints,
    pulled: Floats,
    strength: float,
    slopes: Floats,
    curvature: Floats,
    first_day_row: int,
    reads: Ints,
    sides: Floats,
    offsets: Floats,
    pairs: Ints,
    factors: Floats,
    tried: Floats,
    trials: Floats,
) -> None:
    """Write a step for each of the `DAMPINGS` into `trials`, which is (active, dampings, all rows).

    Called again with the residuals of those steps as `tried`, it bends each by what the straight line missed, so that
    it can follow a curved valley (geodesic acceleration).
    """
    size, points, count = len(rows), residuals.shape[1], len(DAMPINGS)
    gradient, dampings, steps = np.empty((count, size)), np.empty((count, size)), np.empty((count, size))
    room, binding, aim, matrix = np.empty(len(pairs)), np.empty(len(pairs)), np.empty(points), np.empty((size, size))
    for a in range(len(active)):
        p, trace = active[a], 0.0
        for i in range(size):
            if not len(tried):
                for j in range(i, size):
                    curvature[p, i, j] = dot(slopes[p, i], slopes[p, j]) + strength * (i == j)
            trace += curvature[p, i, i]
        for t in range(count):
            for k in range(points):
                aim[k] = tried[a, t, k] if len(tried) else residuals[p, k]
            for i in range(size if len(tried) else 0):
                step = trials[a, t, rows[i]] - unit[p, rows[i]]
                for k in range(points):
                    aim[k] -= step * slopes[p, i, k]
            for i in range(size):
                gradient[t, i] = dot(aim, slopes[p, i]) + strength * (unit[p, rows[i]] - pulled[p, rows[i]])
                share = damping[p] * DAMPINGS[t]
                # The loss has a kink wherever a change meets a step of the solver. That must not hold other rows back.
                if t == 1 and damping[p] > HEAVY_DAMPING:
                    share = 1e20 if rows[i] >= first_day_row else FIRST_DAMPING / 10
                dampings[t, i] = share * (curvature[p, i, i] + 1e-7 * trace / size + 1e-12)
        for k in range(len(pairs)):
            room[k] = sides[k, 0] * unit[p, reads[k, 0]] + sides[k, 1] * unit[p, reads[k, 1]] + offsets[k]
        constrained_steps(curvature[p], gradient, dampings, pairs, factors, room, steps, matrix, binding)
        for t in range(count):
            for row in range(unit.shape[1]):
                trials[a, t, row] = unit[p, row]
            for i in range(size):
                trials[a, t, rows[i]] = min(max(unit[p, rows[i]] + steps[t, i], 0.0), 1.0)


def accept(
    active: Ints,
    unit: Floats,
    residuals: Floats,
    damping: Floats,
    rows: Ints,
    pulled: Floats,
    strength: float,
    loss: Floats,
    stalls: Ints,
    tolerance: float,
    plain: Floats,
    plain_residuals: Floats,
    bent: Floats,
    bent_residuals: Floats,
    outcomes: Ints,
) -> None:
    """Move each problem to the best of its trials if that gains, set its next damping, and say whether it goes on."""
    points = residuals.shape[1]
    for a in range(len(active)):
        p, chosen = active[a], 0
        before, with_more_damping = loss[p], np.inf
        lowest = np.inf
        for trials, found in ((plain, plain_residuals), (bent, bent_residuals)):
            for t in range(len(DAMPINGS)):
                reached = dot(found[a, t], found[a, t])
                for row in rows:
                    reached += strength * (trials[a, t, row] - pulled[p, row]) ** 2
                if t == 1:
                    with_more_damping = min(with_more_damping, reached)
                if reached < lowest:
                    lowest, chosen = reached, t
                if reached < loss[p]:
                    loss[p] = reached
                    for row in rows:
                        unit[p, row] = trials[a, t, row]
                    for k in range(points):
                        residuals[p, k] = found[a, t, k]
        gain, at_kink = before - lowest, damping[p] > HEAVY_DAMPING
        advanced = gain > 0 and not (at_kink and chosen == 1)
        flat = gain <= 0 and damping[p] <= FIRST_DAMPING
        damping[p] = max(damping[p] * (DAMPINGS[chosen] if advanced else DAMPING_RISE), MIN_DAMPING)
        # A small gain counts towards the two that end the descent, unless less damping would plainly gain more.
        least = tolerance * loss[p] / max(points, 1) + 1e-12
        overdamped = gain > 5 * (before - with_more_damping) and gain > least / 1000 and not at_kink
        stalls[p] = stalls[p] + (advanced or flat) if abs(gain) <= least and not overdamped else 0
        outcomes[a] = ENDED if stalls[p] >= 2 or damping[p] >= MAX_DAMPING else MOVED if gain > 0 else STAYED
