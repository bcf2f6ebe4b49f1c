import csv

from click.testing import CliRunner

from surto.cli import main
from surto.home import EXAMPLE_DATA


def inspect(*arguments):
    return CliRunner().invoke(main, ["inspect", *map(str, arguments)])


def test_it_shows_what_was_recognised():
    shown = inspect(EXAMPLE_DATA, "--region", "ZZ/*").output
    for fact in (
        "Ministry of Health, panel",
        "utf-8",
        "cumulative_cases: casosAcumulado",
        "municipality 3",
        "revision",
    ):
        assert fact in shown


def test_csv_is_the_cleaned_series_beside_the_raw_one(tmp_path):
    (tmp_path / "a.csv").write_text("date,cumulative_cases\n2020-03-01,1\n2020-03-02,3\n2020-03-04,9\n")
    rows = csv.DictReader(inspect(tmp_path / "a.csv", "--csv").output.splitlines())
    assert [(row["new_cases"], row["raw_new_cases"]) for row in rows] == [("1", "1"), ("2", "2"), ("3", ""), ("3", "6")]


def test_a_missing_file_is_one_message(tmp_path):
    result = inspect(tmp_path / "nowhere.csv")
    assert (result.exit_code, result.output.count("\n")) == (2, 1)
