import subprocess
import sys

import numpy as np
import pytest

import surto
from surto.home import EXAMPLE_DATA


@pytest.fixture(scope="module")
def town():
    return surto.read_series(EXAMPLE_DATA, "Vila Exemplo")


def test_a_series_as_a_table(town):
    table = town.to_frame()
    assert list(table) == ["cases", "deaths", "raw_cases", "raw_deaths"]
    assert table.cases.sum() == pytest.approx(table.raw_cases.sum())


def test_intervals_come_with_the_bootstrap_and_leave_the_estimates_alone(town):
    fitted = surto.fit(town)
    plain, refitted = fitted.parameters, surto.bootstrap(fitted, replicates=50).parameters
    assert plain.lower.isna().all()
    assert refitted.estimate.tolist() == pytest.approx(plain.estimate.tolist())
    assert refitted.lower["R0"] < plain.estimate["R0"] < refitted.upper["R0"]
    assert fitted.trajectories(ahead=10).date.max() == town.dates[-1] + 10


def test_steady_cases_have_an_r_of_one(tmp_path):
    rows = "".join(f"{day},100\n" for day in np.datetime64("2021-01-01") + np.arange(60))
    (tmp_path / "a.csv").write_text(f"date,new_cases\n{rows}")
    for method in ("headline", "cori"):
        table = surto.rt(surto.read_series(tmp_path / "a.csv"), method, serial_interval={"mean": 3, "sd": 1})
        assert table.loc["2021-03-01", "mean"] == pytest.approx(1, abs=0.002)
        assert table.reason.iloc[0] == "too_early"


def test_simulate_gives_the_reference_peak():
    assert surto.simulate("sir", 365, 14_930_424, {"beta": 0.43}).I.idxmax() == 72


def test_mistakes_are_input_errors(town):
    for mistake, message in [
        (lambda: surto.fit(town, change_point=1), "Did you mean 'change_points'"),
        (lambda: surto.fit(town, method="bayes"), "only in a config"),
        (lambda: surto.rt(town, "model"), "headline or cori"),
        (lambda: surto.simulate("sir", -1, 100), "0 or more"),
    ]:
        with pytest.raises(surto.InputError, match=message):
            mistake()


def test_importing_the_package_imports_no_library():
    subprocess.run([sys.executable, "-c", "import surto, sys; assert 'numpy' not in sys.modules"], check=True)
