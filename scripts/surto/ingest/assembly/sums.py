"""Sums and differences of regions' series: a state that has no rows of its own, or a derived region."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from surto.data.counts import MEASURES, Window
from surto.data.late_reports import LateReports, PublishedEstimate, Triangle, summed
from surto.data.ledger import check_balance
from surto.data.running_totals import Totals, carried, reported_totals
from surto.data.series import BEDS, COUNTS, RawSeries
from surto.ingest.assembly.calendars import on_calendar, shared_calendar
from surto.support.arrays import Flags, Floats
from surto.support.messages import Message

RECENT = 14  # days that set a part's pace
STOPPED = 28  # days without a report, after which a part is taken to have left the listing
MATERIAL = 0.05  # the share of a sum's cases that it cannot do without
STEADY_CASES = 5  # in a period. With fewer, a place with no row may well have had none
UNLIKELY = 20  # cases that were due in a run of zeros that is no chance
WEEKEND = 2  # days of zeros that mean nothing

Signed = tuple[RawSeries, dict[str, Totals], int]  # a part on the sum's calendar, its running totals and its sign


def add(
    series: Sequence[RawSeries], signs: Sequence[int], window: Window, name: str, *, listing: bool
) -> tuple[RawSeries, list[Message], list[float]]:
    """The signed sum of the counts and of the beds, its notes, and each part's cases that it has to leave out.

    In a `listing` of the places within a state, a place has no cases before its first row and no more after its
    last. Otherwise the sum is known only where every part is, a part that starts from nothing being 0 until then.
    Either way it is unknown on the dates for which parts that matter have not reported.
    """
    dates, step = shared_calendar(series, name)
    placed = [RawSeries(dates, on_calendar(each, dates, step), step=step) for each in series]
    running = any(f"cumulative_{count}" in each.reported for each in series for count in COUNTS)
    parts = [(each, reported_totals(each) if running else {}, sign) for each, sign in zip(placed, signs, strict=True)]
    late = _late_of_sum(series, signs)
    reported: dict[str, Floats] = {}
    for counted, measures in MEASURES.items():
        giving = [part for part in parts if part[0].reported.keys() & set(measures)]
        if giving and (len(giving) == len(parts) or (listing and counted in COUNTS)):
            only_new = counted in COUNTS and not any(measures[-1] in raw.reported for raw, _, _ in giving)
            reported |= (_sum_of_new if only_new else _sum_of_levels)(giving, counted, listing)
    unreported = _unreported_periods(parts, zeros_count=late is None)
    counts = [measure for measure in reported if measure not in BEDS]
    lost = unreported & ~np.isnan([reported[measure] for measure in counts]).all(axis=0) if counts else unreported
    for measure in counts:
        reported[measure] = np.where(unreported, np.nan, reported[measure])
    notes = [Message.of("late_parts", count=int(lost.sum()), date=str(dates[lost][0]))] if lost.any() else []
    total = RawSeries(dates, reported, step=step, late=late)
    return total, notes, _left_out(series, parts, total, window, name)


def _left_out(
    series: Sequence[RawSeries], parts: Sequence[Signed], total: RawSeries, window: Window, name: str
) -> list[float]:
    """Each part's cases in the periods for which the sum is unknown. The sum must equal the rest."""
    left_out, expected = [0.0] * len(parts), 0.0
    if (levels := total.reported.get("cumulative_cases")) is not None:
        last = np.flatnonzero(~np.isnan(levels)).max(initial=-1)
        end = np.searchsorted(total.dates.astype(np.int64), window.last, "right") - 1
        for at, (_, totals, sign) in enumerate(parts):
            if "cases" in totals:
                values = totals["cases"].with_transfers(total.dates)
                known = np.flatnonzero(~np.isnan(values))
                in_sum, kept, by_end = np.interp([last, min(last, end), end], known, values[known], left=0)
                left_out[at], expected = round(by_end - kept), expected + sign * in_sum
        check_balance(name, expected, levels[last] if last >= 0 else 0)
    elif (new := total.reported.get("new_cases")) is not None:
        for at, (own, (placed, _, sign)) in enumerate(zip(series, parts, strict=True)):
            if (cases := own.reported.get("new_cases")) is not None:
                period = total.dates.searchsorted(own.dates)
                unknown = np.append(np.isnan(new + placed.reported["new_cases"]), True)[period]
                left_out[at] = float(np.nansum(cases[unknown & window.holds(own.dates)]))
                expected += sign * np.nansum(cases[~unknown])
        check_balance(name, expected, np.nansum(new))
    return left_out


def _sum_of_new(parts: Sequence[Signed], counted: str, listing: bool) -> dict[str, Floats]:
    new = np.array([sign * raw.reported[f"new_{counted}"] for raw, _, sign in parts])
    blank = np.isnan(new)
    unknown = blank.all(axis=0)
    if not listing:
        unknown |= (blank & np.logical_or.accumulate(~blank, axis=1)).any(axis=0)
    return {f"new_{counted}": np.where(unknown, np.nan, np.nansum(new, axis=0))}


