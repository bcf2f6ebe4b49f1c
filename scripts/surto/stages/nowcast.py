"""Add to each region's latest counts what has yet to be reported."""

from collections.abc import Iterator

import numpy as np

from surto.config.root import Config
from surto.data.late_reports import LateReports
from surto.data.series import Series
from surto.estimate.nowcast.estimate import Nowcast, nowcast
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task, seeded
from surto.pipeline.regions import load_reported
from surto.results.nowcast import NowcastNotes
from surto.results.region import RegionInfo
from surto.results.schemas import NOWCAST
from surto.support.files import load, save


def tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    if not region.simulated:
        outputs = [files.series, files.tables() / NOWCAST.file, files.result("nowcast.json")]
        yield Task("nowcast", run, (config.seed if region.late else 0,), [files.raw, files.cleaned], outputs)


def run(files: RegionFiles, seed: int) -> None:
    found = completed(files.id, load(files.cleaned, Series), load_reported(files).raw.late, seed)
    save(files.series, found.series)
    save(files.result("nowcast.json"), NowcastNotes(found.remarks))
    NOWCAST.write_columns(files.tables(), found.tables)


def completed(region: str, series: Series, late: LateReports | None, seed: int) -> Nowcast:
    return nowcast(series, late, np.random.default_rng(seeded(seed, region, "nowcast")))
