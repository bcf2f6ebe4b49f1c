"""One region's series from its rows in any number of files, and what became of each file's cases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surto.data.counts import LEAD_IN, MEASURES, PUBLISHED, Counts, Window
from surto.data.grouped_counts import GroupedPart
from surto.data.late_reports import LateReports, PublishedEstimate, Triangle
from surto.data.ledger import Fate, Share, check_balance
from surto.data.running_totals import by_period, new_cases
from surto.data.series import BEDS, RawSeries
from surto.ingest.layouts.dataset import Dataset, sum_over
from surto.ingest.notes import listed
from surto.ingest.source import MAX_YEARS
from surto.support.arrays import Dates, Flags, Floats
from surto.support.errors import InputError
from surto.support.messages import Message

_FATES = (Fate.COUNTED, Fate.OUTSIDE_DATES, Fate.DUPLICATE, Fate.INCOMPLETE_PERIOD)
_COUNTED, _OUTSIDE, _DUPLICATE, _INCOMPLETE = range(len(_FATES))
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
    fates: np.ndarray | None = None  # of those rows, as positions in _FATES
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
        used = counts.take(~blank & (fates == _COUNTED)) if blank.any() or fates.any() else counts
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
            dated[~blank & (fates == _COUNTED)] = days[period]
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
            own[~known[(rows.listed - days[0]) // step]] = _INCOMPLETE
        if (superseded := parts[at].superseded) is not None:
            own[np.isin(rows.listed, superseded)] = _DUPLICATE
        if repeated := parts[at].repeated:
            own[np.isin(rows.period, repeated[0]) & (rows.report <= repeated[1])] = _DUPLICATE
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
    known_on = np.datetime64(min(each.known_on for each in (coverage, *current)), "D")
    earlier = (part.table.coverage for part in parts if part.whole and part.table.has_cases and _gives_its_end(part))
    # A file that gives no date has that of its end, and is taken as final.
    years = {
        (each.last, each.known_on)
        for each in earlier
        if each.known_on != each.last and each.first + LEAD_IN < coverage.first and each not in current
    }
    year_ends = tuple((np.datetime64(end, "D"), np.datetime64(day, "D")) for end, day in sorted(years))
    return LateReports(known_on, triangles, backlog_on=known_on if coverage.has_backlog else None, years=year_ends)


def _gives_its_end(part: Part) -> bool:
    """Whether no better copy has its last weeks. The next year's file may share a few days with it."""
    return part.superseded is None or part.table.coverage.last - LEAD_IN < part.superseded.min()


def join(pieces: Sequence[Piece], window: Window, name: str) -> tuple[RawSeries, list[Message], list[Share]]:
    """For each date and each of cases, deaths, ward and ICU, the last piece with a value wins."""
    raw, notes, winner = _overlaid([each.raw for each in pieces], name) if pieces[1:] else (pieces[0].raw, [], None)
    shares = [share for at, piece in enumerate(pieces) for share in _shares(piece, raw, window, winner, at)]
    return raw, notes, shares


def _overlaid(series: Sequence[RawSeries], name: str) -> tuple[RawSeries, list[Message], np.ndarray]:
    """With the notes of their differences, and for each period the position of the series that gave its cases."""
    dates, step = shared_calendar(series, name)
    placed, blank = [on_calendar(each, dates, step) for each in series], np.full(len(dates), np.nan)
    merged: dict[str, Floats] = {}
    notes, winner = [], np.full(len(dates), -1)
    for counted, measures in MEASURES.items():
        differ = np.zeros(len(dates), dtype=bool)
        for at, reported in enumerate(placed):
            if not (given := {measure: reported[measure] for measure in measures if measure in reported}):
                continue
            covered = ~np.isnan(list(given.values())).all(axis=0)
            winner[covered & (counted == "cases")] = at
            if both := [measure for measure in given if measure in merged]:
                differ |= np.abs(merged[both[-1]] - given[both[-1]]) > 0.5
            for measure in (measure for measure in measures if measure in given or measure in merged):
                merged[measure] = np.where(covered, given.get(measure, blank), merged.get(measure, blank))
        if differ.any():
            first = str(dates[differ][0])
            notes.append(Message.of("sources_disagree", series=counted, count=int(differ.sum()), date=first))
    raw = RawSeries(dates, merged, step=step)
    return replace(raw, late=_late_of_overlaid(series, raw)), notes, winner


