"""Local identifiability, from the Fisher information at the best fit, with the bounds as a weak prior."""

from dataclasses import dataclass

import numpy as np

from surto.models.fit.polish import write_slopes
from surto.models.fit.search import Fit
from surto.support.arrays import Floats

BOUNDS_PRECISION = 12.0  # that of a uniform distribution on the unit interval


@dataclass(frozen=True)
class Information:
    from_bounds: Floats  # for each row, the share of its variance that is limited by the bounds, not by the data
    effective_parameters: Floats  # for each series, how many were in effect fitted to it


def information(fit: Fit) -> Information:
    space, series = fit.problem.space, fit.problem.observations.points.series
    rows, from_bounds = np.flatnonzero(space.free), np.zeros(len(space.names))
    unit = space.encode(fit.values).T
    residuals = fit.problem.residuals(unit[None])[0, 0]
    slopes, data = np.empty((len(rows), len(residuals))), fit.problem.observations.values[:, None]
    if len(rows):
        write_slopes(fit.problem, unit, residuals[None], rows, data, np.arange(1), slopes[None])
    noise = np.sqrt(np.bincount(series, residuals**2) / np.bincount(series).clip(1) + 1e-12)
    directions, singular_values, points = np.linalg.svd(slopes / noise[series], full_matrices=False)
    variances = 1 / (singular_values**2 + BOUNDS_PRECISION)
    # With fewer points than rows, the directions that are left over are the bounds' alone.
    unseen = (1 - (directions**2).sum(axis=1)).clip(0) / BOUNDS_PRECISION
    from_bounds[rows] = (BOUNDS_PRECISION * directions**2 @ variances**2 + unseen) / (
        directions**2 @ variances + unseen
    )
    return Information(from_bounds, np.bincount(series, (singular_values**2 * variances) @ points**2).astype(float))
