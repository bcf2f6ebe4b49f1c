"""Models that read a column by date: against SciPy, closed forms, and courses that are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import surto
from surto.data.inputs import Input
from surto.data.series import Series
from surto.models.customise import customise
from surto.models.inputs import YEAR, Course, assumptions, courses_of
from surto.models.language import parse_model
from surto.models.schedule import Layout, Schedule
from surto.models.system import System
from surto.support.errors import InputError

N, DAY_0 = 1e6, np.datetime64("2022-01-01")
CONTENT = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "inputs": {"heat": "tempmed", "rain": 3},
    "parameters": {"beta": {"default": 0.3, "bounds": [0, 1]}, "k": {"default": 0.05, "bounds": [0, 0.3]}},
    "flows": [
        {"S -> I": "beta * exp(k * (heat - 25)) * S * I / N"},
        {"I -> R": "sqrt(heat + rain + t / 100) / 25 * I"},
    ],
    "initial": {"I": "4 * heat"},
    "observations": {"cases": "S -> I", "ward": "I * heat / 1000"},
}
MODEL = parse_model("warm", CONTENT)


def seasons(days):
    return 25 + 5 * np.sin(2 * np.pi * days / YEAR)


def weekly(first, last, of=seasons):
    ends = np.arange(first, last + 1, 7)
    return Input(DAY_0 + ends, of(ends - 3.5), 7)


def course_of(column):
    return courses_of(MODEL, {"tempmed": column}, DAY_0)["heat"]


WEATHER = weekly(-14, 210, lambda days: seasons(days) + np.random.default_rng(1).normal(0, 2, len(days)))
SYSTEM = System(MODEL, N, courses={"heat": course_of(WEATHER)})


def heat(day):
    return np.interp(day, np.arange(-14, 211, 7) - 3.5, WEATHER.values)


def by_scipy(beta, k, days):
    def slopes(day, state):
        new = beta * np.exp(k * (heat(day) - 25)) * state[0] * state[1] / N
        return -new, new - np.sqrt(heat(day) + 3 + day / 100) / 25 * state[1]

    start = N - 4 * heat(0), 4 * heat(0)
    return solve_ivp(slopes, (0, days), start, t_eval=np.arange(days + 1), rtol=1e-9, max_step=0.5).y


def test_the_kernel_the_levels_and_rt_follow_the_input():
    schedule, days = Schedule({"beta": np.array([[0.25, 0.3]]), "k": np.array([[0.08, 0.02]])}), np.arange(151)
    solution = SYSTEM.solve(schedule, 150, 2)
    for particle, (beta, k) in enumerate([(0.25, 0.08), (0.3, 0.02)]):
        susceptible, infectious = by_scipy(beta, k, 150)
        assert solution["I"][:, particle] == pytest.approx(infectious, rel=1e-4)
        ward = SYSTEM.observe(schedule, 150, 4)[:, SYSTEM.observed.index("ward"), particle]
        assert ward == pytest.approx(infectious * heat(days) / 1000, rel=1e-4)
        basic = beta * np.exp(k * (heat(days) - 25)) * 25 / np.sqrt(heat(days) + 3 + days / 100)
        assert SYSTEM.reproduction_number(schedule, solution)[:, particle] == pytest.approx(
            basic * susceptible / N, 1e-4
        )
        assert SYSTEM.basic_reproduction_number(schedule)[particle] == pytest.approx(basic[0])


def test_a_window_that_opens_later_reads_its_own_days():
    whole = SYSTEM.solve(Schedule({}), 100, 2)
    later = Layout({"I(0)": range(1), "R(0)": range(1, 2)}, range(2, 2), 2, first_day=40)
    cases = SYSTEM.observer(later, 100, 2)(np.array([whole["I"][40], whole["R"][40]]))[:, 0, 0]
    assert np.diff(cases) == pytest.approx(np.diff(whole["cases"][40:, 0]), rel=1e-9)


def test_past_the_data_and_in_long_gaps_it_follows_the_mean_of_other_years():
    column = weekly(-735, 0, lambda days: seasons(days) + np.where(days < -YEAR - 3.5, 1, 3))
    ahead = np.r_[np.arange(21.0, 340), np.arange(21.0, 340) + YEAR]
    assert course_of(column).at(ahead) == pytest.approx(seasons(ahead) + 2, abs=0.03)
    blanks = np.where(abs((column.dates - DAY_0).astype(int) + 200) < 60, np.nan, column.values)
    gap = np.arange(-245.0, -160)
    assert course_of(replace(column, values=blanks)).at(gap) == pytest.approx(seasons(gap) + 1, abs=0.03)


def test_a_value_does_not_depend_on_the_days_asked_for():
    course, days = course_of(weekly(-500, 30)), np.arange(-600, 900, 0.25)
    assert [course.at(np.array([day])).item() for day in days[::97]] == pytest.approx(course.at(days)[::97], rel=1e-12)


def test_with_less_than_a_year_it_keeps_its_last_value():
    assert course_of(WEATHER).at(np.array([300.0, 900.0])).tolist() == [WEATHER.values[-1]] * 2


@pytest.mark.parametrize(
    ("column", "said"),
    [
        (WEATHER, {"input_ends_nearest": "2022-07-30"}),
        (weekly(-700, 70), {"input_ends_usual": "2022-03-12"}),
        (weekly(35, 700), {"input_gaps_usual": 28, "input_ends_usual": "2023-12-02"}),
    ],
)
def test_what_stands_in_for_data_is_told(column, said):
    found = list(assumptions(MODEL, {"heat": course_of(column)}, DAY_0, 100))
    assert {each.code: [*each.arguments.values()][-1] for each in found} == said | {"input_default": 3}


@pytest.fixture
def epidemic(tmp_path):
    """A series that the model made with beta = 0.25 and k = 0.08, and the model's file."""
    cases = {"cases": np.random.default_rng(2).poisson(-np.diff(by_scipy(0.25, 0.08, 141)[0])).astype(float)}
    (tmp_path / "warm.yaml").write_text(str(CONTENT), "utf-8")
    series = Series(DAY_0 + np.arange(1, 142), cases, cases, {"cases": 0}, N, inputs={"tempmed": WEATHER})
    return series, tmp_path / "warm.yaml"


