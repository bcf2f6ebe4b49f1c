"""The columns, types and digits of every table that a run publishes. docs/results.md says what they mean.

A blank cell is NaN in a column of `float`, "" in one of `str`, and None in the others.
"""

from datetime import date as Date
from typing import NamedTuple, get_type_hints

from surto.data.groups import BreakdownRow
from surto.data.strata import StratumRow
from surto.results.summary import SummaryColumns
from surto.support.tables import Schema


class Period(NamedTuple):
    date: Date
    new_cases: float
    new_cases_7d: float
    cumulative_cases: float
    new_deaths: float
    new_deaths_7d: float
    cumulative_deaths: float
    ward: float
    icu: float
    raw_new_cases: float
    raw_cumulative_cases: float
    raw_new_deaths: float
    raw_cumulative_deaths: float
    raw_ward: float
    raw_icu: float
    regular_cases: float
    weight_cases: float
    regular_deaths: float
    weight_deaths: float


class RepairRow(NamedTuple):
    series: str
    kind: str
    start: Date
    end: Date
    amount: float


class NowcastRow(NamedTuple):
    date: Date
    series: str
    reported: float
    estimate: float
    lower: float
    upper: float


class ControlRow(NamedTuple):
    date: Date
    year: int
    week: int
    reported: float
    estimate: float
    lower: float
    upper: float
    lower_quartile: float
    median: float
    upper_quartile: float
    highest: float
    years: int
    weeks_above_median: float
    weeks_above_upper_quartile: float


class RtRow(NamedTuple):
    date: Date
    method: str
    model: str
    mean: float
    lower: float
    median: float
    upper: float
    provisional: bool
    reason: str


class ForecastRow(NamedTuple):
    reference_date: Date
    target: str
    horizon: int
    target_end_date: Date
    location: str
    output_type: str
    output_type_id: float
    value: float


class RecordRow(NamedTuple):
    reference_date: Date
    horizon: int
    target_end_date: Date
    median: float
    lower: float
    upper: float
    flat: float
    observed: float


class SeasonRow(NamedTuple):
    date: Date
    median: float
    lower: float
    upper: float
    lower_50: float
    upper_50: float
    earlier_median: float
    earlier_lowest: float
    earlier_highest: float


class NextSeasonRow(NamedTuple):
    date: Date  # the Sunday that begins the week
    pred: float
    lower_50: float
    upper_50: float
    lower_80: float
    upper_80: float
    lower_90: float
    upper_90: float
    lower_95: float
    upper_95: float


class BedRow(NamedTuple):
    date: Date
    series: str
    median: float
    lower: float
    upper: float


class HistoryRow(NamedTuple):
    format: int
    last_date: Date
    cumulative_cases: float
    cumulative_deaths: float
    cases_7d: float
    rt: float
    rt_lower: float
    rt_upper: float
    p_growing: float
    verdict: str
    level: str
    alert: str
    first_alert: str


class AlertChange(NamedTuple):
    region: str
    disease: str
    date: Date
    alert: str
    previous: str


class ParameterRow(NamedTuple):
    parameter: str
    estimate: float
    lower: float
    upper: float
    identified: bool | None
    fitted: bool
    date: Date | None


class TrajectoryRow(NamedTuple):
    date: Date
    series: str
    scenario: str
    estimate: float
    lower: float
    upper: float
    group: str


class ScenarioRow(NamedTuple):
    scenario: str
    measure: str
    estimate: float | Date
    lower: float | Date
    upper: float | Date
    probability: float


class ProfileRow(NamedTuple):
    parameter: str
    value: float
    loss: float
    limit: float
    R0: float


class SensitivityRow(NamedTuple):
    outcome: str
    parameter: str
    first_order: float
    total_order: float
    lower: float
    upper: float


class ResidualRow(NamedTuple):
    date: Date
    series: str
    observed: float
    fitted: float
    residual: float
    group: str


# The run. The summary's `reason` is written as an English sentence.
SUMMARY = Schema.of_columns("summary.csv", get_type_hints(SummaryColumns) | {"reason": str | None})
LEDGER = Schema.of_columns("ledger.csv", {"file": str, "fate": str, "cases": float}, digits=12)
ALERT_CHANGES = Schema.of_rows("alerts.csv", AlertChange)

