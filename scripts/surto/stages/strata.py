"""Estimate each age band or agent, once the total has its forecast. The forecast's job runs this."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from surto.config.root import Config
from surto.config.rt import Rt
from surto.data.series import Series
from surto.data.strata import Strata, StratumRow
from surto.estimate.forecast.predict import Prediction, predict
from surto.estimate.nowcast.unreported import Week
from surto.estimate.strata.split import split
from surto.estimate.strata.table import stratum_rows
from surto.pipeline.context import load_context
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task, seeded
from surto.pipeline.regions import load_reported
from surto.results.region import RegionInfo
from surto.results.schemas import NOWCAST, STRATA
from surto.support.files import load
from surto.support.tables import grouped


def tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    if region.strata and region.estimated:
        arguments = (config.forecast.weeks, config.rt, config.seed, region.smallest_group or 0)
        needs = [files.raw, files.series, files.tables() / NOWCAST.file, files.prediction]
        yield Task("strata", run, arguments, needs, [files.tables() / STRATA.file])


def run(files: RegionFiles, horizon: int, rt: Rt, seed: int, smallest: int) -> None:
    reported, series, total = load_reported(files), load(files.series, Series), load(files.prediction, Prediction)
    weeks = [Week(np.datetime64(row.date), *row[1:]) for row in NOWCAST.read(files.tables()) if row.series == "cases"]
    predict_group = partial(predict, weeks=horizon, context=load_context(reported.context))
    strata = load(Path(reported.strata), Strata) if reported.strata else Strata(series.dates, ())
    rows: list[StratumRow] = []
    for by, own in grouped(strata.groups, "by").items():
        groups = split(series, reported.raw.late, strata.dates, own, np.random.default_rng(seeded(seed, files.id, by)))
        groups = [each._replace(series=rt.applied(each.series)) for each in groups]
        rows += stratum_rows(groups, weeks, total, predict_group, smallest)
    STRATA.write(files.tables(), rows)