def test_a_fit_and_its_bootstrap_find_the_effect_of_the_input(epidemic):
    fitted = surto.bootstrap(surto.fit(*epidemic, change_points=0, initial={"I": [1, 500]}), replicates=40)
    found = fitted.parameters.loc[["beta", "k"]]
    assert found.estimate.tolist() == pytest.approx([0.25, 0.08], rel=0.03)
    assert (found.upper - found.lower).between(1e-5, 0.02).all()
    assert "After that, heat keeps its last value" in " ".join(fitted.warnings)


def test_a_column_that_is_not_there_is_an_error_that_says_what_to_do(epidemic):
    series, file = epidemic
    with pytest.raises(InputError, match=r"its input heat needs a column 'tempmed'.*fixed: \{heat: VALUE\}"):
        surto.fit(replace(series, inputs={}), file)
    with pytest.raises(InputError, match="its input rain needs a column 'chuva'"):  # although it has a default
        surto.fit(series, file, inputs={"rain": "chuva"})
    with pytest.raises(InputError, match="Did you mean 'heat'"):
        surto.fit(series, file, inputs={"haet": "tempmin"})


def test_an_input_that_is_fixed_becomes_a_parameter():
    held = parse_model("held", customise(CONTENT, {"fixed": {"heat": 30}}))
    assert held.columns == ("rain",)
    expected = 0.3 * np.exp(0.25) * 25 / 33**0.5
    assert System(held, N).basic_reproduction_number(Schedule({})).item() == pytest.approx(expected)
    assert Course.constant(30).at(np.array([-5.0, 5000])).tolist() == [30, 30]


@pytest.mark.parametrize(
    "written", [["heat", "rain"], {"heat": None, "rain": {"column": "rain"}}, ["heat", {"rain": 3}]]
)
def test_a_column_has_the_name_of_its_input_unless_another_is_given(written):
    assert parse_model("warm", CONTENT | {"inputs": written}).columns == ("heat", "rain")


def test_a_solution_by_weeks_is_the_daily_one_on_those_days():
    layout, values = Schedule({"beta": np.array([[0.25], [0.15]])}, np.array([[38.3]])).packed()
    daily = SYSTEM.solver(layout, 147, 8)(values)["I"][::7]
    assert SYSTEM.solver(replace(layout, stride=7), 147, 56)(values)["I"] == pytest.approx(daily, rel=1e-9)
    assert SYSTEM.solver(replace(layout, stride=7), 147, 4)(values)["I"] == pytest.approx(daily, rel=0.02)
