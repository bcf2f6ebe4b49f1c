"""What a region's report said on each date. No rule declares these files, so Snakemake never deletes them."""

from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from surto.results.forecast import QUANTILES
from surto.results.packed import tables_of
from surto.results.records import Record, Stored, keep_aside
from surto.results.schemas import FORECAST, FORECAST_HISTORY, HISTORY
from surto.results.summary import Summary
from surto.support.files import FORMAT, update_text, write_text
from surto.support.tables import grouped

FIGURES, FORECASTS = RECORDS = (Record(HISTORY, "last_date"), Record(FORECAST_HISTORY, "reference_date"))
FORMER_IDS = "former_ids.txt"
UNKNOWN = "unknown"  # as `first_alert`, where a blank marks an entry that was never news
AHEAD = timedelta(weeks=1)  # by which data can end after today, as a week is dated by its last day


def files(folder: Path) -> list[Path]:
    """The histories, and the places of their damaged copies."""
    return [path for each in RECORDS for path in (each.path(folder), each.set_aside(folder))]


def set_aside(folder: Path) -> list[str]:
    return [path.name for each in RECORDS if (path := each.set_aside(folder)).exists()]


def record(folder: Path, summary: Summary, *, replay: bool = False) -> None:
    """Add today's figures and forecast.

    Only the latest entry can be replaced, by a later run on data of its date. A `replay` replaces none, and adds only
    after the latest. A date in the future is mistyped: its entry is no news, and does not count as the latest.
    """
    figures, forecasts = FIGURES.open(folder), FORECASTS.open(folder)
    if not summary.last_date:
        return
    day, entries = date.fromisoformat(summary.last_date), {row.last_date: row for row in figures.rows}
    limit = date.today() + AHEAD
    latest = max((each for each in entries if each <= limit), default=date.min)
    if replay and day <= latest:
        return
    news = latest <= day <= limit
    # The forecast goes first: a replay that is killed in between is then taken up again.
    forecast = [(FORMAT, *row) for row in FORECAST.read(tables_of(folder)) if row.output_type_id in QUANTILES]
    _add(FORECASTS, folder, forecasts, forecast, replace=news)
    first = (day in entries and entries[day].first_alert) or summary.alert or UNKNOWN
    cells = vars(summary) | {"format": FORMAT, "last_date": day, "first_alert": first if news else ""}
    _add(FIGURES, folder, figures, [[cells[name] for name in HISTORY.columns]], replace=news)


def past_forecasts(folder: Path) -> list[Any]:
    """Without any week that has lost some of its quantiles."""
    weeks = grouped(FORECASTS.read(folder), "reference_date", "target", "target_end_date", "horizon").values()
    return [row for rows in weeks if {row.output_type_id for row in rows} >= set(QUANTILES) for row in rows]


def former_ids(folder: Path) -> list[str]:
    path = folder / FORMER_IDS
    return path.read_text("utf-8", "replace").split() if path.exists() else []


def merge(source: Path, target: Path) -> None:
    """Give one folder of a series all that another of it has recorded. Of two entries of a date, its own stays."""
    if ids := {source.name, *former_ids(source), *former_ids(target)} - {target.name}:
        write_text(target / FORMER_IDS, "".join(f"{each}\n" for each in sorted(ids)))
    for each in RECORDS:
        _merge(each, source, target)
    for path in sorted(source.glob("*.damaged*.csv")):
        keep_aside(path, target / path.name)


def _add(kept: Record, folder: Path, stored: Stored, cells: Sequence[Sequence[Any]], *, replace: bool) -> None:
    """Add the rows of one date."""
    if new := list(map(stored.row, cells)):
        others = [row for row in stored.rows if kept.day(row) != kept.day(new[0])]
        if replace or len(others) == len(stored.rows):
            update_text(kept.path(folder), stored.schema.text(sorted([*others, *new], key=kept.day)))


def _merge(kept: Record, source: Path, target: Path) -> None:
    theirs, ours = kept.open(source), kept.open(target)
    dates = set(map(kept.day, ours.rows))
    if lacking := [row for row in theirs.rows if kept.day(row) not in dates]:
        rows = [dict(zip(theirs.schema.columns, row, strict=True)) for row in lacking]
        rows += [dict(zip(ours.schema.columns, row, strict=True)) for row in ours.rows]
        rows.sort(key=lambda row: row[kept.dated_by])
        schema = ours.schema.with_text_columns(list(theirs.schema.columns))
        schema.write(target, [[row.get(name, "") for name in schema.columns] for row in rows])
