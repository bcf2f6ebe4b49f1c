"""The nowcast of a series, from the best evidence that there is of its delays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from surto.data.diseases import Disease
from surto.data.late_reports import LateReports, Snapshot
from surto.data.series import COUNTS, Remark, Series
from surto.estimate.nowcast import stale, triangles
from surto.estimate.nowcast.batches import last_entries
from surto.estimate.nowcast.replay import reported_by
from surto.estimate.nowcast.triangles import MAX_DELAY, Window, from_snapshots, from_triangle, shows_delays
from surto.estimate.nowcast.unreported import Unreported, Week, from_model, from_published, weekly_table
from surto.support.arrays import Floats
from surto.support.messages import Message

TO_DEATH = 21  # days for which deaths by onset stay incomplete after the cases are known
KEPT_DRAWS, KEPT_DAYS = 200, 84  # of the draws, for later stages; the table's intervals use all


@dataclass(frozen=True)
class Nowcast:
    series: Series  # with its `nowcast` and `draws`
    tables: tuple[dict[str, np.ndarray], ...]  # the `weekly_table` of the cases, and of the deaths
    remarks: tuple[Remark, ...] = ()

    @cached_property
    def weeks(self) -> tuple[Week, ...]:
        columns = ((dates, *(each.tolist() for each in rest)) for dates, *rest in map(dict.values, self.tables))
        return tuple(week for own in columns for week in map(Week, *own))


def nowcast(series: Series, late: LateReports | None, rng: Generator) -> Nowcast:
    """Add to the latest counts what has yet to be reported. Where that cannot be estimated, they become NaN."""
    estimates, draws, tables = {}, {}, []
    remarks: list[Remark] = []
    if late and "cases" in late.own and series.step == 1:
        paused = last_entries(late.own["cases"], late.known_on, series.disease.reporting_delay)
        if paused < late.known_on and paused < series.dates[-1]:
            late = replace(late, known_on=paused)
            remarks.append(Remark("cases", Message.of("nowcast_paused", date=str(paused))))
    for name in (name for name in COUNTS if name in series.values):
        unreported = Unreported(series.dates, np.zeros(len(series.dates)))
        if late is not None and series.dates[-1] > late.known_on - 7 * MAX_DELAY:
            unreported, said = _completed(series, name, late, rng)
            remarks += said
            estimates[name] = (series.counts(name) + unreported.expected).clip(0)
            if (kept := unreported.draws[:KEPT_DRAWS, -KEPT_DAYS // series.step :]).size:
                draws[name] = (series.counts(name)[-kept.shape[1] :] + kept).clip(0)
        tables.append(weekly_table(series, name, unreported))
    return Nowcast(replace(series, nowcast=estimates, draws=draws), tuple(tables), tuple(remarks))


def _completed(series: Series, name: str, late: LateReports, rng: Generator) -> tuple[Unreported, list[Remark]]:
    """Each period's unreported count, and remarks on how it was estimated."""
    delay = usual_delay(series.disease, name)
    awaited = (series.dates > late.known_on - delay) | stale.incomplete(series.dates, late, delay)
    unreported = Unreported(series.dates, np.where(awaited, np.nan, 0))
    remarks = []
    if found := _estimated(series, name, late, rng):
        unreported, remarks = unreported.updated(found[0]), [Remark(name, found[1])]
        unreported = _with_stale_years(unreported, series, name, late, rng)
        if name == "deaths" and _dated_by_entry(late):
            unreported = unreported.until(late.known_on - TO_DEATH)
    if np.isnan(unreported.expected[-1]):
        last = series.dates[np.isfinite(unreported.expected)].max(initial=series.dates[0] - series.step)
        code = "nowcast_stops" if found else "nowcast_none"
        remarks.append(Remark(name, Message.of(code, series=name, date=str(last), days=delay), cut_short=True))
    return unreported, remarks


def _with_stale_years(found: Unreported, series: Series, name: str, late: LateReports, rng: Generator) -> Unreported:
    """The periods of an earlier year's list are nowcast as on its own date.

    Left to today's model, they would be drawn towards the next year's curve, on the strength of no report of theirs.
    """
    for last, day in reversed(late.stale_years if name in late.own else []):
        own, state = reported_by(late.own, day), reported_by(late.state, day)
        if then := _estimated(series, name, replace(late, known_on=day, own=own, state=state, years=()), rng):
            found = stale.as_on_its_date(found, then[0], last, late.own[name].take(late.own[name].reports > day))
    return found


def usual_delay(disease: Disease, name: str) -> int:
    """The days after onset by which nine in ten of the cases, or of the deaths, are known."""
    return disease.reporting_delay + (TO_DEATH if name == "deaths" else 0)


def _estimated(series: Series, name: str, late: LateReports, rng: Generator) -> tuple[Unreported, Message] | None:
    """The unreported counts from the best evidence of delays, and a message that names it."""
    reported, delay = series.values[name], usual_delay(series.disease, name)
    last = series.dates[-1] if series.step > 1 else min(series.dates[-1], late.known_on)
    window = Window(last, late.known_on, series.step)
    facts, unseen = {"series": name, "date": str(late.known_on)}, stale.unseen(window, late)

    def seen(matrix: Floats) -> Floats:
        return np.where(unseen, np.nan, matrix)

    def modelled(known: Floats, state: Floats | None) -> Unreported:
        found = from_model(known, state, delay, window, rng)
        return stale.less_reported(found, known, unseen, series.dates, reported) if unseen.any() else found

    if name in late.own and (late.backlog_on is None or late.known_on <= late.backlog_on - delay):
        opened = triangles.opening_day([*late.own.values(), *late.state.values()], late.known_on)
        known = seen(from_triangle(late.own[name], window, opened))
        state = seen(from_triangle(late.state[name], window, opened)) if name in late.state else known
        if shows_delays(known) and np.nansum(state) > np.nansum(known):
            return modelled(known, state), Message("nowcast_state", facts)
        if shows_delays(known):
            return modelled(known, None), Message("nowcast_reports", facts)
    if name != "cases":
        return None
    recent = series.dates > late.known_on - 7 * MAX_DELAY
    if late.published and (found := from_published(late.published, series.dates[recent], reported[recent], rng)):
        return found, Message("nowcast_published", facts)
    earlier = [each for each in late.snapshots if each.known_on < late.known_on]
    if not earlier:
        return None
    today = late.snapshots[len(earlier) :] or [Snapshot(late.known_on, series.dates, reported)]
    known = seen(from_snapshots([*earlier, *today], window))
    if shows_delays(known):
        borrows = name in late.state and not late.own
        state = seen(from_snapshots(late.state[name].snapshots(), window)) if borrows else known
        if np.nansum(state) > np.nansum(known):
            message = Message("nowcast_state_copies", {**facts, "count": len(earlier)})
            return modelled(known, state), message
        message = Message("nowcast_downloads", {**facts, "count": len(earlier)})
        return modelled(known, None), message
    return None


def _dated_by_entry(late: LateReports) -> bool:
    """Whether each death bears the date of its case's report. The triangle then cannot show the deaths to come."""
    found = late.state if "deaths" in late.state else late.own
    cells = {name: (t.onsets.astype(int) * 2**32 + t.reports.astype(int))[t.counts > 0] for name, t in found.items()}
    return "cases" in cells and bool(np.isin(cells["deaths"], cells["cases"]).all())
