"""The learners that ship, and what the user's own sources add to them.

There is a learner for each kind of disease, since what holds for dengue misleads on a winter's admissions. Each edition
was learnt from the weeks up to its date. A forecast takes the latest that is no later than its own data, so a backtest
never gains from what happened afterwards.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path

import numpy as np

from surto.data.context import Panel
from surto.data.diseases import Disease
from surto.estimate.forecast.network import Network, Schedule
from surto.estimate.forecast.predictors import AEDES_SEASON, all_predictors
from surto.estimate.forecast.situation import since_reporting_began
from surto.estimate.forecast.training import examples_of, origins, past_situations, summed
from surto.support.arrays import Day

COEFFICIENTS = Path(__file__).with_name("coefficients.npz")
RESOLUTION = 1 / 256  # of a stored weight: whole multiples compress well, and change no score's third digit
BUSY_WEEK = 5  # cases; a week with fewer teaches little that the shipped learner does not know
FEWEST_WEEKS = 300  # busy ones, over all regions, from which the user's sources are learnt: six years of one place
MOST_EXAMPLES = 5000  # that are taken from them, which bounds the cost
OWN_SOURCES = Schedule(steps=30, rate=0.003, shrinkage=100.0)

Editions = Mapping[np.datetime64, Network]  # by date, in order


@dataclass(frozen=True)
class Schooling:
    """What a forecast was learnt from: a shipped edition, and so many regions and weeks of the user's sources."""

    edition: Day
    regions: int = 0
    weeks: int = 0


class Kind(StrEnum):
    MOSQUITO = "mosquito"  # with the season of Brazil's Aedes
    SEASONAL = "seasonal"  # with any other season
    UNSEASONAL = "unseasonal"


def kind_of(disease: Disease) -> Kind:
    return {AEDES_SEASON: Kind.MOSQUITO, None: Kind.UNSEASONAL}.get(disease.season_start, Kind.SEASONAL)


@cache
def shipped(kind: Kind) -> Editions:
    with np.load(COEFFICIENTS) as stored:
        parts = {name.removeprefix(f"{kind}."): stored[name] for name in stored if name.startswith(f"{kind}.")}
    days = parts.pop("dates")
    weights = {name: steps.cumsum(axis=0, dtype=np.float32) * RESOLUTION for name, steps in parts.items()}
    return {day: Network({name: each[place] for name, each in weights.items()}) for place, day in enumerate(days)}


def store(by_kind: Mapping[Kind, Editions], predictors: list[str], path: Path = COEFFICIENTS) -> None:
    """Each edition is kept as its difference from the one before."""
    arrays = {}
    for kind, editions in by_kind.items():
        arrays[f"{kind}.dates"], networks = np.array(list(editions)), [each.weights for each in editions.values()]
        for name in networks[0]:
            steps = np.round([each[name] / RESOLUTION for each in networks])
            arrays[f"{kind}.{name}"] = np.diff(steps, axis=0, prepend=0).astype(np.int16)
    np.savez_compressed(path, allow_pickle=False, predictors=predictors, **arrays)


def learner_for(
    disease: Disease, day: Day, panel: Panel | None, editions: Editions | None = None
) -> tuple[Network, Schooling]:
    """The edition of that day, or else the first, trained further on the panel's weeks that were complete by then."""
    editions = editions or shipped(kind_of(disease))
    edition = max((each for each in editions if each <= day), default=min(editions))
    if panel is not None:
        complete = panel.dates <= day - disease.reporting_delay
        cases = np.array([since_reporting_began(row, 7) for row in panel.cases[:, complete].clip(0)])
        panel = Panel(panel.dates[complete], cases, panel.populations)
        if (busy := panel.cases >= BUSY_WEEK).sum() >= FEWEST_WEEKS:
            prior = editions[edition]
            arrays = (panel.dates.view(int), panel.cases, panel.populations, *prior.weights.values())
            digest = sha256(b"".join(each.tobytes() for each in arrays)).hexdigest()
            learnt = _trained_further(_Lesson((digest, disease.season_start), prior, panel, disease))
            return learnt, Schooling(edition, int(busy.any(axis=1).sum()), int(busy.any(axis=0).sum()))
    return editions[edition], Schooling(edition)


@dataclass(frozen=True)
class _Lesson:
    """Known by its content, so that all the regions of a run, or of a notebook, share one training."""

    content: tuple[str, int | None]
    prior: Network = field(compare=False)
    panel: Panel = field(compare=False)
    disease: Disease = field(compare=False)


@lru_cache(maxsize=128)
def _trained_further(lesson: _Lesson) -> Network:
    panel, rng = lesson.panel, np.random.default_rng(0)  # training only stands in for an optimum, so follows no seed
    regions, weeks = origins(panel)
    if not len(chosen := rng.permutation(len(weeks))[:MOST_EXAMPLES]):
        return lesson.prior
    areas = {"state": summed(panel, np.zeros(len(panel.cases), int))} if len(panel.cases) > 1 else {}
    situation, later = past_situations(panel, areas, lesson.disease, regions[chosen], weeks[chosen])
    return lesson.prior.trained(examples_of(situation, later, all_predictors, rng), OWN_SOURCES, rng, as_prior=True)
