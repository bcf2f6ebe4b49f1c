"""One running total from whatever a source gives: cumulative counts, new counts, or some of each."""

from dataclasses import dataclass, replace

import numpy as np

from surto.data.series import COUNTS, RawSeries
from surto.support.arrays import Dates, Flags, Floats

FIRST_CASES = 5  # a first total this small is the start of the epidemic, whatever follows
YEAR_TURN = (-4, 14)  # days from 1 January in which a total may start again: week 1 can open on 29 December
STAYS_DOWN = 7  # reports; a total that is back sooner was mistyped


@dataclass(frozen=True)
class Totals:
    """Cumulative counts as reported, NaN where there was no bulletin. One that starts again is carried on."""

    values: Floats
    opening: float  # the total before the first known period; NaN where the series starts mid-epidemic
    summed: Flags  # where the source gave no total, so that it is a sum of new counts
    restarts: tuple[tuple[int, float], ...]  # each period in which the total started again, and what it had reached

    @property
    def first(self) -> int:
        return int(np.argmax(~np.isnan(self.values)))

    @property
    def last(self) -> int:
        return len(self.values) - 1 - int(np.argmax(~np.isnan(self.values[::-1])))

    def as_reported(self) -> Floats:
        """The totals with their restarts."""
        carried_over = np.zeros(len(self.values))
        for period, total in self.restarts:
            carried_over[period:] += total
        return self.values - carried_over

    def with_transfers(self, dates: Dates) -> Floats:
        """A part of a sum starts again only with the year. Any other fall is cases that went to other parts."""
        values = self.values.copy()
        for period, reached in self.restarts:
            if dates[period].item().month not in (12, 1):
                values[period:] -= reached
        return values

    def differences(self) -> Floats:
        """Each total less the last one known before it."""
        known = ~np.isnan(self.values)
        new = np.full(len(known), np.nan)
        new[known] = np.diff(self.values[known], prepend=self.opening)
        return new


def reported_totals(raw: RawSeries) -> dict[str, Totals]:
    """The totals of cases and of deaths, for those of the two that the source has."""
    found: dict[str, Totals] = {}
    blank = np.full(len(raw.dates), np.nan)
    for name in COUNTS:
        if f"new_{name}" not in raw.reported and f"cumulative_{name}" not in raw.reported:
            continue
        new, cumulative = (raw.reported.get(f"{kind}_{name}", blank) for kind in ("new", "cumulative"))
        cumulative, restarts = _carried_on(cumulative, raw.dates)
        values = _running_total(new, cumulative)
        known = np.flatnonzero(~np.isnan(values))
        if not known.size:
            continue
        under_way = "cases" in found and np.isnan(found["cases"].opening)
        if _opens_with_placeholder(cumulative, found["cases"].first if under_way else None):
            values[known[0]], known = np.nan, known[1:]
        first = known[0]
        if values[first] == 0:
            values[:first] = 0
        if np.isnan(cumulative[first]) or 0 <= new[first] < values[first]:
            opening = values[first] - new[first]
        elif values[first] == 0 or (not under_way and _starts_from_nothing(values[known], known)):
            opening = 0.0
        else:
            opening = np.nan
        found[name] = Totals(values, float(opening), np.isnan(cumulative), restarts)
    return found


def new_cases(raw: RawSeries, *, opening: bool = False, real: bool = True) -> Floats:
    """Each period's, or NaN. With `opening`, the first has its whole total. Places not `real` have transfers."""
    if not (totals := reported_totals(raw).get("cases")):
        return np.full(len(raw.dates), np.nan)
    values = totals.values if real else totals.with_transfers(raw.dates)
    return replace(totals, values=values, opening=0 if opening else totals.opening).differences()


