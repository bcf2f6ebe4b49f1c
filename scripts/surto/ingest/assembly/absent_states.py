"""The states that a national table lacks, and for which periods. Their cases there are unknown, and not zero."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surto.data.calendar import day_number, epi_weeks, numbered_day
from surto.data.places import STATES, SYNTHETIC
from surto.data.series import runs
from surto.ingest.layouts.dataset import Dataset
from surto.support.arrays import Flags, Floats
from surto.support.messages import Message

LETTERS = [letters for letters in STATES if letters != SYNTHETIC]
# A disease is too common for a state to have none if three in four of the other states have this many cases for each
# state that is missing. Chance gives a place that expects three cases none once in twenty times.
COMMON = 3
QUARTER = 91  # days: a shorter stretch without cases may be a lull
SUDDEN = 20  # cases a week, from which a state does not fall to next to none from one week to the next
# Espírito Santo has notified through its own e-SUS VS since 2020. SINAN still gets the few of its residents who are
# notified elsewhere. It has 2% of Brazil's people, and files that lack it give it under 0.04% of their cases.
OWN_SYSTEM, OWN_SYSTEM_SINCE, VISITORS_SHARE = "ES", day_number("2020-01-01"), 0.001


@dataclass(frozen=True)
class Absence:
    periods: np.ndarray  # those of the table's in which it lacks the state
    note: Message


def absent_states(table: Dataset) -> dict[str, list[Absence]]:
    """By state, each stretch that lacks it: from the table's footnote, or else from its counts."""
    coverage, found = table.coverage, {}
    if is_national(table):
        counts = _by_state(table)
        for state, own, lacking in zip(LETTERS, counts, _absent_years(table, counts), strict=True):
            if stretches := list(runs(lacking | _sudden_silences(own, coverage.step))):
                found[state] = [_absence(table, state, coverage.periods[first:end]) for first, end in stretches]
    if coverage.lacks and (stated := coverage.periods[coverage.periods >= coverage.lacks[1]]).size:
        state, start = coverage.lacks
        found[state] = [Absence(stated, Message.of("outside_sinan", state=state, start=str(numbered_day(start))))]
    return found


def _absence(table: Dataset, state: str, periods: np.ndarray) -> Absence:
    start, end = (str(numbered_day(day)) for day in (periods[0] - table.coverage.step + 1, periods[-1]))
    note = Message.of("absent_state", source=table.name, areas=[STATES[state][1]], start=start, end=end)
    return Absence(periods, note)


def is_national(table: Dataset) -> bool:
    """Whether it has Brazil's notifications, or its weekly cases, by state or by smaller places."""
    if "new_cases" not in table.measures or not (table.of_notifications or table.coverage.step == 7):
        return False
    states = {place.state for place in table.places}.intersection(LETTERS)
    return bool(states) and "BR" in area if (area := table.coverage.area) else 2 * len(states) > len(LETTERS)


def _by_state(table: Dataset) -> Floats:
    """The cases as (states, periods). Those left out, such as the discarded, are not among them."""
    rows, periods = table.measures["new_cases"], table.coverage.periods
    position = {letters: at for at, letters in enumerate(LETTERS)}
    states = np.array([position.get(place.state or "", len(LETTERS)) for place in table.places], np.int32)
    cells = states[rows.place] * len(periods) + periods.searchsorted(rows.listed).clip(max=len(periods) - 1)
    counts = np.bincount(cells, np.nan_to_num(rows.count), (len(LETTERS) + 1) * len(periods))
    return counts.reshape(-1, len(periods))[:-1].astype(float)


def _absent_years(table: Dataset, counts: Floats) -> Flags:
    """As (states, periods): the years in which a state has no case of a common disease, or only those of visitors."""
    coverage, lacking = table.coverage, np.zeros(counts.shape, dtype=bool)
    silent = np.array([coverage.notifying is not None and state not in coverage.notifying for state in LETTERS])
    for year in _years(coverage.periods):
        totals = counts[:, year].sum(axis=1)
        missing = (totals == 0) | (silent & (totals < VISITORS_SHARE * totals.sum()))
        if np.median(coverage.periods[year]) >= OWN_SYSTEM_SINCE:
            missing[LETTERS.index(OWN_SYSTEM)] |= totals[LETTERS.index(OWN_SYSTEM)] < VISITORS_SHARE * totals.sum()
        if not missing.all() and np.quantile(totals[~missing], 0.25) >= COMMON * missing.sum():
            lacking[np.ix_(missing, year)] = True
    return lacking


def _years(periods: np.ndarray) -> Iterator[Flags]:
    """The periods of each epidemiological year. A few weeks at either end go with the year beside them."""
    middle = (periods[0] + periods[-1]) // 2
    days = periods.clip(min(periods[0] + QUARTER, middle), max(periods[-1] - QUARTER, middle))
    years, _ = epi_weeks(days.astype("datetime64[D]"))
    return (years == year for year in np.unique(years))


def _sudden_silences(counts: Floats, step: int) -> Flags:
    """Where two busy weeks are followed by a quarter of a year or more with at most a case a week."""
    week = 7 // step
    weekly = np.add.reduceat(counts, np.arange(0, len(counts), week))
    silent = np.zeros(len(weekly), dtype=bool)
    for first, end in runs(weekly <= 1):
        silent[first:end] = first >= 2 and 7 * (end - first) >= QUARTER and weekly[first - 2 : first].min() >= SUDDEN
    return silent.repeat(week)[: len(counts)]
