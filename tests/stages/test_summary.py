import math

import numpy as np
import pandas as pd
import pytest

from surto.data.series import Series
from surto.estimate.rt.methods import Latest, Transmission
from surto.results import history
from surto.results.model import Description, Diagnostics, best_model
from surto.results.schemas import FORECAST, FORECAST_HISTORY, HISTORY
from surto.results.summary import Summary
from surto.stages.summary import with_counts, with_rt
from surto.support.errors import InputError


def region(cases, step=1, rt=1.2):
    dates = np.datetime64("2020-03-01") + step * np.arange(len(cases))
    series = Series(dates, {"cases": np.array(cases, dtype=float)}, before={"cases": 0}, population=200_000, step=step)
    latest = rt and Latest("d", rt, rt, rt, rt)
    return vars(with_counts(with_rt(Summary("BA", "Bahia"), Transmission(latest)), series))


@pytest.mark.parametrize(("cases", "step"), [([5] * 3 + [10] * 7 + [15] * 7, 1), ([70, 105], 7)])
def test_the_last_week_is_set_against_the_one_before(cases, step):
    summary = region(cases, step)
    assert (summary["weekly_cases"], summary["trend"], summary["rt"]) == ([70, 105], 0.5, 1.2)
    assert summary["incidence_100k"] == pytest.approx(52.5)
    assert math.isnan(summary["deaths_7d"])


def test_days_that_await_a_bulletin_are_not_counted_as_zeros():
    summary = region([10] * 7 + [None] * 2)
    assert (summary["cases_7d"], summary["counts_date"], summary["last_date"]) == (70, "2020-03-07", "2020-03-09")
    assert summary["trend"] is None


def test_an_old_rt_never_stands_for_a_blank_one():
    assert region([1] * 14, rt=None)["rt"] is None


def test_models_are_compared_only_on_the_same_observations():
    scores = [("alone", "beds", 1), ("worse", "cases", 30), ("better", "cases", 20), ("given", "cases", None)]
    models = [
        Diagnostics(label, "swarm", 0, "", "", Description("", {}, []), compared_on=key, criterion=value)
        for label, key, value in scores
    ]
    assert best_model(models).label == "better"
    assert best_model(models[-1:]) is None


def record(folder, day, rt):
    FORECAST.write(folder, [(day, "wk inc case", 1, day, "BA", "quantile", level, rt) for level in (0.01, 0.5)])
    history.record(folder, Summary("BA", "Bahia", last_date=day, rt=rt))


def test_the_history_keeps_one_entry_a_date_in_order(tmp_path):
    for day, rt in [("2020-03-14", 1), ("2020-03-07", 2), ("2020-03-14", 3)]:
        record(tmp_path, day, rt)
    assert [row.rt for row in HISTORY.read(tmp_path)] == [2, 3]
    assert [row.value for row in FORECAST_HISTORY.read(tmp_path)] == [2, 3]


def test_a_history_keeps_columns_that_this_version_does_not_know(tmp_path):
    (tmp_path / "history.csv").write_text("format,last_date,rt,our note\n1,2020-03-07,1.23456789,checked\n")
    record(tmp_path, "2020-03-14", 2)
    stored = pd.read_csv(tmp_path / "history.csv", keep_default_na=False)
    assert stored[["rt", "our note"]].to_numpy().tolist() == [[1.23456789, "checked"], [2, ""]]


def test_a_history_from_a_later_version_is_left_alone(tmp_path):
    (tmp_path / "history.csv").write_text("format,day\n99,x\n")
    with pytest.raises(InputError, match="later version"):
        record(tmp_path, "2020-03-14", 1)
    assert (tmp_path / "history.csv").read_text() == "format,day\n99,x\n"