# A region
SERIES = Schema.of_rows("series.csv", Period, digits=12)  # a total of a thousand million still keeps its hundredths
REPAIRS = Schema.of_rows("repairs.csv", RepairRow)
NOWCAST = Schema.of_rows("nowcast.csv", NowcastRow)
CONTROL = Schema.of_rows("control.csv", ControlRow, digits=6)
RT = Schema.of_rows("rt.csv", RtRow, digits=8)  # so that `cori` can be held against EpiEstim's to 1e-6
FORECAST = Schema.of_rows("forecast.csv", ForecastRow)
FORECAST_HUB = Schema.of_rows("forecast_hub.csv", ForecastRow)
FORECAST_RECORD = Schema.of_rows("forecast_record.csv", RecordRow)
SEASON = Schema.of_rows("season.csv", SeasonRow)
NEXT_SEASON = Schema.of_rows("next_season.csv", NextSeasonRow)
BREAKDOWN = Schema.of_rows("breakdown.csv", BreakdownRow, digits=9)
BEDS_AHEAD = Schema.of_rows("beds.csv", BedRow)
STRATA = Schema.of_rows("strata.csv", StratumRow, digits=9)
HISTORY = Schema.of_rows("history.csv", HistoryRow)
FORECAST_HISTORY = Schema.of_columns("forecast_history.csv", {"format": int, **FORECAST.columns})

# A model. Its rows of R(t) are copied into the region's rt.csv.
PARAMETERS = Schema.of_rows("parameters.csv", ParameterRow, digits=8)
TRAJECTORIES = Schema.of_rows("trajectories.csv", TrajectoryRow, digits=6)
SCENARIOS = Schema.of_rows("scenarios.csv", ScenarioRow, digits=8)
RESIDUALS = Schema.of_rows("residuals.csv", ResidualRow, digits=6)
PROFILES = Schema.of_rows("profiles.csv", ProfileRow, digits=8)
SENSITIVITY = Schema.of_rows("sensitivity.csv", SensitivityRow, digits=6)
MODEL_RT = Schema.of_rows("rt.csv", RtRow, digits=5)

# A backtest. In the scores, `horizon` is text because it may be "all".
_TRIAL = {"region": str, "reference_date": Date}
_SCORES = dict.fromkeys(("wis", "baseline_wis", "relative_wis", "coverage_50", "coverage_95"), float)
_VERDICT_SCORES = dict.fromkeys(("share", "p_growing", "grew", "right", "brier", "relative_brier"), float)
_NOWCAST_SCORES = dict.fromkeys(("error", "error_as_reported", "bias", "coverage_95"), float)
PAST_FORECASTS = Schema.of_columns("regions/ID.csv", {**FORECAST.columns, "baseline": float, "observed": float})
SCORES = Schema.of_columns("scores.csv", {"target": str, "horizon": str, **_SCORES, "forecasts": int}, digits=6)
SCORES_BY_REGION = Schema.of_columns("scores_by_region.csv", {"region": str, **SCORES.columns}, digits=6)
_VERDICT = {"p_growing": float, "verdict": str, "grew": bool}
_WARNING = {"p_high": float, "warned": bool, "in_epidemic": bool, "high": bool}
VERDICTS = Schema.of_columns("verdicts.csv", {**_TRIAL, **_VERDICT, **_WARNING}, digits=6)
WARNING_SCORES = Schema.of_columns(
    "warning_scores.csv",
    {"forecasts": int, "brier": float, "relative_brier": float, "new_epidemics": int, "warned_of": float}
    | {"warnings": int, "false_alarms": float, "weeks_of_notice": float},
    digits=6,
)
VERDICT_SCORES = Schema.of_columns("verdict_scores.csv", {"verdict": str, "verdicts": int, **_VERDICT_SCORES}, digits=6)
NOWCASTS = Schema.of_columns("nowcasts.csv", {**_TRIAL, **NOWCAST.columns, "final": float}, digits=6)
NOWCAST_SCORES = Schema.of_columns(
    "nowcast_scores.csv", {"region": str, "series": str, "horizon": str, "weeks": int, **_NOWCAST_SCORES}, digits=6
)
