"""What the learner is told of a situation. Each predictor is a column of values near 1 in size, and 0 if unknown.

*Signals* move the median. All but those of the calendar and of wider areas are zero on a steady series, which is
therefore forecast to stay steady. *Conditions* say how far each signal is to be believed, and how wide the forecast is.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from surto.data.series import BEDS
from surto.estimate.forecast.hub import LOG_OFFSET
from surto.estimate.forecast.seasonality import AHEAD, YEAR
from surto.estimate.forecast.situation import HISTORY_WEEKS, UNKNOWN, USUAL_WEEKS, History, Situation, log_ratio
from surto.support.arrays import Floats

LARGEST = 3.0  # no predictor goes beyond this, so that a freak count leads nowhere that training has not been
# Weekly counts a person around which a wave begins to use up those whom it can reach.
SATURATION = {"cases": 0.014, "deaths": 1e-4}
AEDES_SEASON = 41  # the week in which the seasons of dengue, chikungunya and Zika open
HOLIDAYS, HOLIDAY_SPAN = (-3, -1.5, 0, 1.5, 3), 1.5  # weeks after New Year that each have a signal, and its reach

Columns = dict[str, Any]  # each has a value for each row, or one for all


@dataclass(frozen=True)
class Predictors:
    signals: Columns
    conditions: Columns

    def matrices(self) -> tuple[Floats, Floats]:
        """The signals and the conditions, each as (rows, predictors)."""
        columns = [*self.signals.values(), *self.conditions.values()]
        table: Any = np.empty((max(map(np.size, columns)), len(columns)), np.float32)
        for place, column in enumerate(columns):
            table[:, place] = column
        table = np.where(np.isnan(table), 0, table).clip(-LARGEST, LARGEST)
        return table[:, : len(self.signals)], table[:, len(self.signals) :]


def all_predictors(situation: Situation) -> Predictors:
    parts = {
        "own": _own(situation),
        "wave": _wave(situation),
        "earlier_years": _earlier_years(situation),
        "calendar": _calendar(situation),
        "health_region": _area(situation.health_region, situation.own),
        "state": _area(situation.state, situation.own),
        "cases": _leading_cases(situation.cases, situation.own),
    }
    return Predictors(
        {f"{part}_{name}": column for part, found in parts.items() for name, column in found.signals.items()},
        {f"{part}_{name}": column for part, found in parts.items() for name, column in found.conditions.items()},
    )


def _own(situation: Situation) -> Predictors:
    own, beds = situation.own, situation.name in BEDS
    moves = {
        "last_week": 2 * log_ratio(own.mean(1), own.level),
        **_growth(own, 4),
        **{f"persistent_growth_{lag}": 4 * own.growth[:, lag].clip(-1, 1) * own.persistence for lag in range(3)},
        "smooth_growth": 3 * own.growth[:, 0] * own.daily_smoothness,
        "zigzag": 2 * log_ratio(own.mean(1), own.mean(6)) * (1 - own.smoothness),
    }
    lasting = (1 + own.persistence).clip(max=1)  # 0 where each week's move is undone by the next
    signals: Columns = {
        **{name: move * lasting for name, move in moves.items()},
        "acceleration": 4 * own.acceleration,
        "depletion": 4 * (_saturation(own.mean(1), situation) - _saturation(own.mean(USUAL_WEEKS), situation)).clip(0),
        "last_days_of_beds": 10 * log_ratio(7 * own.daily[:, -2:].mean(axis=1), own.mean(1)) * beds,
        "above_6_weeks": log_ratio(own.level, own.mean(6)),
        "emergence": 5 * own.youth * log_ratio(own.level, own.mean(USUAL_WEEKS)),
    }
    conditions: Columns = {
        "size": np.log(own.level + 1) / 3 - 1,
        "chance": 2 / np.sqrt(own.level + 1),
        "persistence": 2 * own.persistence,
        "roughness": np.log(own.roughness / 0.3 + 0.2),
        "speed": 2 * abs(own.growth[:, 0]),
        **{f"volatility_{weeks}": moved for weeks, moved in own.volatility.items()},
        "youth": 6 * own.youth,
        "daily": np.isfinite(own.daily[:, -1]),
        "daily_smoothness": 2 * own.daily_smoothness,
        "deaths": float(situation.name == "deaths"),
        "beds": float(beds),
    }
    return Predictors(signals, conditions)


def _wave(situation: Situation) -> Predictors:
    """How far this season's wave has come. Without seasons there is no usual size of a wave to measure that by."""
    own = situation.own if situation.disease.season_start else UNKNOWN
    pace = 0.4 * np.exp(own.volatility[4])
    signals: Columns = {
        "above_20_weeks": log_ratio(own.level, own.mean(USUAL_WEEKS)),
        "above_year": log_ratio(own.level, own.mean(HISTORY_WEEKS)) / 2,
        "above_trough": log_ratio(own.level, own.filled[:, -12:].min(axis=1)) / 2,
        "below_peak": log_ratio(own.level, own.filled[:, -12:].max(axis=1)),
        "position": own.position * pace,
        "high_position": 2 * (own.position - 1).clip(0) * pace,
    }
    conditions: Columns = {
        "seasonal": own.unbroken[:, -1],
        "brevity": 4 * own.unbroken[:, -1] / own.unbroken.sum(axis=1).clip(2),
        "swing": np.log(own.swing[1]) + 0.5,
        "position": own.position,
        "population_known": np.isfinite(own.population),
        "population": np.log(own.population / 1e5) / 3,
        "incidence": _incidence(own.level, own),
        "incidence_20_weeks": _incidence(own.mean(USUAL_WEEKS), own),
        "incidence_before": _incidence(own.mean(HISTORY_WEEKS - USUAL_WEEKS, ago=USUAL_WEEKS), own),
    }
    return Predictors(signals, conditions)


