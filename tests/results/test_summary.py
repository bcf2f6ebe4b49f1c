import math
from datetime import date, timedelta

import pytest

from surto.errors import InputError
from surto.files import write_json
from surto.results import history
from surto.results.summary import best_model, summarise
from surto.tables import read_table, write_table


def region(folder, cases, step=1, rt=(1.1, 1.2)):
    write_json(folder / "region.json", {"id": "BA", "name": "Bahia", "population": 200_000, "step": step})
    dates = [date(2020, 3, 1) + timedelta(step * index) for index in range(len(cases))]
    header = ["date", "new_cases", "cumulative_cases", "new_deaths", "cumulative_deaths"]
    write_table(
        folder / "series.csv", header, [[day, new, 9, None, None] for day, new in zip(dates, cases, strict=True)]
    )
    write_table(
        folder / "rt.csv", ["date", "method", "mean", "lower", "upper"], [["d", "headline", r, r, r] for r in rt]
    )
    return summarise(folder, [], None)


@pytest.mark.parametrize(("cases", "step"), [([5] * 3 + [10] * 7 + [15] * 7, 1), ([70, 105], 7)])
def test_the_last_week_is_set_against_the_one_before(tmp_path, cases, step):
    summary = region(tmp_path, cases, step)
    assert (summary["weekly_cases"], summary["trend"], summary["rt"]) == ([70, 105], 0.5, 1.2)
    assert summary["incidence_100k"] == pytest.approx(52.5)
    assert math.isnan(summary["deaths_7d"])


def test_days_that_await_a_bulletin_are_not_counted_as_zeros(tmp_path):
    summary = region(tmp_path, [10] * 7 + [None] * 2)
    assert (summary["cases_7d"], summary["counts_date"], summary["last_date"]) == (70, "2020-03-07", "2020-03-09")
    assert summary["trend"] is None


def test_an_old_rt_never_stands_for_a_blank_one(tmp_path):
    assert region(tmp_path, [1] * 14, rt=(1.1, None))["rt"] is None


def test_models_are_compared_only_on_the_same_observations():
    scores = [("alone", "beds", 1), ("worse", "cases", 30), ("better", "cases", 20), ("given", "cases", None)]
    models = [{"label": label, "compared_on": key, "criterion": value} for label, key, value in scores]
    assert best_model(models)["label"] == "better"
    assert best_model(models[-1:]) is None


def record(folder, day, rt):
    rows = [[day, level, rt] for level in (0.01, 0.5)]
    write_table(folder / "forecast.csv", ["reference_date", "output_type_id", "value"], rows)
    history.record(folder, dict.fromkeys(history.FIGURES) | {"last_date": day, "rt": rt})


def test_the_history_keeps_one_entry_a_date_in_order(tmp_path):
    for day, rt in [("2020-03-14", 1), ("2020-03-07", 2), ("2020-03-14", 3)]:
        record(tmp_path, day, rt)
    assert [row["rt"] for row in read_table(tmp_path / "history.csv")] == ["2", "3"]
    assert [row["value"] for row in read_table(tmp_path / "forecast_history.csv")] == ["2", "3"]


def test_a_history_from_a_later_version_is_left_alone(tmp_path):
    (tmp_path / "history.csv").write_text("format,day\n99,x\n")
    with pytest.raises(InputError, match="later version"):
        record(tmp_path, "2020-03-14", 1)
    assert (tmp_path / "history.csv").read_text() == "format,day\n99,x\n"
