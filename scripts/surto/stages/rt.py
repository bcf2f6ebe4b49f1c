"""Estimate each region's R(t) and level from its cases. The report stage adds the models' R(t), and writes rt.csv."""

from collections.abc import Iterator
from dataclasses import replace

from surto.config.root import Config
from surto.config.rt import Rt
from surto.data.series import Series
from surto.estimate.alerts.level import level
from surto.estimate.rt.methods import Transmission, transmission
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task
from surto.results.region import RegionInfo
from surto.results.schemas import CONTROL, RT
from surto.support.files import load, save, write_text

LEVEL = "level.json"


def tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    if region.estimated:
        yield Task("rt", run, (config.rt,), [files.series], [files.transmission, files.rt_rows])
        yield Task("level", run_level, (), [files.series], [files.work(LEVEL), files.tables() / CONTROL.file])


def run(files: RegionFiles, rt: Rt) -> None:
    found = transmission(rt.applied(load(files.series, Series)))
    write_text(files.rt_rows, RT.text_of_columns(found.tables))
    save(files.transmission, Transmission(found.latest))


def run_level(files: RegionFiles) -> None:
    found = level(load(files.series, Series))
    CONTROL.write_columns(files.tables(), [vars(found.control)] if found.control else [])
    save(files.work(LEVEL), replace(found, control=None))