def _late_of_overlaid(series: Sequence[RawSeries], raw: RawSeries) -> LateReports | None:
    """That of the series which gives the last cases. The others' cases were known on their own dates."""
    counting = [each for each in series if has_cases(each)]
    if not counting or not (late := max(reversed(counting), key=lambda each: each.dates[-1]).late):
        return None
    own = {}
    for name, cells in late.own.items():
        if f"cumulative_{name}" not in raw.reported:
            cells = cells.take((cells.onsets > raw.dates[0] - raw.step) & (cells.onsets <= raw.dates[-1]))
            rest = np.nan_to_num(raw.reported[f"new_{name}"]) - by_period(raw, cells.onsets, cells.counts)
            own[name] = Triangle.sum([cells, Triangle(raw.dates, raw.dates, rest).take(rest != 0)], (1, 1))
    return replace(late, own=own)


def _shares(piece: Piece, raw: RawSeries, window: Window, winner: np.ndarray | None, at: int) -> list[Share]:
    """What became of each part's cases in `raw`, which is checked against the tables' own sums."""
    parts, won = piece.parts, slice(None) if winner is None else winner == at
    held = [sum_over(part.table.cases, part.places) for part in parts]
    found = np.zeros((len(parts), len(_FATES)))
    if parts and "cumulative_cases" in parts[0].table.measures:
        found[0, _COUNTED] = held[0]
        if winner is not None or window != Window():  # it has what the joined total rose by in the periods it won
            new = np.nan_to_num(new_cases(raw, opening=True, real=parts[0].table.places[parts[0].places[0]].is_real))
            outside = new[won][~window.holds(raw.dates[won])].sum()
            found[0, :_INCOMPLETE] = new[won].sum() - outside, outside, held[0] - new[won].sum()
    elif (rows := piece.cases) is not None and piece.fates is not None:
        fates, days = piece.fates, rows.period
        if winner is not None:
            period = raw.dates.astype(np.int64).searchsorted(days)
            owner, days = np.append(winner, -1)[period], raw.dates.take(period, mode="clip")
            fates = np.select([fates != _COUNTED, owner < 0, owner != at], [fates, _INCOMPLETE, _DUPLICATE])
        left_out = rows.count[fates != _COUNTED].sum()
        names = listed(part.table.name for part in parts)
        check_balance(names, sum(held), np.nansum(raw.reported["new_cases"][won]) + left_out)
        if window != Window():
            replayed = raw.late and "cases" in raw.late.own and window.as_of < raw.late.known_on.astype(int)
            inside = window.holds(days) & (rows.report <= (window.as_of if replayed else np.inf))
            fates = np.where((fates == _COUNTED) & ~inside, _OUTSIDE, fates)
        found[:] = np.bincount(rows.place * len(_FATES) + fates, rows.count, found.size).reshape(found.shape)
    shares = []
    for part, own in zip(parts, found.tolist(), strict=True):
        if part.places and part.table.has_cases:
            read = ((fate, sum_over(cases, part.places)) for fate, cases in part.table.left_out.items())
            cases = [*zip(_FATES, own, strict=True), *read]
            shares.append(Share(part.number, part.within, tuple(pair for pair in cases if pair[1])))
    return shares


def has_cases(raw: RawSeries) -> bool:
    return any(measure in raw.reported for measure in MEASURES["cases"])


def shared_calendar(series: Sequence[RawSeries], name: str) -> tuple[Dates, int]:
    """Weeks if any of the counts are weekly, else days."""
    counts = [each for each in series if each.reported.keys() - set(BEDS)] or series
    weekly = [each for each in counts if each.step == 7]
    first, last = min(each.dates[0] for each in series), max(each.dates[-1] for each in series)
    if (last - first).astype(int) > MAX_YEARS * 365.25:
        raise InputError(f"The data of {name} run from {first} to {last}, over the limit of {MAX_YEARS} years.")
    if not weekly:
        return np.arange(first, last + 1), 1
    if len({each.dates[0].astype(int) % 7 for each in weekly}) > 1:
        raise InputError(f"The weeks of {name} end on different weekdays in different sources. Use one of them.")
    return np.arange(first + (weekly[0].dates[0] - first).astype(int) % 7, last + 1, 7), 7


def on_calendar(raw: RawSeries, dates: Dates, step: int) -> dict[str, Floats]:
    """The values on another calendar. A week gets the sum of its days' new counts, if the series spans all seven."""
    offsets = (raw.dates - dates[0]).astype(int)
    on = (offsets % step == 0) & (offsets >= 0) & (raw.dates <= dates[-1])
    placed = {}
    for measure, values in raw.reported.items():
        if step > raw.step and measure.startswith("new_"):
            days = sliding_window_view(np.concatenate([np.zeros(step - 1), values]), step)
            unknown = np.isnan(days).all(axis=1) | (np.arange(len(days)) < step - 1)
            values = np.where(unknown, np.nan, np.nansum(days, axis=1))
        placed[measure] = np.full(len(dates), np.nan)
        placed[measure][offsets[on] // step] = values[on]
    return placed
