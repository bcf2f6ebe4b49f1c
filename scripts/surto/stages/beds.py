"""The admissions and the beds that a region's forecast of cases implies. It runs with the projections."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from surto.config.root import Config
from surto.data.calendar import WEEK, as_day
from surto.data.series import Series
from surto.estimate.forecast.hub import MEDIAN_AND_95
from surto.models.scenarios.admissions import Share, Span, in_use
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task, seeded
from surto.pipeline.regions import applying
from surto.results.beds import BASIS_FILE, BedBasis
from surto.results.breakdown import Breakdown, read_breakdown
from surto.results.forecast import forecast_weeks
from surto.results.region import RegionInfo
from surto.results.schemas import BEDS_AHEAD, BREAKDOWN, FORECAST
from surto.stages.coming import forecast_files, read_coming_cases
from surto.support.arrays import Floats
from surto.support.files import load, publish

DRAWS = 2000
ENOUGH_CASES = 500  # whose admission is known; earlier years of a list are added until there are so many
FEWEST_CASES = 30  # with fewer, a share that the user gave is the better guide


def bed_tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    """Where several entries of `admissions` apply, the later wins."""
    given = {key: span for entry in applying(config.admissions, region) for key, span in entry.spans().items()}
    if region.estimated and (given or (files.tables() / BREAKDOWN.file).exists()):
        outputs = [files.tables() / BEDS_AHEAD.file, files.result(BASIS_FILE)]
        uses = [*forecast_files(files), files.tables() / BREAKDOWN.file]
        yield Task("beds", run, (given, config.seed), [files.series], outputs, uses)


def run(files: RegionFiles, given: Mapping[str, Span], seed: int) -> None:
    share = listed_share(read_breakdown(files.tables()))
    if "share" in given and not (share and share.cases and share.cases >= FEWEST_CASES):
        share = Share(given["share"])
    icu_share = Share(given["icu_share"]) if "icu_share" in given else None
    basis = BedBasis(share, given.get("stay"), icu_share, given.get("icu_stay"))
    rng = np.random.default_rng(seeded(seed, files.id, "beds"))
    BEDS_AHEAD.write(files.tables(), _rows(files, basis, rng) if share or icu_share else [])
    publish(files.result(BASIS_FILE), basis)


def listed_share(breakdown: Breakdown) -> Share | None:
    """From the share of all cases, as if a blank meant no, to the share of those where the list says."""
    cases = known = admitted = 0
    for year in reversed(breakdown.totals):
        if year.admission_known and known < ENOUGH_CASES:
            cases, known, admitted = cases + year.cases, known + year.admission_known, admitted + (year.admitted or 0)
    return Share((admitted / cases, admitted / known), known) if known else None


def _rows(files: RegionFiles, basis: BedBasis, rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    """Each forecast week's admissions, and the beds in use on a day of it. Both are Poisson about their means."""
    saturdays = [week.date for week in forecast_weeks(FORECAST.read(files.tables()))["cases"]]
    coming = read_coming_cases(files, load(files.series, Series), as_day(saturdays[-1])) if saturdays else None
    if not coming:
        return
    cases = coming.daily(coming.first - WEEK, DRAWS, rng)[:, 1:]
    means: dict[str, Floats] = {}
    for kind, share, stay in (("ward", basis.share, basis.stay), ("icu", basis.icu_share, basis.icu_stay)):
        if share:
            admitted = cases * share.draw(DRAWS, rng)
            means |= {"admissions": 7 * admitted} if kind == "ward" else {}
            means |= {kind: in_use(admitted, rng.uniform(*stay, DRAWS))} if stay else {}
    for name, daily in means.items():
        drawn = rng.poisson(daily.reshape(-1, 7, DRAWS)[-len(saturdays) :].mean(axis=1))
        for saturday, values in zip(saturdays, np.quantile(drawn, MEDIAN_AND_95, axis=1).T.round(), strict=True):
            yield saturday, name, *values.tolist()
