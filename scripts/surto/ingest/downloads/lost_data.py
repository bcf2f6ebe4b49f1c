"""What a run would lose by a new download. Revisions are ordinary; a gap, or a step back in time, is not."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from surto.data.key import Key
from surto.data.running_totals import Totals, reported_totals
from surto.data.series import BEDS
from surto.ingest.region_data import RegionData
from surto.support.arrays import Dates, Day
from surto.support.messages import Message

MANY = 100  # cases; fewer can all be discarded, or moved to another town or date
SLACK = np.timedelta64(14, "D")  # by which one region among others may end earlier


@dataclass(frozen=True)
class Extent:
    """How much the sources say of a region."""

    key: Key
    label: str
    last: Mapping[str, Day]  # by series
    cases: float
    has_population: bool


@dataclass(frozen=True)
class Extents:
    regions: tuple[Extent, ...]
    months: Mapping[str, Mapping[str, float]]  # by disease: how far the regions' totals moved in each, up or down
    cut_off: tuple[str, ...]  # the files that stop in the middle of a row


def extents(series: Sequence[RegionData]) -> Extents:
    regions, months = [], defaultdict[str, Counter[str]](Counter)
    for data in series:
        totals = reported_totals(data.raw)
        regions.append(_extent(data, totals))
        months[data.key.disease].update(_by_month(data.raw.dates, totals["cases"]) if "cases" in totals else {})
    cut_off = tuple(sorted({name for data in series for name in data.cut_off}))
    return Extents(tuple(regions), {name: dict(own) for name, own in months.items()}, cut_off)


def loss(old: Extents, new: Extents) -> Message | None:
    """The first way in which `new` falls short of `old`."""
    if set(new.cut_off) - set(old.cut_off):
        return Message("download_stops_in_row")
    by_key = {extent.key: extent for extent in new.regions}
    for before in old.regions:
        after = by_key.get(before.key)
        if before.cases < MANY and len(old.regions) > 1:
            continue
        if not after or (before.cases >= MANY and not after.cases):
            return Message.of("download_lacks_region", region=before.label)
        if before.has_population and not after.has_population:
            return Message.of("download_lacks_population", region=before.label)
        for series, last in before.last.items():
            if series not in after.last:
                return Message.of("download_lacks_series", region=before.label, series=series)
            if after.last[series] < last - SLACK:
                return _ends_earlier(before.label, series, after.last[series], last)
    return next(filter(None, (_pooled_loss(old, new, disease) for disease in sorted(old.months))), None)


def _pooled_loss(old: Extents, new: Extents, disease: str) -> Message | None:
    sides = [[extent for extent in side.regions if extent.key.disease == disease] for side in (old, new)]
    if not sides[1]:
        return Message.of("download_lacks_region", region=sides[0][0].label)
    before, after = (max(side, key=_last_case) for side in sides)
    if "cases" in after.last and _last_case(after) < _last_case(before):
        return _ends_earlier(before.label, "cases", _last_case(after), _last_case(before))
    for month, moved in sorted(old.months[disease].items()):
        if moved >= MANY and not new.months[disease].get(month):
            return Message.of("download_lacks_month", month=f"{month[5:]}/{month[:4]}")
    had, has = (round(sum(extent.cases for extent in side)) for side in sides)
    return Message.of("download_lacks_cases", had=had, has=has) if had >= MANY and has < had / 2 else None


def _last_case(extent: Extent) -> np.datetime64:
    return extent.last.get("cases", np.datetime64("0001-01-01"))


def _ends_earlier(region: str, series: str, new: np.datetime64, old: np.datetime64) -> Message:
    return Message.of("download_ends_earlier", region=region, series=series, new=str(new), old=str(old))


def _extent(data: RegionData, totals: Mapping[str, Totals]) -> Extent:
    raw = data.raw
    values = {name: total.values for name, total in totals.items()}
    values |= {name: raw.reported[name] for name in BEDS if name in raw.reported}
    last = {name: raw.dates[~np.isnan(each)][-1] for name, each in values.items() if not np.isnan(each).all()}
    cases = float(totals["cases"].values[totals["cases"].last]) if "cases" in totals else 0.0
    return Extent(data.key, data.region.label, last, cases, bool(raw.population))


def _by_month(dates: Dates, totals: Totals) -> dict[str, float]:
    names, which = np.unique(dates.astype("datetime64[M]"), return_inverse=True)
    moved = np.bincount(which, np.abs(np.nan_to_num(totals.differences())))
    return dict(zip(names[moved > 0].astype(str).tolist(), moved[moved > 0].tolist(), strict=True))
