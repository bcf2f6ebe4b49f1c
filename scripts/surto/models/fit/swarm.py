"""Particle swarm search of the unit cube. This is the only module that imports pyswarms."""

import os
import threading
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from surto.support.arrays import Floats

# The constriction coefficients of Clerc and Kennedy (2002).
OPTIONS = {"c1": 1.49618, "c2": 1.49618, "w": 0.7298}
_global_generator = threading.Lock()


def swarm(losses: Callable[[Floats], Floats], starts: Floats, iterations: int, rng: np.random.Generator) -> Floats:
    """The best place that each particle has seen, as (dimensions, particles), from the best to the worst."""
    dimensions, particles = starts.shape
    # pyswarms draws from NumPy's global generator, so that is seeded, and afterwards put back as it was.
    with _global_generator:
        state = np.random.get_state()  # noqa: NPY002
        try:
            search = _search(particles, dimensions)
            np.random.seed(rng.integers(2**32))  # noqa: NPY002
            search.init_pos = starts.T.copy()
            search.reset()
            search.reset()  # twice, as for a new one, so that a seed gives the draws that pyswarms alone would
            # Its own first velocities all point upwards.
            search.swarm.velocity = rng.uniform(-0.2, 0.2, (particles, dimensions))
            search.optimize(lambda positions: losses(positions.T), iterations, verbose=False)
        finally:
            np.random.set_state(state)  # noqa: NPY002
    return search.swarm.pbest_pos[np.argsort(search.swarm.pbest_cost, kind="stable")].T


@lru_cache(maxsize=16)
def _search(particles: int, dimensions: int) -> Any:
    """Used again, since pyswarms sets up its logging five times over for each new one."""
    bounds = (np.zeros(dimensions), np.ones(dimensions))
    return optimiser()(particles, dimensions, OPTIONS, bounds, bh_strategy="reflective")


@cache
def optimiser() -> Any:
    # Without this config, pyswarms writes report.log into the working directory and replaces the root log handlers.
    # It reads the variable again for each optimiser that is made, so the variable stays.
    os.environ["LOG_CFG"] = str(Path(__file__).with_name("quiet_logging.yaml"))
    from pyswarms.single import GlobalBestPSO

    return GlobalBestPSO
