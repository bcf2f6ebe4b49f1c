"""Beds from the forecast of cases, against Little's law and a list's own rows."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

import surto
from surto.models.scenarios.admissions import in_use
from surto.results.beds import bed_outlook
from surto.results.curve import Curve

ONLY_BEDS = {"models": []}


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    """A list of 70 cases a week. Of each ten, two were admitted, six were not, and two do not say."""
    days = pd.date_range("2023-01-01", "2023-12-30").repeat(10).strftime("%Y-%m-%d")
    admitted = np.resize(["1", "1", "2", "2", "2", "2", "2", "2", "9", ""], len(days))
    rows = {"ID_AGRAVO": "A90", "DT_SIN_PRI": days, "ID_MN_RESI": "410690", "CLASSI_FIN": "10", "HOSPITALIZ": admitted}
    folder = tmp_path_factory.mktemp("beds")

    def read(*dropped):
        pd.DataFrame(rows).drop(columns=list(dropped)).to_csv(folder / "list.csv", index=False)
        return surto.read_series(folder / "list.csv", "410690", population=500_000, complete=True)

    return read


def first_week(found):
    cases = found.forecast.query("horizon == 1 and output_type_id == 0.5 and target == 'wk inc case'").value.item()
    return cases, found.beds[found.beds.date == found.beds.date.min()].set_index("series")


def test_beds_in_use_follow_the_closed_form_under_exponential_growth():
    growth, stay, days = 0.05, 6.0, np.arange(120)
    admitted = np.diff(np.exp(growth * np.r_[-1, days])) / growth  # each day's integral of exp(growth t)
    beds = in_use(admitted[:, None], np.array([stay]))
    assert beds[-1, 0] == pytest.approx(np.exp(growth * days[-1]) / (growth + 1 / stay), rel=2e-3)


def test_the_users_share_and_stay_give_littles_law(steady):
    admissions = {"share": 0.5, "stay": 10, "icu_share": 0.2, "icu_stay": [4, 6]}
    cases, week = first_week(surto.analyse(steady("HOSPITALIZ"), admissions=admissions, **ONLY_BEDS))
    assert week["median"].to_dict() == pytest.approx({"admissions": cases / 2, "ward": 50, "icu": 10}, rel=0.12)
    lower, upper = poisson.interval(0.95, 50)  # if the cases were certain, the beds in use would still be Poisson
    assert week.lower["ward"] <= lower < upper <= week.upper["ward"]


def test_the_lists_share_outranks_the_users_and_beds_need_a_stay(steady):
    cases, week = first_week(surto.analyse(steady(), admissions={"share": 0.9}, **ONLY_BEDS))
    assert list(week.index) == ["admissions"]
    assert 0.2 * cases - 1 <= week["median"].item() <= 0.25 * cases + 1


def test_no_share_is_assumed(steady):
    assert surto.analyse(steady("HOSPITALIZ"), admissions={"stay": 4}, **ONLY_BEDS).beds.empty


@pytest.mark.parametrize("given", [{"share": 4}, {"stay": [5, 3]}, {"icu_share": 0.01}])
def test_impossible_admissions_are_refused(steady, given):
    with pytest.raises(surto.InputError, match=next(iter(given))):
        surto.analyse(steady(), admissions=given)


def test_counted_beds_outrank_those_from_cases():
    low, high = (Curve([107], [used], [used], [used]) for used in (10, 90))
    assert bed_outlook("ward", 50, Curve([100], [10]), low, high, []).verdict == "no"
    assert bed_outlook("ward", 50, Curve([100], [np.nan]), low, high, []).verdict == "likely"


def test_another_diseases_rates_are_announced(steady):
    model = {"name": "seiihurd", "start": "2023-10-01", "change_points": 0}
    found = surto.analyse(series := steady(), models=[model], bootstrap={"replicates": 0})
    assert any("those of covid19, and not of dengue" in warning for warning in found.warnings)
    with pytest.warns(UserWarning) as caught:
        surto.forecast(series, models=[model])
    assert any("those of covid19" in str(warning.message) for warning in caught)
