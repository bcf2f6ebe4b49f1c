"""What the default model, `seir`, takes from the disease and the series."""

from dataclasses import dataclass
from datetime import date

from surto.data.calendar import as_date, epi_week, epi_week_end
from surto.data.series import Series
from surto.support.arrays import Day

MIN_SEASON_DAYS = 84  # a younger season says too little by itself, so the fit takes in the one before
MIN_FITTED_DAYS = 28  # even where the season's first case is more recent
NONE_IMMUNE = {"R(0)": 0.0}  # the cases of past seasons were of other strains, or their immunity has waned


@dataclass(frozen=True)
class Defaults:
    """The keys of the same names in a model's entry."""

    fixed: dict[str, float]
    start: date | None


def default_choices(series: Series) -> Defaults:
    """The disease's latent and infectious periods and, if it has seasons, the start of the current one."""
    disease = series.disease
    rates = {"sigma": 1 / disease.latent_period, "gamma": 1 / disease.infectious_period}
    if disease.season_start is None or (last := series.last_known()) is None:
        return Defaults(rates, None)
    start = season_opening(last - MIN_SEASON_DAYS, disease.season_start)
    # Day 0 is the first period with a case: a model cannot start from nobody.
    with_cases = series.dates[(series.dates >= start) & (series.counts("cases") > 0)]
    if len(with_cases):
        start = min(with_cases[0], last - MIN_FITTED_DAYS)
    return Defaults(rates | NONE_IMMUNE, as_date(start))


def season_opening(day: Day, week: int) -> Day:
    """The last Sunday, up to `day`, that opens this epidemiological week."""
    year, _ = epi_week(day)
    sundays = (epi_week_end(each, week) - 6 for each in (year, year - 1))
    return next(sunday for sunday in sundays if sunday <= day)
