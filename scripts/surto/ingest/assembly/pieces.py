"""A region's rows in the tables that add up, made into one piece of its series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from surto.data.calendar import numbered_day
from surto.data.counts import LEAD_IN, PUBLISHED, Counts
from surto.data.grouped_counts import GroupedPart
from surto.data.late_reports import LateReports, PublishedEstimate, Triangle
from surto.data.ledger import Fate
from surto.data.series import RawSeries
from surto.ingest.layouts.dataset import Dataset
from surto.support.arrays import Flags, Floats

FATES = (Fate.COUNTED, Fate.OUTSIDE_DATES, Fate.DUPLICATE, Fate.INCOMPLETE_PERIOD)
COUNTED, OUTSIDE, DUPLICATE, INCOMPLETE = range(len(FATES))  # their positions
FULL_PACE = 20  # cases in a period, which no place reaches straight from none and then merely keeps up


@dataclass(frozen=True)
class Part:
    """A region's rows in one table."""

    table: Dataset
    number: int  # of the table, among the run's
    places: Sequence[int]  # those whose rows are used
    within: Sequence[int]  # and those whose cases they hold: a state's own rows hold its towns'
    whole: bool = True  # the table has all of the region's cases, and not just those of visitors
    superseded: np.ndarray | None = None  # the days for which a better copy has the same notifications
    lacking: np.ndarray | None = None  # the periods in which the table lacks the region's state
    repeated: tuple[np.ndarray, int] | None = None  # the days of onset that another table has, and that table's date

    @property
    def lacks_all(self) -> bool:
        return self.lacking is not None and len(self.lacking) == len(self.table.coverage.periods)


@dataclass(frozen=True)
class Piece:
    """The series of parts that add up: tables of bulletins that share a week, or all notifications of one step."""

    raw: RawSeries
    parts: Sequence[Part] = ()
    cases: Counts | None = None  # the rows of new cases, each with its part's position for its place
    fates: np.ndarray | None = None  # of those rows, as positions in FATES
    redated: float = 0  # the cases that count on the day of their notification, as their onset cannot be right


