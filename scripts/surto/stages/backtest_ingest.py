"""Read the sources for a backtest, apart from `surto run`, whose published regions it must not disturb."""

from dataclasses import replace
from pathlib import Path

from surto.config.root import Config
from surto.data.running_totals import reported_totals
from surto.data.series import RawSeries
from surto.pipeline.batches import write_batches
from surto.stages.ingest import describe, folders_for, read, shared_folder, stored, warn_of_files
from surto.stages.storing import write_stored


def run(config: Config, manifest: Path, cores: int) -> None:
    warn_of_files(selection := read(config, "backtest_ingest"))
    series = selection.series
    folders = replace(folders_for(series, config), backtest=True)
    write_stored(stored(series, folders), shared_folder(folders))
    regions = [(describe(data, config.skip), _can_be_warned(data.raw)) for data in series]
    chosen = [region for region, warned in regions if region.estimated or (warned and not region.absent)]
    write_batches(chosen, folders, manifest, cores)


def _can_be_warned(raw: RawSeries) -> bool:
    return bool(raw.population and raw.disease.incidence_limits and "cases" in reported_totals(raw))
