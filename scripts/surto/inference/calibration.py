"""A posterior in the form that a bootstrap's refits have, so that both feed the same intervals and scenarios."""

from dataclasses import replace

import numpy as np

from surto.inference.bayes import posterior
from surto.inference.draws import Draws
from surto.inference.fit import Fit, fit
from surto.inference.problem import Problem

DRAWS = 1000


def calibrate(problem: Problem, rng: np.random.Generator) -> Draws:
    """Where the number of changes is left to the data, a swarm's fit chooses it first."""
    if problem.space.settings.change_points is None:
        problem = problem.resized(fit(problem, rng).problem.space.changes)
    found = posterior(problem, DRAWS, rng)
    best = Fit(replace(problem, steps=found.steps), found.best)
    return Draws(best, found.values, 0 if found.converged else DRAWS, found.extra)