def tabulate(parts: Sequence[Part]) -> Piece:
    """The parts' rows on one calendar, with their reporting triangles. A period that none covers is unknown."""
    step, rows = parts[0].table.coverage.step, [_rows(part) for part in parts]
    spans = [_span(part, own) for part, own in zip(parts, rows, strict=True)]
    first = min(start for start, _ in spans)
    days = np.arange(first, max(end for _, end in spans) + 1, step)
    piece, triangles = Piece(RawSeries(days.astype("datetime64[D]"), {}), parts), {}
    reported: dict[str, Floats] = {}
    as_given = "cumulative_cases" in rows[0]  # with a row for each period, these need no copy and no adding up
    for measure in dict.fromkeys(measure for own in rows for measure in own):
        giving = {at: own[measure] for at, own in enumerate(rows) if measure in own}
        if as_given and len(column := giving[0].count) == len(days):
            reported |= {} if np.isnan(column).all() else {measure: column}
            continue
        counts, known, fates = _stacked(parts, giving, days, step)
        if (blank := np.isnan(counts.count)).all() and not known.any() and not parts[0].lacks_all:
            continue
        used = counts.take(~blank & (fates == COUNTED)) if blank.any() or fates.any() else counts
        period, believed = _periods(used, known, first, step)
        values = np.bincount(period, used.count, len(days)).astype(float, copy=False)
        if not known[period].all():  # cases that began before a file's first day open the series earlier
            for start in (np.flatnonzero(known[1:] & ~known[:-1]) + 1).tolist():
                lead = slice(max(start - LEAD_IN // step, 0), start)
                known[lead] |= np.cumsum(values[lead] != 0) > 0
        values[~known] = np.nan
        if parts[0].lacking is not None and not parts[0].table.of_notifications:  # a bulletin's few cases stay
            values[np.isin(days, parts[0].lacking) & (values == 0)] = np.nan
        reported[measure] = values
        if all(parts[at].table.coverage.has_reports for at in giving):
            triangles[measure.removeprefix("new_")] = Triangle.of(days[period], used.report, used.count)
        if measure == "new_cases":
            dated = counts.period.copy()
            dated[~blank & (fates == COUNTED)] = days[period]
            owner = np.repeat(list(giving), [len(own.count) for own in giving.values()])
            cases = Counts(owner, dated, counts.listed, counts.report, np.where(blank, 0, counts.count))
            piece = Piece(piece.raw, parts, cases, fates, float(used.count[~believed].sum()))
    start = int(np.argmax(~np.isnan(list(reported.values())).all(axis=0))) if reported else 0
    dates, reported = days[start:].astype("datetime64[D]"), {name: each[start:] for name, each in reported.items()}
    published = [reported.pop(name, None) for name in PUBLISHED]
    late = _late(parts, triangles)
    if late and published[0] is not None:
        bounds = (np.full(len(dates), np.nan) if each is None else each for each in published)
        late = replace(late, published=PublishedEstimate(dates, *bounds))
    return replace(piece, raw=RawSeries(dates, reported, step=step, late=late))


def grouped_parts(piece: Piece) -> Iterator[GroupedPart]:
    """Where its cases are, in those of its tables that give their strata."""
    if not (grouped := [(part, own) for part in piece.parts if (own := part.table.grouped)]):
        return
    giving = [part for part in piece.parts if part.table.has_cases]
    days = [
        part.table.coverage.periods if part.lacking is None else np.setdiff1d(part.table.coverage.periods, part.lacking)
        for part in [part for part in giving if part.whole] or giving
    ]
    if len(covered := reduce(np.union1d, days)):
        yield from (GroupedPart(own, part.places, covered, part.superseded, part.repeated) for part, own in grouped)


def _rows(part: Part) -> dict[str, Counts]:
    return {measure: counts.of(part.places) for measure, counts in part.table.measures.items()}


def _span(part: Part, rows: dict[str, Counts]) -> tuple[int, int]:
    coverage, own = part.table.coverage, next(iter(rows.values())).period
    if part.table.of_notifications:
        return coverage.first - LEAD_IN, coverage.last
    return int(own[0]), int((coverage.periods if coverage.omits_zeros else own)[-1])


def _stacked(
    parts: Sequence[Part], giving: dict[int, Counts], days: np.ndarray, step: int
) -> tuple[Counts, Flags, np.ndarray]:
    """The rows of one measure from all parts, the periods for which it is known, and the rows' fates so far."""
    known, some_whole, fates = np.zeros(len(days), dtype=bool), any(parts[at].whole for at in giving), []
    for at, rows in giving.items():
        part, coverage = parts[at], parts[at].table.coverage
        if not part.table.of_notifications:
            if coverage.omits_zeros and not np.isnan(rows.count).all():
                known[(days >= rows.period[0]) & (days <= coverage.last)] = True
            known[(rows.period - days[0]) // step] = ~np.isnan(rows.count)
        elif part.whole or not some_whole:
            periods = coverage.periods if part.lacking is None else np.setdiff1d(coverage.periods, part.lacking)
            known[(periods[periods >= _joined_on(part)] - days[0]) // step] = True
    counts = rows if len(giving) == 1 else Counts(*map(np.concatenate, zip(*giving.values(), strict=True)))
    for at, rows in giving.items():
        fates.append(own := np.zeros(len(rows.count), np.int8))
        absent = parts[at].lacking is not None and parts[at].table.of_notifications
        if absent or not parts[at].whole:  # a few visitors do not make a period known
            own[~known[(rows.listed - days[0]) // step]] = INCOMPLETE
        if (superseded := parts[at].superseded) is not None:
            own[np.isin(rows.listed, superseded)] = DUPLICATE
        if repeated := parts[at].repeated:
            own[np.isin(rows.period, repeated[0]) & (rows.report <= repeated[1])] = DUPLICATE
    return counts, known, np.concatenate(fates)


def _joined_on(part: Part) -> float:
    """The day from which a table of counts by date of report has the part's one place.

    A place whose rows open at full pace was added to the table then, so its earlier counts are unknown, and not zero.
    """
    table = part.table
    if len(part.places) != 1 or not (table.coverage.has_reports and table.columns.quantities and table.has_cases):
        return -np.inf
    rows = table.measures["new_cases"].of(part.places)
    days, period = np.unique(rows.period, return_inverse=True)
    opening = np.bincount(period, rows.count)[:4]
    at_full_pace = len(opening) == 4 and opening.min() >= FULL_PACE and 2 * opening[0] >= opening.mean()
    return days[0] if at_full_pace and days[0] > table.coverage.first + LEAD_IN else -np.inf


def _periods(rows: Counts, known: Flags, first: int, step: int) -> tuple[np.ndarray, Flags]:
    """The period of each row, and whether it is that of its onset: one far from every covered day is mistyped."""
    period = (rows.period - first) // step
    believed = (period >= 0) & (period < len(known))
    if believed.all() and known[period].all():
        return period, believed
    near = np.convolve(known, np.ones(LEAD_IN // step + 1))[LEAD_IN // step :] > 0
    believed[believed] = near[period[believed]]
    return np.where(believed, period, (rows.listed - first) // step), believed


def newest(parts: Sequence[Part]) -> Part:
    return max(parts[::-1], key=lambda part: (part.whole, part.table.coverage.last, part.superseded is None))


def _late(parts: Sequence[Part], triangles: dict[str, Triangle]) -> LateReports | None:
    last = newest(parts)
    coverage = last.table.coverage
    if not coverage.awaits_reports:
        return None
    # An earlier year's file says nothing of the last weeks, and a sum of areas is as old as the oldest of them.
    beside = (part.table.coverage for part in parts if part.whole == last.whole and part.superseded is None)
    current = [each for each in beside if each.last > coverage.first + LEAD_IN]
    known_on = numbered_day(min(each.known_on for each in (coverage, *current)))
    earlier = (part.table.coverage for part in parts if part.whole and part.table.has_cases and _gives_its_end(part))
    # A file that gives no date has that of its end, and is taken as final.
    years = {
        (each.last, each.known_on)
        for each in earlier
        if each.known_on != each.last and each.first + LEAD_IN < coverage.first and each not in current
    }
    year_ends = tuple((numbered_day(end), numbered_day(day)) for end, day in sorted(years))
    return LateReports(known_on, triangles, backlog_on=known_on if coverage.has_backlog else None, years=year_ends)


def _gives_its_end(part: Part) -> bool:
    """Whether no better copy has its last weeks. The next year's file may share a few days with it."""
    return part.superseded is None or part.table.coverage.last - LEAD_IN < part.superseded.min()
