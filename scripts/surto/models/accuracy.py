"""Choose the solver's step by halving it until the solution stops changing."""

from collections.abc import Mapping

import numpy as np

from surto.models.schedule import Schedule
from surto.models.system import DynamicalSystem
from surto.support.arrays import Floats
from surto.support.errors import InputError

TOLERANCE = 7e-4  # a halving leaves at most a quarter of the error, so the whole is then under 0.1%
MAX_STEPS = 512  # a day
ROUNDING = 1e-6  # people, or people a day, by which rounding may take a zero below zero


def disagreement(coarse: Floats, fine: Floats) -> float:
    """The largest relative difference. Less than a person counts as a person, and an overflow as infinite."""
    with np.errstate(invalid="ignore"):
        errors, sizes = np.subtract(coarse, fine), np.abs(fine)
        sizes += 1  # in place, since a projection's arrays are large
        errors /= sizes
        largest = float(np.maximum(errors.max(), -errors.min()))
    return np.inf if np.isnan(largest) else largest


def solve_accurately(
    system: DynamicalSystem, schedule: Schedule, days: int, steps: int = 2, tolerance: float = TOLERANCE
) -> Mapping[str, Floats]:
    """`system.solve`, with a step that suits the fastest rate."""
    coarse = system.solve(schedule, days, steps)
    while steps < MAX_STEPS:
        steps *= 2
        fine = system.solve(schedule, days, steps)
        if all(disagreement(coarse[name], fine[name]) <= tolerance for name in fine):
            if negative := [name for name, values in fine.items() if values.min() < -0.5]:
                raise InputError(f"{negative[0]} goes negative. Check the initial state, and that no rate is negative")
            return {name: np.maximum(values, 0, out=values) for name, values in fine.items()}
        coarse = fine
    raise InputError(f"the solution overflows or does not converge, even at {MAX_STEPS} steps a day. Check the rates")
