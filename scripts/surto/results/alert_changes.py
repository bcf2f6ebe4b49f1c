"""alerts.csv: each change of a region's alert. Rows are only ever added, from the regions' histories."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from surto.data.key import Key
from surto.estimate.alerts.alert import ALERTS
from surto.results import history
from surto.results.records import Record
from surto.results.region import RegionInfo
from surto.results.schemas import ALERT_CHANGES, AlertChange
from surto.results.summary import Summary
from surto.support.files import load_or, update_text
from surto.support.tables import grouped

CHANGES = Record(ALERT_CHANGES, "date")


@dataclass(frozen=True)
class News:
    region: RegionInfo
    summary: Summary  # with the new alert
    date: date
    previous: str  # blank if it had none


def record_changes(results: Path, folders: Mapping[Key, Path]) -> list[Any]:
    """Add what the histories in these folders have that the file lacks. Returns all its rows."""
    stored = CHANGES.open(results)
    last = {Key(row.disease, row.region): place for place, row in enumerate(stored.rows)}
    new: list[AlertChange] = []
    for key, folder in folders.items():
        ids = (key.region, *history.former_ids(folder))
        place = max(last.get(Key(key.disease, each), -1) for each in ids)
        new += _changes(key, history.FIGURES.read(folder), stored.rows[place] if place >= 0 else None)
    rows = [*stored.rows, *map(stored.row, sorted(new, key=lambda row: (row.date, row.disease, row.region)))]
    update_text(CHANGES.path(results), stored.schema.text(rows))
    return rows


def news_of(changes: Sequence[AlertChange], regions: Iterable[tuple[RegionInfo, Path]]) -> list[News]:
    """What these changes come to, for the regions in these folders. An alert that came and went is no news."""
    by_key, news = grouped(changes, "disease", "region"), []
    for region, folder in regions:
        if own := by_key.get((region.key.disease, region.id)):
            alert, previous = (each if each in ALERTS else "" for each in (own[-1].alert, own[0].previous))
            if alert != previous and (previous or alert != "none"):
                summary = load_or(folder / "summary.json", Summary.of(region))
                news.append(News(region, replace(summary, alert=alert or None), own[-1].date, previous))
    return news


def _changes(key: Key, entries: list[Any], last: AlertChange | None) -> Iterator[AlertChange]:
    """Those after the `last` that was recorded. That a region begins with no alert is no news."""
    since, previous = (last.date, last.alert) if last else (date.min, "")
    news, corrected = _news(entries)
    since = corrected.get(since, since)
    for entry in (each for each in news if each.last_date >= since):
        for said in (entry.first_alert, entry.alert) if entry.last_date > since else (entry.alert,):
            alert = said if said in ALERTS else ""
            if alert != previous and (last or previous or alert != "none"):
                yield (last := AlertChange(key.region, key.disease, entry.last_date, alert, previous))
            previous = alert


def _news(entries: list[Any]) -> tuple[list[Any], dict[date, date]]:
    """The entries whose alerts count; and for each mistyped date, that of the first entry that corrected it.

    An entry that was added after a later one is of old data, and no news. But if it has more cases than the later
    one, its data are the newer: the later date was mistyped, and that entry gives way.
    """
    news, behind = [], []
    corrected: dict[date, date] = {}
    for entry in entries:
        if not entry.first_alert:
            behind += [entry] if entry.alert else []
            continue
        newer = [each for each in behind if each.cumulative_cases > entry.cumulative_cases]
        news += [each._replace(first_alert=each.alert) for each in newer] or [entry]
        corrected |= {entry.last_date: newer[0].last_date} if newer else {}
        behind = []
    return news, corrected