def known_span(raw: RawSeries) -> slice:
    """From the first period with a count to the last. Beds from another source may run on, and do not extend it."""
    new, total = (raw.reported.get(f"{kind}_cases") for kind in ("new", "cumulative"))
    edges = new if total is None else total
    if (
        edges is not None
        and not np.isnan(edges[0] + edges[-1])
        and (total is None or total[0] != 0 or not total[:2].any())
    ):
        return slice(None)  # the usual case, found without the cost of the totals
    counts = [totals.values for totals in reported_totals(raw).values()] or list(raw.reported.values())
    known = np.flatnonzero(~np.isnan(counts).all(axis=0))
    return slice(known[0], known[-1] + 1)


def by_period(raw: RawSeries, dates: Dates, counts: Floats) -> Floats:
    """Dated counts, added up in the periods of a series."""
    inside = (dates > raw.dates[0] - raw.step) & (dates <= raw.dates[-1])
    return np.bincount(np.searchsorted(raw.dates, dates[inside]), counts[inside], len(raw.dates)).astype(float)


def carried(values: Floats) -> Floats:
    """The values with each NaN replaced by the last known one."""
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]


def _carried_on(cumulative: Floats, dates: Dates) -> tuple[Floats, tuple[tuple[int, float], ...]]:
    """The totals as if they had never started again, and where they did.

    A total starts again if it falls to what the periods since the last report could have added: by half at the turn
    of a year, and by nine tenths on any other date. Any other fall is a revision.
    """
    known = np.flatnonzero(~np.isnan(cumulative))
    totals, continued, restarts = cumulative[known], cumulative.copy(), []
    for fall in np.flatnonzero(totals[1:] < totals[:-1] / 2).tolist():
        before, after, earlier = totals[fall], totals[fall + 1], max(fall - STAYS_DOWN, 0)
        last, first = dates[known[fall : fall + 2]]
        new_year = (first - YEAR_TURN[0]).astype("datetime64[Y]").astype("datetime64[D]")
        turning = last < new_year + YEAR_TURN[1]
        rises = np.diff(totals[earlier : fall + STAYS_DOWN + 2])
        pace = np.abs(np.delete(rises, fall - earlier)).mean() if len(rises) > 1 else 0
        mistyped = rises.max() >= 0.9 * (before - after) and (before > 4 * FIRST_CASES or not turning)
        could_be_new = after <= FIRST_CASES + STAYS_DOWN * pace * (known[fall + 1] - known[fall])
        if could_be_new and not mistyped and (turning or before > 10 * max(after, FIRST_CASES)):
            continued[known[fall + 1] :] += before
            restarts.append((int(known[fall + 1]), float(before)))
    return continued, tuple(restarts)


def _running_total(new: Floats, cumulative: Floats) -> Floats:
    """The cumulative count where there is one; elsewhere new counts lead on from it, or back from its first."""
    if not np.isnan(cumulative).any():
        return cumulative.copy()
    summed = np.nancumsum(new)
    if np.isnan(cumulative).all():
        return np.where(np.isnan(new), np.nan, summed)
    offset = carried(cumulative - summed)
    offset[np.isnan(offset)] = max(offset[~np.isnan(offset)][0], 0)
    return np.where(np.isnan(cumulative) & ~np.isnan(new), summed + offset, cumulative)


def _opens_with_placeholder(cumulative: Floats, cases_begin: int | None) -> bool:
    """Whether a lone zero comes before totals that are under way, as it does for the Ministry's municipalities."""
    known = np.flatnonzero(~np.isnan(cumulative))
    if len(known) < 4 or cumulative[known[0]] != 0 or known[1] > known[0] + 1:
        return False
    return known[1] == cases_begin or not _starts_from_nothing(cumulative[known[1:]], known[1:])


def _starts_from_nothing(totals: Floats, periods: np.ndarray) -> bool:
    """Whether the first total could be one period's count, to judge by the seven that follow."""
    ahead = min(7, len(totals) - 1)
    pace = (totals[ahead] - totals[0]) / max(periods[ahead] - periods[0], 1)
    return bool(totals[0] <= max(FIRST_CASES, 2 * pace))
