"""A table exported from TabNet, with a column or a row for each week."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from surto.data.calendar import day_number, epi_week_end, weeks_in_year
from surto.data.counts import Counts, Coverage, by_place
from surto.data.ledger import Fate, check_balance
from surto.data.places import Region
from surto.ingest.formats.table import Table
from surto.ingest.layouts import tabnet_heading as heading
from surto.ingest.layouts.columns import Columns
from surto.ingest.layouts.dataset import Dataset
from surto.ingest.layouts.places import area_of, distinct, with_unknown_places
from surto.ingest.layouts.tabnet_footnotes import date_of_data, lacking_state
from surto.ingest.layouts.tabnet_grid import Grid, read_grid
from surto.ingest.layouts.tabnet_places import are_places, is_of_towns, labelled_places
from surto.ingest.layouts.years import year_of
from surto.ingest.notes import NotData
from surto.ingest.source import Source
from surto.support.arrays import Floats
from surto.support.messages import Message
from surto.support.text import fold

BUSY = 10  # cases. TabNet omits weeks with none, but beside a week with more than this an absent one was not exported
PAUSE = 4  # weeks with no case
DECEMBER = 48  # about its first week


def read_tabnet(columns: Columns, source: Source) -> Dataset:
    table = columns.table
    grid, quantity = read_grid(columns, source), heading.quantity(table, source)
    chosen = heading.selected_place(table)
    labelled: list[Region | None] = [chosen] * len(grid.labels)
    groups: dict[int, tuple[Region, ...]] = {}
    by_year = [re.fullmatch(r"(19|20)\d\d", label) for label in grid.labels]
    sums, left_out = grid.cells.sum(axis=1) * ~grid.subtotals, {}
    if any(by_year):
        years = [int(year[0]) if year else 0 for year in by_year]
        labelled = [chosen if year else None for year in years]
        left_out[Fate.UNKNOWN_DATE] = sums[np.array(years) == 0].sum(keepdims=True)
    else:
        years = [year_of(columns, source)] * len(grid.labels)
        if are_places(grid.axis, grid.labels):
            labelled, groups = labelled_places(grid.axis, grid.labels, chosen.state)
        else:  # a breakdown of one place's cases
            discarded = np.array([fold(label).startswith("descartad") for label in grid.labels])
            labelled = [None if apart else chosen for apart in discarded | grid.subtotals]
            left_out[Fate.DISCARDED] = sums[discarded].sum(keepdims=True)
    rows = [at for at, place in enumerate(labelled) if place]
    if not rows:
        raise NotData(f"{table.name} has no rows of cases.")
    places, position = distinct([place for place in labelled if place])
    totals = by_place(position, grid.cells[rows].sum(axis=1), len(places))
    area = _area(table, grid, places, totals)

    updated = date_of_data([*grid.footnotes, *table.title.splitlines()], max(years))
    known_on = day_number(updated) if updated else None
    pieces, covered, unknown = [], [], np.zeros(len(places))
    for year in sorted({years[at] for at in rows}):
        own = np.array([years[at] == year for at in rows])
        cells = grid.cells[rows][own]
        days, cells, undated = _dated(_week_ends(grid.weeks, cells.sum(axis=0), year, known_on), cells, table.name)
        at, week = np.nonzero(cells)
        pieces.append((position[own][at], days[week].astype(np.int32), cells[at, week]))
        covered.append(_covered(days, cells.sum(axis=0), year, known_on, open_ended=year == max(years)))
        unknown += np.bincount(position[own], undated, len(places))
    place, day, count = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
    order, days = np.argsort(place, kind="stable"), np.concatenate(covered)
    place, day, count = place[order], day[order], count[order]
    listed = days[np.minimum(days.searchsorted(day), len(days) - 1)].astype(np.int32)
    check_balance(table.name, sums.sum(), count.sum() + sum(map(np.sum, left_out.values())))

    definition, notes = heading.description(table, grid.corner, grid.labels)
    columns.notes += notes + _unknown_towns(table, grid, places, totals)
    lacks = lacking_state(grid.footnotes, max(years))
    return Dataset(
        places=with_unknown_places(places, area),
        coverage=Coverage(7, days, known_on or int(days[-1]), not source.complete, area, definition, lacks=lacks),
        measures={f"new_{quantity}": Counts(place, day, listed, day, count)},
        cases=totals if quantity == "cases" else np.zeros(len(places)),
        left_out={fate: cases for fate, cases in left_out.items() if cases.any() and quantity == "cases"},
        disease=columns.disease,
        columns=columns,
        named=set(range(len(places))),
        groups={int(position[at]): groups[row] for at, row in enumerate(rows) if row in groups},
        unknown_week=unknown if unknown.any() else None,
    )


def _unknown_towns(table: Table, grid: Grid, places: Sequence[Region], totals: Floats) -> list[Message]:
    """A town whose label cannot be read would seem to have had no case."""
    coded = [place.id.isdigit() for place in places]
    odd = [at for at, place in enumerate(places) if place.is_real and not coded[at] and totals[at]]
    if not odd or not is_of_towns(grid.axis) or 2 * sum(coded) < len(places):
        return []
    return [Message.of("unknown_towns", file=table.name, rows=len(odd), value=places[odd[0]].name[:60])]


def _area(table: Table, grid: Grid, places: Sequence[Region], totals: Floats) -> frozenset[str]:
    """The places of which it has all the cases, so that one within them that has no row had none."""
    chosen, real = heading.selected_place(table), [place for place in places if place.is_real and place.state]
    if chosen.id.isdigit() or (chosen.id and list(places) == [chosen]):
        return frozenset({chosen.id})
    if (parts := heading.selected_parts(table)) is not None and real:
        return frozenset(parts | {place.id for place in real})
    if grid.cut_off and real:  # the rows are in order of state
        last = real[-1].state
        return frozenset(place.id if place.state == last else place.state or "" for place in real)
    return frozenset({chosen.id}) if chosen.id and grid.intact else area_of(places, totals)


def _week_ends(weeks: Sequence[int | None], totals: Floats, year: int, known_on: int | None) -> list[int | None]:
    """The last day of each week, or None if it is not known.

    A year's file holds the cases notified in it, and some of them began the year before. Theirs are week 53 in a year
    of 52, and the weeks that had not yet come: those after the date of the data, or else after a long, sudden pause.
    """
    seen = sorted((week, total) for week, total in zip(weeks, totals, strict=True) if week and total)
    pauses = [a for (a, total), (b, _) in pairwise(seen) if b - a > PAUSE and total > BUSY and b >= DECEMBER]
    last = min([weeks_in_year(year), *(pauses if known_on is None else ())])

    def last_day(week: int) -> int | None:
        end = day_number(epi_week_end(year, week))
        if week <= last and (known_on is None or end - 6 <= known_on):
            return end
        return day_number(epi_week_end(year - 1, week)) if DECEMBER <= week <= weeks_in_year(year - 1) else None

    return [last_day(week) if week else None for week in weeks]


def _dated(days: Sequence[int | None], cells: Floats, name: str) -> tuple[np.ndarray, Floats, Floats]:
    """The known weeks, their cells with the cases of unknown week shared among them, and those cases."""
    known = np.array([day is not None for day in days])
    if not known.any():
        raise NotData(f"{name} has no cases of a known week.")
    dated, undated = cells[:, known], cells[:, ~known].sum(axis=1)
    for row in np.flatnonzero(undated):
        shape = dated[row] if dated[row].any() else dated.sum(axis=0) + 1
        # Rounding the running total keeps each week's share whole, and their sum exact.
        dated[row] += np.diff(np.round(undated[row] * np.cumsum(shape) / shape.sum()), prepend=0)
    return np.array([day for day in days if day is not None]), dated, undated


def _covered(days: np.ndarray, totals: Floats, year: int, known_on: int | None, open_ended: bool) -> np.ndarray:
    """The weeks of the year of which the export speaks."""
    first = day_number(epi_week_end(year, 1))
    whole = first + 7 * np.arange(weeks_in_year(year))
    given = (days >= first) & (totals > 0)
    if not given.any():
        return whole[: 1 if open_ended else None]
    order = np.argsort(days[given])
    (start, end), (opening, closing) = days[given][order][[0, -1]], totals[given][order][[0, -1]]
    if closing <= BUSY:
        end = max(end, known_on or end) if open_ended else whole[-1]
    return whole[(whole >= (first if opening <= BUSY else start)) & (whole <= end)]
