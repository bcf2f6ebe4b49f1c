"""Where one year's file meets the next: each has its own date, and may be cut by onset or by notification."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from surto.data.counts import LEAD_IN
from surto.ingest.assembly.pieces import Part
from surto.ingest.assembly.repeats import share_notifications
from surto.ingest.layouts.dataset import Dataset
from surto.support.messages import Message

FIRST_DAYS = 14  # of a year's notifications, many of which began the year before
FEWEST_MISSED = 10  # such cases that were to be expected, of which a quarter or fewer is no chance


def counted_once(parts: Sequence[Part]) -> list[Part]:
    """A year that is cut by onset has cases that were notified in the next, whose own list has them too."""
    found = {part.number: part for part in parts}
    for before, after in _successive(parts):
        ours, theirs = before.table.coverage, after.table.coverage
        if ours.cut_by_onset and not theirs.cut_by_onset and not share_notifications(before.table, after.table):
            onsets = ours.periods if before.superseded is None else np.setdiff1d(ours.periods, before.superseded)
            found[after.number] = (
                replace(after, repeated=(onsets, ours.known_on)) if ours.area == theirs.area else after
            )
    return list(found.values())


def sharing_weeks(bulletins: Sequence[Part]) -> list[list[Part]]:
    """In the groups that add up: a table that opens in the middle of a week goes with the one that ends in it."""
    groups: list[list[Part]] = []
    for part in sorted(bulletins, key=lambda part: part.table.opens_mid_week and part.table.coverage.first):
        before = (own for own in reversed(groups) if _continues(part.table, own[-1].table))
        if group := next(before, None):
            group.append(part)
        else:
            groups.append([part])
    return groups


def _continues(after: Dataset, before: Dataset) -> bool:
    if not after.opens_mid_week or after.measures.keys() != before.measures.keys():
        return False
    return before.coverage.step == 7 and before.coverage.last == after.coverage.first


def year_end_notes(parts: Sequence[Part], lacks_onsets: Callable[[Dataset, Dataset], bool]) -> Iterator[Message]:
    """`lacks_onsets` is `lacks_last_years_onsets`, which reads all the rows and so is cached for the regions."""
    for before, after in _successive(parts):
        names = {"source": before.table.name, "next": after.table.name}
        ours, theirs = before.table.coverage, after.table.coverage
        if not ours.cut_by_onset and lacks_onsets(before.table, after.table):
            yield Message.undercount("year_end_lost", **names)
        elif ours.cut_by_onset and not theirs.cut_by_onset and ours.area != theirs.area:
            yield Message.of("year_end_doubled", **names)


def _successive(parts: Sequence[Part]) -> Iterator[tuple[Part, Part]]:
    """The pairs of lists of which the second begins about where the first ends."""
    lists = [part for part in parts if part.whole and part.table.coverage.identities is not None]
    for before in lists:
        first, last = before.table.coverage.periods[[0, -1]]
        for after in lists:
            if (start := after.table.coverage.first) > first + LEAD_IN and abs(start - last) <= FIRST_DAYS:
                yield before, after


def lacks_last_years_onsets(before: Dataset, after: Dataset) -> bool:
    """Whether far fewer of the later list's first cases began before it than did on a like day of the earlier."""
    end = before.coverage.last
    (usual, among), (found, first) = _straddling(before, end - FIRST_DAYS), _straddling(after, end)
    expected = first * usual / max(among, 1)
    return expected >= FEWEST_MISSED and found <= expected / 4


def _straddling(table: Dataset, day: int) -> tuple[int, int]:
    """Of the cases listed in the days after that one: those that began by then, and all."""
    rows = table.measures["new_cases"]
    onsets = rows.period[(rows.listed > day) & (rows.listed <= day + FIRST_DAYS)]
    return int(np.sum((onsets <= day) & (onsets > day - LEAD_IN))), len(onsets)
