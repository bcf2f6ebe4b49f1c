"""Future transmission, chosen week by week so that each draw of a model follows a given path of cases."""

from collections.abc import Mapping

import numpy as np

from surto.models.naming import is_seed, seed_name
from surto.models.schedule import Schedule
from surto.models.system import System
from surto.support.arrays import Floats

CANDIDATES = np.linspace(0, 1, 8) ** 2  # the rates that are tried each week, as shares of the highest allowed
STEPS = 2  # of the solver, a day; the chosen rates are solved again, accurately
FEW_CASES = 1 / 7  # a day; added to both sides of a ratio, so that a count near zero does not swing it


def steered(system: System, schedule: Schedule, solution: Mapping[str, Floats], today: int, cases: Floats) -> Schedule:
    """The schedule with a new transmission for each week after `today`, under which the model grows as `cases` do.

    `cases` is (days, draws) from the day after `today`, and `solution` is that of `schedule`. Only growth is followed:
    to close today's gap between the model and the path as well would take a jolt of transmission that nobody expects.
    The model's cases must answer to its transmission within a week, and its rates must not read the time.
    """
    [name], (rest, *others) = system.model.transmission, system.model.compartments
    ends = cases[np.arange(6, len(cases) + 6, 7).clip(max=len(cases) - 1)] + FEW_CASES
    # The first week is given the second's growth, since its own would carry the noise of the last count.
    goals = (solution["cases"][today] - solution["cases"][today - 1]) * ends * ends[1] / ends[0] ** 2
    candidates, draws = CANDIDATES * system.ranges[name].upper, cases.shape[1]
    steady = {key: rows[-1:] for key, rows in schedule.values.items() if not is_seed(key)}
    keys = {rest: rest, **{seed_name(each): each for each in others}}
    state = {key: solution[each][today, None] for key, each in keys.items()}
    layout, values = Schedule(steady | state | {name: np.zeros((1, draws))}).packed()
    week, rates, chosen = system.solver(layout, 7, STEPS), layout.rows[name].start, []
    for goal in goals:
        trials = np.tile(values, len(candidates))
        trials[rates] = candidates.repeat(draws)
        tried = week(trials)["cases"]
        values[rates] = _interpolated(goal, (tried[7] - tried[6]).reshape(-1, draws), candidates)
        chosen.append(values[rates].copy())
        solved = week(values)
        for key, each in keys.items():
            values[layout.rows[key].start] = solved[each][7]
    longer = schedule.split(today + 7.0 * np.arange(len(chosen)))
    return Schedule({**longer.values, name: np.vstack([schedule.values[name], *chosen])}, longer.days)


def _interpolated(goal: Floats, reached: Floats, candidates: Floats) -> Floats:
    """For each draw, the rate at which its column of `reached` first passes its goal, or the nearest that there is."""
    passed = ((goal - reached[:-1]) / np.diff(reached, axis=0).clip(1e-12)).clip(0, 1)
    return candidates[0] + np.diff(candidates) @ np.minimum.accumulate(passed)


def as_reported(own: Floats, baseline: Floats, today: int, cases: Floats, population: float) -> Floats:
    """A scenario's running total of cases, with what the `baseline` model misses of `cases` counted as reporting.

    The baseline then has exactly those cases, and a scenario keeps the share of them that it keeps in the model. What
    it adds is scaled by the whole period's ratio, since a day's is wild once the model has few cases left.
    """
    new, usual = np.diff(own[today:], axis=0), np.diff(baseline[today:], axis=0)
    kept = np.divide(new, usual, out=np.ones_like(new), where=new < usual)
    reported_so_far = (cases + FEW_CASES).cumsum(axis=0) / (usual + FEW_CASES).cumsum(axis=0)
    daily = cases * kept + (new - usual).clip(0) * reported_so_far
    return np.vstack([own[: today + 1], (own[today] + daily.cumsum(axis=0)).clip(max=own[today] + population)])
