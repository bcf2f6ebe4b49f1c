"""Bounded least squares (Levenberg-Marquardt) for many starts or data sets at once.

SciPy's solver takes one problem at a time, and would call the kernel with one particle where it can take thousands.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from surto.models.fit.descent import DAMPINGS, ENDED, FIRST_DAMPING, MOVED, compile_descent, compile_differences
from surto.models.fit.problem import Problem
from surto.models.fit.space import ParameterSpace
from surto.support.arrays import Flags, Floats, Ints

DIFFERENCE_STEP = 1e-7  # the finite difference, in the unit cube
MAX_FLOATS = 2**22  # in the Jacobians that are held at once


@dataclass(frozen=True)
class Ridge:
    """A weak quadratic penalty on the distance from `unit`. It matters only for what the data do not identify."""

    unit: Floats  # (rows, problems)
    strength: float


class Polished(NamedTuple):
    unit: Floats  # (rows, problems)
    loss: Floats  # summed over the points, with the ridge's penalty
    converged: Flags

    @property
    def best(self) -> int:
        return int(np.argmin(self.loss))

    def take(self, problems: Ints) -> "Polished":
        return Polished(self.unit[:, problems], self.loss[problems], self.converged[problems])

    @classmethod
    def joined(cls, parts: Iterable["Polished"]) -> "Polished":
        return cls(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))


def polish(
    problem: Problem,
    starts: Floats,
    *,
    data: Floats | None = None,
    moving: Flags | None = None,
    ridge: Ridge | None = None,
    iterations: int = 100,
    tolerance: float = 1e-4,
) -> Polished:
    """Take each column of `starts` downhill, until a step gains under `tolerance` times the mean loss of a point.

    `data` gives each its own column of points, and `moving` says which rows may move.
    """
    count = starts.shape[1]
    rows = np.flatnonzero(problem.space.free & (True if moving is None else moving))
    data = problem.observations.values[:, None].repeat(count, axis=1) if data is None else data
    ridge = ridge or Ridge(starts, 0.0)
    size = max(MAX_FLOATS // ((len(data) + 1) * (len(rows) + 1)), 1)
    parts = []
    for first in range(0, count, size):
        part = slice(first, first + size)
        own_ridge = Ridge(ridge.unit[:, part], ridge.strength)
        parts.append(_descend(problem, starts[:, part], data[:, part], rows, own_ridge, iterations, tolerance))
    return parts[0] if len(parts) == 1 else Polished.joined(parts)


def write_slopes(
    problem: Problem, unit: Floats, residuals: Floats, rows: Ints, data: Floats, problems: Ints, slopes: Floats
) -> None:
    """For these `problems`, those of the `residuals` at `unit`, into `slopes`, which is (problems, rows, points)."""
    own = unit.take(problems, axis=0)
    nudges = np.where(own.take(rows, axis=1) > 1 - DIFFERENCE_STEP, -DIFFERENCE_STEP, DIFFERENCE_STEP)
    nudged = own[:, None].repeat(len(rows), axis=1)
    nudged[:, np.arange(len(rows)), rows] += nudges
    compile_differences()(problems, residuals, nudges, problem.residuals(nudged, data.take(problems, axis=1)), slopes)


def _descend(
    problem: Problem, starts: Floats, data: Floats, rows: Ints, ridge: Ridge, iterations: int, tolerance: float
) -> Polished:
    space, count, points = problem.space, starts.shape[1], len(data)
    unit, pulled = space.encode(space.decode(starts)).T.copy(), ridge.unit.T.copy()
    residuals, pull = problem.residuals(unit[:, None], data)[:, 0], (unit - pulled)[:, rows]
    loss = np.vecdot(residuals, residuals) + ridge.strength * np.vecdot(pull, pull)
    converged = np.ones(count, dtype=bool)
    if not len(rows):
        return Polished(unit.T, loss, converged)
    slopes, curvature = np.empty((count, len(rows), points)), np.empty((count, len(rows), len(rows)))
    state = unit, residuals, np.full(count, FIRST_DAMPING), rows, pulled, float(ridge.strength)
    local = slopes, curvature, space.day_rows.start, *_constraints(space, rows)
    kernels, stalls, untried = compile_descent(), np.zeros(count, dtype=np.int64), np.empty((0, 0, 0))
    active = moved = np.arange(count)
    for _ in range(iterations):
        if not len(active):
            break
        if len(moved):
            write_slopes(problem, unit, residuals, rows, data, moved, slopes)
        own, plain = data.take(active, axis=1), np.empty((len(active), len(DAMPINGS), unit.shape[1]))
        kernels.propose(active, *state, *local, untried, plain)
        bent, plain_residuals = plain.copy(), problem.residuals(plain, own)
        kernels.propose(active, *state, *local, plain_residuals, bent)
        trials, outcomes = (plain, plain_residuals, bent, problem.residuals(bent, own)), np.empty_like(active)
        kernels.accept(active, *state, loss, stalls, tolerance, *trials, outcomes)
        active, moved = active[outcomes != ENDED], active[outcomes == MOVED]
    converged[active] = False
    return Polished(unit.T, loss, converged)


class _Constraints(NamedTuple):
    """Each holds that sides . unit[reads] + offset >= 0."""

    reads: Ints  # (constraints, 2)
    sides: Floats
    offsets: Floats
    pairs: Ints  # the places of those two rows among the moving ones
    factors: Floats  # the sides, with 0 for a row that does not move


def _constraints(space: ParameterSpace, rows: Ints) -> _Constraints:
    """The moving rows stay in the unit cube, and each change a gap after the last."""
    lower, upper, _ = space.limits.T.tolist()
    moving = set(rows.tolist())
    listed = [(row, row, side, 0.0, offset) for side, offset in ((1.0, 0.0), (-1.0, 1.0)) for row in rows.tolist()]
    listed += [
        (one, later, lower[one] - upper[one], upper[later] - lower[later], lower[later] - lower[one] - space.gap)
        for one, later in pairwise(range(space.day_rows.start, len(lower)))
        if one in moving or later in moving
    ]
    table = np.array(listed)
    reads, sides = table[:, :2].astype(np.int64), table[:, 2:4].copy()
    pairs = np.minimum(rows.searchsorted(reads), len(rows) - 1)
    return _Constraints(reads, sides, table[:, 4].copy(), pairs, sides * (rows[pairs] == reads))
