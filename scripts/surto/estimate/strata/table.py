"""The rows of strata.csv: each group's weeks, R(t), verdict and forecast, made to add up to the total's."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy

from surto.data.calendar import WEEK, as_date, epi_weeks
from surto.data.disclosure import NAMELESS, are_few
from surto.data.series import Series
from surto.data.strata import StratumRow
from surto.data.weeks import MOSTLY_REPORTED
from surto.estimate.alerts.verdict import Verdict, checked_against_rt
from surto.estimate.forecast.hub import LEVELS, LOG_OFFSET, MEDIAN_AND_95, Forecast
from surto.estimate.forecast.predict import Prediction
from surto.estimate.nowcast.unreported import Week
from surto.estimate.rt.headline import Z
from surto.estimate.rt.methods import estimate as estimate_rt
from surto.estimate.strata.split import Group
from surto.support.arrays import Dates, Floats

WEEKS = 52  # of the past, in the table
RECENT_DAYS = 56
FEWEST_RECENT = 10  # cases reported in those days, for a group to have an R(t), a verdict and a forecast of its own
BAND = [int(np.argmin(abs(LEVELS - level))) for level in MEDIAN_AND_95]


def stratum_rows(
    groups: Sequence[Group],
    weeks: Sequence[Week],
    total: Prediction,
    predict: Callable[[Series], Prediction],
    smallest: int = 0,
) -> list[StratumRow]:
    """`groups` are of one kind. `weeks` and `total` are the nowcast and the forecast of their sum."""
    if not (weeks := weeks[-WEEKS:]):
        return []
    dates = np.array([week.date for week in weeks], "datetime64[D]")
    past = _past(groups, dates, np.array([week.estimate for week in weeks]))
    if smallest:
        past = _without_small_counts(groups, dates, past, smallest)
    own = [predict(each.series) if _is_estimated(each) else Prediction() for each in groups]
    whole = _of_cases(total)
    ahead = _ahead(groups, [_of_cases(each) for each in own], whole) if whole else np.zeros((len(groups), 0, 3))
    rows = []
    for at, group in enumerate(groups):
        name = group.stratum.by, group.stratum.group
        rt = _headline(group.series) if _is_estimated(group) else {}
        for day, week in zip(dates, past[:, at].T.tolist(), strict=True):
            withheld = np.isnan(week[1])  # its R(t) would give its count away
            rows.append(StratumRow(*name, as_date(day), *week, *(() if withheld else rt.get(day, ()))))
        if total.verdict and (verdict := _verdict(group, own[at], ahead[at])) and verdict.date == total.verdict.date:
            rows[-1] = rows[-1]._replace(p_growing=verdict.p_growing, verdict=verdict.grade)
        if leading := group.stratum.leading_agent:
            rows[-1] = rows[-1]._replace(leading_agent=leading[0], leading_share=leading[1])
        for horizon, (median, lower, upper) in enumerate(ahead[at].tolist(), start=1):
            if whole and np.isfinite(median):
                row = StratumRow(*name, as_date(whole.reference + horizon * WEEK), horizon=horizon)
                rows.append(row._replace(forecast=median, forecast_lower=lower, forecast_upper=upper))
    return rows


def _is_estimated(group: Group) -> bool:
    recent = group.series.values["cases"][-RECENT_DAYS // group.series.step :]
    return group.stratum.group not in NAMELESS and not group.unshared and bool(np.nansum(recent) >= FEWEST_RECENT)


def _headline(series: Series) -> dict[np.datetime64, list[float]]:
    """R(t) and its interval, on the dates that have one."""
    found = estimate_rt(series, "headline")
    values = np.round([found.mean, found.lower, found.upper], 2).T
    return {series.dates[at]: values[at].tolist() for at in np.flatnonzero(found.reason == "")}


def _of_cases(prediction: Prediction) -> Forecast | None:
    return next((each for each in prediction.forecasts if each.name == "cases"), None)


def _by_week(values: Floats, days: Dates, ends: Dates) -> Floats:
    """The sums over the last axis, whose periods are the last of `days`. Earlier periods count for nothing."""
    edges = days[len(days) - values.shape[-1] :].searchsorted(np.append(ends[0] - WEEK, ends), "right").tolist()
    return np.stack([values[..., first:end].sum(axis=-1) for first, end in pairwise(edges)], -1)


def _apportioned(weights: Floats, totals: Floats) -> Floats:
    """(groups, weeks), in proportion to the weights and in whole cases, which add up to the `totals`."""
    shares = weights.cumsum(axis=0) / weights.sum(axis=0)
    return np.diff(np.where(shares > 1 - 1e-12, totals, (shares * totals).round()), axis=0, prepend=0)


def _past(groups: Sequence[Group], dates: Dates, totals: Floats) -> Floats:
    """The reported counts, the estimates and their bounds, as (those four, groups, weeks)."""
    days, pending = groups[0].series.dates, np.array([[each.awaits_result] for each in groups])
    reported = _by_week(np.array([each.series.values["cases"] for each in groups]), days, dates).round(6)
    added = _by_week(np.array([each.added for each in groups]), days, dates)
    drawn = _by_week(np.array([each.draws for each in groups]), days, dates)
    settled = np.where(pending, 0, reported)
    extra = _apportioned(abs(added) + 1e-9 * (settled + 1) * ~pending, totals - settled.sum(axis=0))
    below, above = np.quantile(drawn, MEDIAN_AND_95[1:], axis=1).round()
    estimate = (settled + extra).clip(0)
    lower = np.minimum(settled + np.maximum(below, np.minimum(extra, 0)), estimate).clip(0)
    found = np.array([reported, estimate, lower, np.maximum(settled + above, estimate)])
    unshared = np.isnan(added).any(axis=0) & np.isfinite(totals)  # too few results: those cases stay pending
    found[1:, :, unshared] = np.nan
    found[1, pending.argmax(), unshared] = totals[unshared]
    return found


def _without_small_counts(groups: Sequence[Group], dates: Dates, past: Floats, smallest: int) -> Floats:
    """A week in which any group has few cases is withheld for all, unless it is mostly a nowcast, which stays.

    So are enough of a year's other weeks that its totals in the breakdown give none of those counts away.
    """
    reported, estimate, lower, upper = past
    named = np.array([each.stratum.group not in NAMELESS for each in groups])
    counts, years = np.nan_to_num(reported[named]), epi_weeks(dates)[0]
    withheld = are_few(counts, smallest).sum(axis=0) > 0
    for year in np.unique(years):
        for week in np.flatnonzero((years == year) & ~withheld):
            if not are_few(counts[:, (years == year) & withheld].sum(axis=1), smallest).any():
                break
            withheld[week] = True
    nowcast = reported.sum(axis=0) < MOSTLY_REPORTED * estimate.sum(axis=0)
    hidden = withheld & ~(nowcast & ~are_few(estimate[named], smallest).any(axis=0))
    lower = np.where(withheld & (lower < smallest), 0, lower)
    return np.array([np.where(withheld, np.nan, reported), *np.where(hidden, np.nan, [estimate, lower, upper])])


def _ahead(groups: Sequence[Group], forecasts: Sequence[Forecast | None], total: Forecast) -> Floats:
    """(groups, weeks, the median and its bounds), with NaN for a group that has none.

    A group with no forecast of its own keeps its recent share. What their sum lacks of the total goes to the groups in
    proportion to their variances, as in reconciliation by weighted least squares.
    """
    whole, step = total.quantiles[:, BAND], groups[0].series.step
    pending = np.array([each.awaits_result for each in groups])
    counts = np.array([each.series.counts("cases") for each in groups])
    if any(each.unshared for each in groups):  # too few results to tell the agents apart
        return np.where((np.arange(len(groups)) == pending.argmax())[:, None, None], whole, np.nan)
    recent = np.nansum(counts[:, -RECENT_DAYS // step :], axis=1) * ~pending + 1e-9 * ~pending
    found = whole * (recent / recent.sum())[:, None, None]
    found += np.sqrt(found) * [0, -Z, Z]  # the luck of small numbers
    for at, own in enumerate(forecasts):
        if own and len(own.quantiles) >= len(whole):
            found[at] = own.quantiles[: len(whole), BAND]
    own_medians, variances = found[..., 0], (found[..., 2] - found[..., 1]) ** 2 + 1e-9 * recent[:, None]
    moved = own_medians + (whole[:, 0] - own_medians.sum(axis=0)) * variances / variances.sum(axis=0)
    medians = _apportioned(moved.clip(0) + 1e-9 * recent[:, None], whole[:, 0])
    lower, upper = (found[..., 1:] * ((medians + 1) / (own_medians + 1))[..., None]).round().transpose(2, 0, 1)
    found = np.stack([medians, np.minimum(lower, medians).clip(0), np.maximum(upper, medians)], axis=-1)
    found[pending] = np.nan
    return found


def _verdict(group: Group, own: Prediction, ahead: Floats) -> Verdict | None:
    """The group's own, moved by as much as its forecast of the first two weeks was moved to fit the total's."""
    if not (own.verdict and (forecast := _of_cases(own)) and len(ahead) and np.isfinite(ahead).all()):
        return own.verdict
    if own.verdict.reason.code.startswith("verdict_rt_"):  # its R(t) has already moved it, to unclear
        return own.verdict
    weeks = min(2, len(ahead), len(forecast.quantiles))
    median, lower, upper = np.log(forecast.quantiles[:weeks, BAND].sum(axis=0) + LOG_OFFSET)
    shift = (np.log(ahead[:weeks, 0].sum() + LOG_OFFSET) - median) / max((upper - lower) / (2 * Z), 1e-9)
    moved = np.clip(scipy.special.ndtr(scipy.special.ndtri(own.verdict.p_growing) + shift), LEVELS[0], LEVELS[-1])
    return checked_against_rt(replace(own.verdict, p_growing=round(float(moved), 2)), group.series)