def _sum_of_levels(parts: Sequence[Signed], counted: str, listing: bool) -> dict[str, Floats]:
    """Of running totals, or of beds in use."""
    periods = np.arange(len(parts[0][0].dates))
    total, seen, opening = np.zeros(len(periods)), np.zeros(len(periods), dtype=bool), 0.0
    for raw, own, sign in parts:
        totals = own.get(counted)
        values = totals.with_transfers(raw.dates) if totals else raw.reported.get(counted, periods * np.nan)
        if not (known := np.flatnonzero(~np.isnan(values))).size:
            total += 0 if listing and counted in COUNTS else np.nan
            continue
        filled = np.interp(periods, known, values[known], left=np.nan, right=np.nan)
        if totals:
            if listing or totals.opening == 0:
                filled[: known[0]] = 0
            filled = carried(filled) if listing else filled
            opening += sign * totals.opening if known[0] == 0 else 0 * filled[0]
        total += sign * filled
        seen[known] = True
    reported = {MEASURES[counted][-1]: np.where(seen, total, np.nan)}
    if counted in COUNTS and not np.isnan(opening):
        reported[f"new_{counted}"] = np.where(periods == 0, total[0] - opening, np.nan)
    return reported


def _unreported_periods(parts: Sequence[Signed], zeros_count: bool) -> Flags:
    """Where parts that matter have not reported. With `zeros_count`, improbable last zeros are no report either."""
    step, periods = parts[0][0].step, len(parts[0][0].dates)
    level, missing = np.zeros(periods), np.zeros(periods)
    counts = [new for raw, totals, _ in parts if not np.isnan(new := _spread_cases(raw, totals.get("cases"))).all()]
    end = max((int(np.flatnonzero(~np.isnan(new))[-1]) + 1 for new in counts), default=0)
    for new in counts:
        known = np.flatnonzero(~np.isnan(new))
        pace, last = _pace(new, RECENT // step), known[-1]
        if zeros_count and (rises := np.flatnonzero(new > 0)).size:
            zeros = last - rises[-1]
            steady = 2 * np.sum((rises[-1] - rises) * step < RECENT) > RECENT // step  # and not one lump
            if steady and zeros * step > WEEKEND and zeros * pace[rises[-1]] >= UNLIKELY:
                last = rises[-1]
        unreported = np.isnan(new)
        unreported[: known[0]] = False
        unreported[last + 1 :] = (end - 1 - last) * step <= STOPPED
        pace[last + 1 :] = pace[last] * unreported[-1]
        dense = len(known) > 0.9 * (known[-1] - known[0] + 1) and len(known) > 2
        level += pace
        missing += pace * (unreported & (dense | (pace >= STEADY_CASES)))
    return (missing > MATERIAL * level) & (missing >= STEADY_CASES)


def _spread_cases(raw: RawSeries, totals: Totals | None) -> Floats:
    """New cases. A gap between running totals hides none: the next total covers it."""
    if "cumulative_cases" not in raw.reported or not totals:
        return raw.reported.get("new_cases", np.full(len(raw.dates), np.nan))
    known = np.flatnonzero(~np.isnan(totals.values))
    return np.diff(np.interp(np.arange(len(raw.dates)), known, totals.values[known], np.nan, np.nan), prepend=np.nan)


def _pace(new: Floats, periods: int) -> Floats:
    """The trailing mean, with blanks as zeros, as it stood when the part last reported."""
    mean = np.convolve(np.nan_to_num(new).clip(min=0), np.ones(periods))[: len(new)] / periods
    return np.nan_to_num(carried(np.where(np.isnan(new), np.nan, mean)))


def _late_of_sum(series: Sequence[RawSeries], signs: Sequence[int]) -> LateReports | None:
    """Each kind of evidence that all the parts have. The sum is incomplete if any of them is."""
    if not (lates := [each.late for each in series if each.late]):
        return None
    known_on = min(late.known_on for late in lates)
    if len(lates) < len(series):
        return LateReports(known_on)
    shared = [name for name in COUNTS if all(name in late.own for late in lates)]
    own = {name: Triangle.sum([late.own[name] for late in lates], signs) for name in shared}
    state, state_id = (lates[0].state, lates[0].state_id) if len({late.state_id for late in lates}) == 1 else ({}, None)
    estimates = [late.published for late in lates if late.published]
    published = _sum_of_estimates(estimates, signs) if len(estimates) == len(series) else None
    backlog_on = min((late.backlog_on for late in lates if late.backlog_on is not None), default=None)
    years = tuple(sorted({year for late in lates for year in late.years}))
    snapshots = summed([late.snapshots for late in lates], signs)
    return LateReports(known_on, own, state, published, snapshots, backlog_on, state_id, years)


def _sum_of_estimates(parts: Sequence[PublishedEstimate], signs: Sequence[int]) -> PublishedEstimate:
    """Neighbours' errors go together, so the bounds are added as they are."""
    dates = reduce(np.intersect1d, (part.dates for part in parts))
    total = np.zeros((3, len(dates)))
    for part, sign in zip(parts, signs, strict=True):
        bounds = (part.lower, part.upper)[::sign]
        total += sign * np.array([part.estimate, *bounds])[:, np.isin(part.dates, dates)]
    return PublishedEstimate(dates, *total)
