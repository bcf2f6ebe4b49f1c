"""Prepare each region's series, once for all later stages."""

from collections.abc import Iterator

from surto.config.root import Config
from surto.estimate.clean.prepare import prepare
from surto.estimate.clean.table import series_columns
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task
from surto.pipeline.regions import Members, Reported
from surto.results.region import RegionInfo
from surto.results.schemas import BREAKDOWN, REPAIRS, SERIES
from surto.support.files import load, publish, save


def tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    yield Task("describe", describe, (region,), [], [files.result("region.json")])
    if not region.simulated:
        outputs = [files.cleaned, files.tables() / SERIES.file, files.tables() / REPAIRS.file]
        outputs += [files.members] if region.members else []
        outputs += [files.tables() / BREAKDOWN.file] if region.listed else []
        yield Task("clean", run, (region.listed,), [files.raw], outputs)


def describe(files: RegionFiles, region: RegionInfo) -> None:
    publish(files.result("region.json"), region)


def run(files: RegionFiles, listed: bool) -> None:
    reported = load(files.raw, Reported)
    series = prepare(reported.raw)
    save(files.cleaned, series)
    if reported.members:
        save(files.members, Members(tuple((member, prepare(raw)) for member, raw in reported.members)))
    SERIES.write_columns(files.tables(), [series_columns(reported.raw, series)])
    REPAIRS.write(files.tables(), REPAIRS.from_objects(series.repairs))
    if listed:
        BREAKDOWN.write(files.tables(), reported.breakdown)
