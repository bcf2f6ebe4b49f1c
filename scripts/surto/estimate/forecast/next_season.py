"""The season that begins after the data, from the region's own earlier seasons.

Each week's quantiles are those of the earlier seasons, each moved in time and scaled by chance, so a week that never
had a case is forecast next to none. The total and the highest four weeks have Student's t on their logs, which allows
for the first epidemic of a quiet place. The settings were chosen on dengue's seasons up to 2021-22.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from surto.data.calendar import WEEK, as_date, days_between, epi_week_end, last_saturday
from surto.data.series import Series
from surto.data.weeks import by_week
from surto.support.arrays import Dates, Floats

# The level of each column, as Mosqlimate's challenge asks.
COLUMNS = {"pred": 0.5} | {
    f"{end}_{percent}": 0.5 + sign * percent / 200
    for percent in (50, 80, 90, 95)
    for end, sign in (("lower", -1), ("upper", 1))
}
FEWEST_SEASONS = 2  # earlier ones, of each of which `FEWEST_WEEKS` are known
FEWEST_WEEKS = 26
HALF_CASE = 0.5  # added before the log
HALF_LIFE = 5  # years in which a season loses half its weight, so that the level follows a trend
SMOOTHING_WEEKS = 2  # the sd of the kernel that smooths the mean season, and the quantiles, over nearby weeks
SHRINKAGE = 0.2  # the share of the way to the mean season that each one's logs are moved, since extremes seldom recur
SHIFT_WEEKS = 3  # the sd of how early or late a season runs
# The relative sd of a season's size beyond what the earlier ones show, and what one season leaves unknown of the mean.
SIZE_SD, UNKNOWN_SD = 0.7, 0.8
ROOT = 0.45  # the power of the size that is normal: on logs, the upper tail would be too long
STRAY_CASES = 0.1  # a week, that are scaled with the season where it had none
# The prior of the sd of the log of a season's total or peak, and its weight in seasons. Few cases hide how much seasons
# vary, so it rises by up to the second, and by half of that at the usual count that is given.
PRIOR_SD, PRIOR_SEASONS = 0.9, 8
SPARSE_SD, SPARSE_CASES = 0.6, 500
RECENT_WEEKS = 8  # the last of the data
PERSISTENCE, MEMORY_WEEKS = 0.9, 30  # the share of their excess that carries on, and the weeks in which it fades by e
PEAK_WEEKS = slice(15, 29)  # of a season, counted from 0
MOMENTUM = 0.35  # the share that carries on of the excess since those: a season that ends late precedes a large one
MOST_OF_POPULATION = 0.1  # that a week's cases can be
STOPPED_WEEKS, STOPPED_SHARE, STOPPED_CASES = 13, 0.005, 20  # see `_while_reporting`
PATHS = 500  # variants of the earlier seasons, from which the quantiles are taken
# For each, the levels of its season, its shift and its size. A lattice covers them more evenly than chance would.
LATTICE = np.outer([1 / PATHS, (5**0.5 - 1) / 2, 2**0.5], np.arange(PATHS) + 0.5) % 1


@dataclass(frozen=True)
class SeasonAhead:
    """The season as a whole. `lower` and `upper` bound its total's 95% interval, and the `_50` its 50% one."""

    weeks_away: int  # from the end of the data to its start
    seasons: int  # the earlier ones that it rests on
    total: float
    lower: float
    upper: float
    lower_50: float
    upper_50: float
    p_epidemic: float | None  # that some four weeks reach the disease's limit; None without a limit or a population


@dataclass(frozen=True)
class NextSeason:
    columns: dict[str, Floats | Dates]  # those of next_season.csv
    whole: SeasonAhead


