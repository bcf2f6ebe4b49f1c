"""Score each disease's past forecasts, verdicts, warnings and nowcasts: of all its regions together, and of each."""

import logging
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from surto.config.root import Config
from surto.estimate.alerts.verdict import grade
from surto.estimate.forecast.backtest import Backtest, PastVerdict
from surto.estimate.forecast.scores import outcomes, score_rows, verdict_rows, warning_rows
from surto.estimate.nowcast.scores import nowcast_scores
from surto.pipeline.batches import Manifest, all_failures, ingested
from surto.pipeline.layout import BACKTEST, WORK, RegionFiles
from surto.results import schemas
from surto.stages.backtest import trials_of
from surto.support.errors import InputError
from surto.support.files import load, load_or, save
from surto.support.tables import Schema

POOLED = "all"  # in place of a region's id
POOLED_TABLES = {
    "Nowcasts": schemas.NOWCAST_SCORES,
    "Verdicts": schemas.VERDICT_SCORES,
    "Warnings": schemas.WARNING_SCORES,
    "Scores": schemas.SCORES,
}
SCORED = WORK / "scored.json"  # lists the folders of the last backtest
NOTHING_TO_SCORE = (
    "No forecast could be scored: each needs two weeks of data before its Saturday and one week after it. "
    "Set `backtest: {start: DATE}` within the data, and keep `forecast: {weeks}` above 0."
)

Tables = Iterator[tuple[Schema[Any], Iterable[Sequence[Any]]]]


def run(config: Config, manifest: Path, cores: int) -> None:
    keys, folders = (read := ingested("backtest_ingest")).keys, read.folders
    for key, failure in all_failures(["backtest"], of="backtest_ingest").items():
        log = folders.root(key.disease) / failure.log
        raise RuntimeError(f"The backtest of {key.region} failed: {failure.reason} Its log is {log}.")
    roots = {folders.root(key.disease): key.disease for key in keys}
    _remove_earlier(roots)
    written = []
    for root, disease in roots.items():
        try:
            written += score([key.region for key in keys if folders.root(key.disease) == root], root)
        except InputError as error:  # the other diseases may have longer series
            logging.warning("%s: %s", disease, error)
    if not written:
        raise InputError(NOTHING_TO_SCORE)
    if folders.by_disease:
        rows = ((*row, disease) for root, disease in roots.items() for row in schemas.SCORES.read(root))
        Schema.of_columns(schemas.SCORES.file, {**schemas.SCORES.columns, "disease": str}).write(BACKTEST, rows)
    save(manifest, Manifest(tuple(map(str, written))))


def score(regions: Sequence[str], folder: Path) -> list[Path]:
    found = {region: load(trials_of(RegionFiles(region, folder)), Backtest) for region in sorted(regions)}
    tables = [*_forecasts(found), *_verdicts(found), *_nowcasts(found)]
    for schema, rows in tables:
        schema.write(folder, rows)
    return [folder / schema.file for schema, _ in tables]


def _remove_earlier(roots: Collection[Path]) -> None:
    """The last backtest's scores must not pass for this one's, nor its forecasts where it had other diseases."""
    for root in {BACKTEST, *map(Path, load_or(SCORED, Manifest()).files)}:
        for schema in (*POOLED_TABLES.values(), schemas.SCORES_BY_REGION, schemas.VERDICTS, schemas.NOWCASTS):
            (root / schema.file).unlink(missing_ok=True)
        if root not in roots:
            shutil.rmtree(root / "regions", ignore_errors=True)
    save(SCORED, Manifest(tuple(map(str, roots))))


def _forecasts(found: Mapping[str, Backtest]) -> Tables:
    by_region = {region: outcomes(each.forecasts) for region, each in found.items()}
    everything = [outcome for own in by_region.values() for outcome in own]
    if not everything and not any(each.warnings for each in found.values()):
        raise InputError(NOTHING_TO_SCORE)
    yield schemas.SCORES_BY_REGION, ((region, *row) for region, own in by_region.items() for row in score_rows(own))
    yield schemas.SCORES, score_rows(everything)


def _verdicts(found: Mapping[str, Backtest]) -> Tables:
    trials = [(region, trial) for region, each in found.items() for trial in each.verdicts]
    warnings = {(region, each.reference): each for region, own in found.items() for each in own.warnings}

    def row(region: str, past: PastVerdict) -> tuple[Any, ...]:
        verdict = past.p_growing, None if past.p_growing is None else grade(past.p_growing), past.grew
        each = warnings.get((region, past.reference))
        warning = (each.p_high, each.warned, each.in_epidemic, each.high) if each else (None,) * 4
        return region, str(past.reference), *verdict, *warning

    yield schemas.VERDICTS, (row(*trial) for trial in trials)
    yield schemas.VERDICT_SCORES, verdict_rows([trial for _, trial in trials])
    if warnings:
        yield schemas.WARNING_SCORES, warning_rows({region: each.warnings for region, each in found.items()})


def _nowcasts(found: Mapping[str, Backtest]) -> Tables:
    if trials := {region: each.nowcasts for region, each in found.items() if each.nowcasts}:
        rows = ((region, past.reference_date, *past.week, past.final) for region, own in trials.items() for past in own)
        yield schemas.NOWCASTS, rows
        groups = [(POOLED, [trial for own in trials.values() for trial in own]), *trials.items()]
        yield schemas.NOWCAST_SCORES, ((region, *row) for region, own in groups for row in nowcast_scores(own))
