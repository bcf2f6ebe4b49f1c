"""Examples to learn from: past situations, with what came after them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.random import Generator

from surto.data.context import Panel
from surto.data.diseases import Disease
from surto.estimate.forecast.predictors import Predictors
from surto.estimate.forecast.situation import HISTORY_WEEKS, History, Situation
from surto.estimate.forecast.targets import FARTHEST, SPANS, Examples, change
from surto.support.arrays import Floats, Ints

SIZE_POWER = 0.25  # an example's importance grows so with its level: high weeks matter more, to planners and to scores


def examples_of(
    situation: Situation, later: Floats, predictors: Callable[[Situation], Predictors], rng: Generator
) -> Examples:
    """`later` is (rows, `FARTHEST`) of the weeks' counts that followed.

    Each total is spread evenly over the half count on either side, since whole numbers have no smooth quantiles.
    """
    level = situation.own.level
    totals = np.column_stack([later[:, first - 1 : last].sum(axis=1) for first, last in SPANS])
    means = (totals + rng.uniform(-0.5, 0.5, totals.shape)) / (np.ptp(SPANS, axis=1) + 1)
    outcomes: Any = change(means, level[:, None]).astype(np.float32)
    return Examples(*predictors(situation).matrices(), outcomes, situation.last, (level + 1) ** SIZE_POWER)


def past_situations(
    panel: Panel, areas: Mapping[str, Panel], disease: Disease, regions: Ints, weeks: Ints, firsts: Ints | int = 0
) -> tuple[Situation, Floats]:
    """Those regions at the end of those weeks, as if the data began in `firsts`, and the counts that followed.

    `areas` may have `health_region` and `state`, each with a row for each of the panel's.
    """

    def stretch(of: Panel, offsets: Ints) -> Floats:
        places = weeks[:, None] + offsets
        inside = (places >= np.reshape(firsts, (-1, 1))) & (places < len(of.dates))
        return np.where(inside, of.cases[regions[:, None], places.clip(0, len(of.dates) - 1)], np.nan)

    def history(of: Panel) -> History:
        return History(stretch(of, np.arange(1 - HISTORY_WEEKS, 1)), of.populations[regions])

    whole = stretch(panel, np.arange(-weeks.max() if disease.season_start else 1, 1))
    others = {key: history(area) for key, area in areas.items()}
    situation = Situation("cases", disease, panel.dates[weeks], history(panel), whole, **others)
    return situation, stretch(panel, np.arange(1, FARTHEST + 1))


def origins(panel: Panel) -> tuple[Ints, Ints]:
    """The region and the week of each count that is known, as are the one before it and the one after."""
    known = np.isfinite(panel.cases)
    regions, weeks = np.nonzero(known[:, :-2] & known[:, 1:-1] & known[:, 2:])
    return regions, weeks + 1


def summed(panel: Panel, groups: Ints) -> Panel:
    """For each region, the sum of those in its group that report."""
    names, place = np.unique(groups, return_inverse=True)
    members = [panel.cases[groups == name] for name in names]
    cases = np.array([np.where(np.isnan(each).all(axis=0), np.nan, np.nansum(each, axis=0)) for each in members])
    people = np.bincount(place, np.nan_to_num(panel.populations))
    return Panel(panel.dates, cases[place], np.where(people > 0, people, np.nan)[place])