def next_season(series: Series) -> NextSeason | None:
    """None for a disease without seasons, or where too few earlier ones are known."""
    if not series.disease.season_start or "cases" not in series.values or len(series.dates) < FEWEST_WEEKS:
        return None
    saturdays, cases, at_least = _weeks(series)
    years = range(as_date(saturdays[0]).year - 1, as_date(saturdays[-1]).year + 3)
    openings = np.array([epi_week_end(year, series.disease.season_start) for year in years])
    opens, closes = openings[openings - 6 > series.dates[-1]][:2]
    dates = np.arange(opens, closes, WEEK)
    # A row for each earlier season, the latest first, and in it the position of each week among the data's.
    places = (openings[openings < opens][::-1, None] - saturdays[0]) // WEEK + np.arange(len(dates))
    places[(places < 0) | (places >= len(cases))] = -1
    logs = np.log(_while_reporting(np.r_[cases, np.nan][places]) + HALF_CASE)
    used = np.isfinite(logs).sum(axis=1) >= FEWEST_WEEKS
    if used.sum() < FEWEST_SEASONS or not np.isfinite(logs[used]).any(axis=0).all():
        return None
    filled, weights = _filled(logs[used]), 0.5 ** (np.flatnonzero(used) / HALF_LIFE)
    weights /= weights.sum()
    usual, away = weights @ filled, days_between(saturdays[-1], opens) // 7 - 1
    floors = np.log(np.r_[at_least, np.nan][places[0]] + HALF_CASE)
    carried = np.exp(_carried_over(logs[0] - usual, floors - usual, away))
    most = max(MOST_OF_POPULATION * (series.population or np.inf), np.nanmax(cases))
    quantiles = _weekly_quantiles(filled, weights, carried).clip(0, most).round()
    columns: dict[str, Floats | Dates] = {"date": dates - 6, **dict(zip(COLUMNS, quantiles, strict=True))}
    earlier = (np.exp(filled) - HALF_CASE).clip(0) * carried
    centre, scale, freedom = _predictive(earlier.sum(axis=1), weights)
    totals = np.expm1(centre + scale * scipy.special.stdtrit(freedom, [0.5, 0.025, 0.975, 0.25, 0.75]))
    median, lower, upper, lower_50, upper_50 = totals.clip(0, series.population or np.inf).round().tolist()
    p_epidemic = _p_epidemic(earlier, weights, series)
    return NextSeason(columns, SeasonAhead(away, len(earlier), median, lower, upper, lower_50, upper_50, p_epidemic))


def _weeks(series: Series) -> tuple[Dates, Floats, Floats]:
    """The Saturday and the cases of each epidemiological week; and the cases so far of those that are incomplete."""
    if series.step == 1:
        series = series.select(series.dates <= last_saturday(series.dates[-1]))
    cases = by_week(series.counts("cases"), series.step)
    so_far = np.where(np.isnan(cases), by_week(series.values["cases"], series.step), np.nan)
    return last_saturday(series.dates[-1] + 3) - WEEK * np.arange(len(cases))[::-1], cases, so_far


def _while_reporting(cases: Floats) -> Floats:
    """(seasons, weeks), unknown where a source had stopped, as Espírito Santo's did.

    That is any stretch of `STOPPED_WEEKS` with under `STOPPED_SHARE` of the median season's cases, where those are
    `STOPPED_CASES` a week or more.
    """
    means = np.lib.stride_tricks.sliding_window_view(cases, STOPPED_WEEKS, axis=1).mean(axis=-1)
    middle = np.isfinite(means).sum(axis=0) // 2
    median = np.sort(means, axis=0)[middle, np.arange(means.shape[1])]
    stopped = (median >= STOPPED_CASES) & (means < STOPPED_SHARE * median)
    return np.where([np.convolve(row, np.ones(STOPPED_WEEKS)) > 0 for row in stopped], np.nan, cases)


def _filled(logs: Floats) -> Floats:
    """An unknown week gets the usual log for that week, plus its season's mean excess."""
    level = np.zeros((len(logs), 1))
    for _ in range(3):  # each estimate improves the other
        shape = np.nanmean(logs - level, axis=0)
        level = np.nanmean(logs - shape, axis=1, keepdims=True)
    return np.where(np.isnan(logs), shape + level, logs)


