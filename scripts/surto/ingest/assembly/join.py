"""One series from pieces that may overlap, and what became of each file's cases."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from surto.data.counts import MEASURES, Window
from surto.data.late_reports import LateReports, Triangle
from surto.data.ledger import Share, check_balance
from surto.data.running_totals import by_period, new_cases
from surto.data.series import RawSeries
from surto.ingest.assembly.calendars import on_calendar, shared_calendar
from surto.ingest.assembly.pieces import COUNTED, DUPLICATE, FATES, INCOMPLETE, OUTSIDE, Piece
from surto.ingest.layouts.dataset import sum_over
from surto.ingest.notes import listed
from surto.support.arrays import Floats
from surto.support.messages import Message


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
    found = np.zeros((len(parts), len(FATES)))
    if parts and "cumulative_cases" in parts[0].table.measures:
        found[0, COUNTED] = held[0]
        if winner is not None or window != Window():  # it has what the joined total rose by in the periods it won
            new = np.nan_to_num(new_cases(raw, opening=True, real=parts[0].table.places[parts[0].places[0]].is_real))
            outside = new[won][~window.holds(raw.dates[won])].sum()
            found[0, :INCOMPLETE] = new[won].sum() - outside, outside, held[0] - new[won].sum()
    elif (rows := piece.cases) is not None and piece.fates is not None:
        fates, days = piece.fates, rows.period
        if winner is not None:
            period = raw.dates.astype(np.int64).searchsorted(days)
            owner, days = np.append(winner, -1)[period], raw.dates.take(period, mode="clip")
            fates = np.select([fates != COUNTED, owner < 0, owner != at], [fates, INCOMPLETE, DUPLICATE])
        left_out = rows.count[fates != COUNTED].sum()
        names = listed(part.table.name for part in parts)
        check_balance(names, sum(held), np.nansum(raw.reported["new_cases"][won]) + left_out)
        if window != Window():
            replayed = raw.late and "cases" in raw.late.own and window.as_of < raw.late.known_on.astype(int)
            inside = window.holds(days) & (rows.report <= (window.as_of if replayed else np.inf))
            fates = np.where((fates == COUNTED) & ~inside, OUTSIDE, fates)
        found[:] = np.bincount(rows.place * len(FATES) + fates, rows.count, found.size).reshape(found.shape)
    shares = []
    for part, own in zip(parts, found.tolist(), strict=True):
        if part.places and part.table.has_cases:
            read = ((fate, sum_over(cases, part.places)) for fate, cases in part.table.left_out.items())
            cases = [*zip(FATES, own, strict=True), *read]
            shares.append(Share(part.number, part.within, tuple(pair for pair in cases if pair[1])))
    return shares


def has_cases(raw: RawSeries) -> bool:
    return any(measure in raw.reported for measure in MEASURES["cases"])