def _earlier_years(situation: Situation) -> Predictors:
    seasons, now = situation.seasons, np.log(situation.own.level + LOG_OFFSET)
    alike = seasons.likeness.clip(0)
    growth = dict(zip(AHEAD.tolist(), (2 * seasons.growth / np.sqrt(AHEAD)).T, strict=True))
    signals: Columns = {
        **{f"growth_{weeks}": seasons.weight * each for weeks, each in growth.items()},
        "above_usual": seasons.weight * (now - seasons.usual),
        "above_peak": seasons.weight * (now - seasons.peak) / 2,
        "above_record": seasons.weight * (now - seasons.record) / 2,
        # One or two noisy years have next to no weight, yet they tell winter from summer.
        **{f"plain_growth_{weeks}": 1.5 * growth[weeks] for weeks in (2, 4)},
        "plain_slope": seasons.slope,
        "plain_below_coming": seasons.coming - now,
        "plain_above_peak": (now - seasons.peak) / 2,
        "alike_growth": 1.5 * alike * growth[4],
        "alike_slope": alike * seasons.slope,
    }
    conditions: Columns = {
        "weight": 2 * seasons.weight,
        "count": np.log1p(seasons.years),
        "likeness": 1.5 * seasons.likeness,
        "near_peak": (now - seasons.peak).clip(-2, 1),
        "record_incidence": _incidence(np.exp(seasons.record), situation.own),
    }
    return Predictors(signals, conditions)


def _calendar(situation: Situation) -> Predictors:
    """The mosquito's season in Brazil, and the holidays at the year's end, which change both contacts and care."""
    aedes = float(situation.disease.season_start == AEDES_SEASON)
    weeks = (situation.last - situation.last.astype("datetime64[Y]")).astype(float) / 7
    angle, after_new_year = 2 * np.pi * weeks / YEAR, (weeks + YEAR / 2) % YEAR - YEAR / 2
    signals: Columns = {
        f"{wave.__name__}_{cycles}": aedes * wave(cycles * angle) for cycles in (1, 2) for wave in (np.sin, np.cos)
    }
    # Closed schools matter where they meet a season, as they do in a northern winter, and not in a southern summer.
    in_season = 1 if aedes else (situation.own.position + 0.5).clip(0, 1) * bool(situation.disease.season_start)
    nearness = 2 * (1 - abs(np.subtract.outer(HOLIDAYS, after_new_year)) / HOLIDAY_SPAN).clip(0)
    signals |= {f"new_year_{week}": near * in_season for week, near in zip(HOLIDAYS, nearness, strict=True)}
    return Predictors(signals, {"aedes": aedes})


def _area(area: History, own: History) -> Predictors:
    now, year_ago = area.mean(2), area.weekly[:, 2:5].mean(axis=1)
    signals: Columns = {
        **_growth(area, 3),
        "above_8_weeks": log_ratio(now, area.mean(8)),
        "above_year": log_ratio(now, area.mean(HISTORY_WEEKS)) / 2,
        "growth_a_year_ago": log_ratio(area.weekly[:, 6:9].mean(axis=1), year_ago),
        "above_a_year_ago": log_ratio(now, year_ago) / 2,
        "above_own_incidence": log_ratio(now * own.population / area.population, own.level) / 2,
    }
    conditions: Columns = {
        "known": area.unbroken[:, -1],
        "size": np.log(now + 1) / 4,
        "incidence": _incidence(now, area),
        "own_share": 2 * np.sqrt((own.mean(4) + 1) / (area.mean(4) + 1)),
    }
    return Predictors(signals, conditions)


def _leading_cases(cases: History, own: History) -> Predictors:
    signals: Columns = {
        **{name: 2 * growth * cases.smoothness for name, growth in _growth(cases, 4).items()},
        "rough_growth": log_ratio(cases.mean(1), cases.mean(1, ago=2)) * (1 - cases.smoothness),
        "acceleration": 4 * cases.acceleration,
        "ahead": log_ratio(cases.mean(2), cases.mean(6, ago=2)) - log_ratio(own.mean(2), own.mean(6)),
    }
    conditions: Columns = {"known": cases.unbroken[:, -1], "roughness": np.log(cases.roughness / 0.3 + 0.2)}
    return Predictors(signals, conditions)


def _saturation(weekly: Floats, situation: Situation) -> Floats:
    return np.log1p(weekly / situation.own.population / SATURATION.get(situation.name, np.inf))


def _growth(history: History, weeks: int) -> Columns:
    return {f"growth_{lag}": 2 * history.growth[:, lag] for lag in range(weeks)}


def _incidence(weekly: Floats, of: History) -> Floats:
    """0 for no cases, and near 2 for one in a hundred people a week, at which a wave uses up those it can reach."""
    return np.log1p(weekly / of.population / 2e-4) / 2