def _weekly_quantiles(logs: Floats, weights: Floats, carried: Floats) -> Floats:
    """(`COLUMNS`, weeks), from the earlier seasons' logs. `carried` multiplies each week."""
    earlier = np.exp(logs + SHRINKAGE * (_smoothed(weights @ logs) - logs)) - HALF_CASE
    seasons, (shifts, sizes) = weights.cumsum().searchsorted(LATTICE[0]), scipy.special.ndtri(LATTICE[1:, :, None])
    weeks = (np.arange(len(carried)) + SHIFT_WEEKS * shifts).round().astype(int).clip(0, len(carried) - 1)
    sd = np.sqrt(SIZE_SD**2 + UNKNOWN_SD**2 * (weights @ weights))
    paths = (earlier[seasons[:, None], weeks] + STRAY_CASES) * (1 + ROOT * sd * sizes).clip(0) ** (1 / ROOT)
    quantiles = np.sort(paths, axis=0)[[int(level * PATHS) for level in COLUMNS.values()]] * carried - STRAY_CASES
    return np.exp(_smoothed(np.log(quantiles.clip(0) + HALF_CASE))) - HALF_CASE


def _smoothed(logs: Floats) -> Floats:
    """Over nearby weeks, which are the last axis."""
    apart = np.arange(-3 * SMOOTHING_WEEKS, 3 * SMOOTHING_WEEKS + 1)
    kernel, weeks = np.exp(-0.5 * (apart / SMOOTHING_WEEKS) ** 2), np.arange(logs.shape[-1])
    return logs[..., (weeks[:, None] + apart).clip(0, weeks[-1])] @ kernel / kernel.sum()


def _predictive(counts: Floats, weights: Floats) -> tuple[float, float, float]:
    """The centre, the scale and the degrees of freedom of log(1 + count) in a new season, from the earlier ones'."""
    logs, seasons = np.log1p(counts), 1 / (weights @ weights)  # the effective number
    mean, freedom = weights @ logs, seasons - 1 + PRIOR_SEASONS
    prior = PRIOR_SD + SPARSE_SD / (1 + np.expm1(mean) / SPARSE_CASES)
    variance = (seasons * weights @ (logs - mean) ** 2 + PRIOR_SEASONS * prior**2) / freedom
    return float(mean), float(np.sqrt(variance * (1 + 1 / seasons))), float(freedom)


def _carried_over(excess: Floats, at_least: Floats, away: int) -> Floats:
    """What the current season adds to the log of each week of the next, from its own excess over the usual logs.

    An incomplete week is taken to be like the last complete ones, unless it is `at_least` higher already.
    """
    if len(known := excess[np.isfinite(excess)]) < RECENT_WEEKS:
        return np.zeros(len(excess))
    fading = np.exp(-(away + np.arange(len(excess))) / MEMORY_WEEKS)
    excess = np.where(np.isnan(excess), np.fmax(at_least, known[-RECENT_WEEKS // 2 :].mean()), excess)
    excess = excess[: len(excess) - away]
    late = excess[PEAK_WEEKS.stop :]
    rise = (late - excess[PEAK_WEEKS].mean()).sum() / max(len(late), RECENT_WEEKS) if len(late) else 0
    return PERSISTENCE * excess[-RECENT_WEEKS:].mean() * fading + MOMENTUM * rise


def _p_epidemic(earlier: Floats, weights: Floats, series: Series) -> float | None:
    if not (limits := series.disease.incidence_limits) or not series.population:
        return None
    peaks = np.lib.stride_tricks.sliding_window_view(earlier, 4, axis=1).sum(axis=2).max(axis=1)
    centre, scale, freedom = _predictive(peaks, weights)
    margin = centre - np.log1p(limits.epidemic_cases(series.population))
    return round(float(scipy.special.stdtr(freedom, margin / scale)), 2)
