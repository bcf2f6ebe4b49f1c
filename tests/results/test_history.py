"""The histories and alerts.csv, through the stages' own functions."""

import os
import tarfile
from contextlib import chdir, contextmanager, suppress
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surto.config.root import Config
from surto.data.diseases import load_disease
from surto.data.key import Key
from surto.data.series import Series
from surto.pipeline.layout import RESULTS, Folders
from surto.pipeline.loop import run_region
from surto.pipeline.retire import keep_regions
from surto.results import history
from surto.results.alert_changes import CHANGES, record_changes
from surto.results.forecast import QUANTILES
from surto.results.history import FIGURES, FORECASTS
from surto.results.region import RegionInfo
from surto.results.schemas import FORECAST
from surto.results.summary import Summary
from surto.stages import clean, report
from surto.support.files import save

IDS = {"Sulina": ("4126652", "sulina-pr"), "Missal": ("4116059", "missal-pr")}
TOWN_OF = {code: name for name, codes in IDS.items() for code in codes}
QUIET, RAISED, EPIDEMIC = 0, 50, 100  # cases a week among 100,000


def saturday(week):
    return date(2024, 1, 6) + timedelta(weeks=week)


class Run(NamedTuple):
    week: int
    cases: int
    replay: bool = False
    diseases: frozenset = frozenset({"dengue"})
    towns: frozenset = frozenset({"Sulina"})
    by_name: bool = False

    def __call__(self):
        """Returns the folders of its series."""
        folders = Folders(by_disease=len(self.diseases) > 1)
        config = Config.model_construct(models=[], as_of=saturday(self.week) if self.replay else None)
        regions = [
            RegionInfo(IDS[name][self.by_name], name, "PR", "municipality", 100_000, 7, disease=disease)
            for disease in sorted(self.diseases)
            for name in sorted(self.towns)
        ]
        keep_regions(regions, folders)
        for region in regions:
            files, day = folders.files(region.key), saturday(self.week)
            run_region("clean", files, [next(clean.tasks(region, files, config))])
            dates, cases = np.datetime64(day) - 7 * np.arange(6)[::-1], {"cases": np.full(6, float(self.cases))}
            save(files.series, Series(dates, cases, population=100_000, step=7, disease=load_disease(region.disease)))
            rows = [(day, "wk inc case", 1, day, region.id, "quantile", level, self.cases) for level in QUANTILES]
            FORECAST.write(files.result(), rows)
            assert not run_region("report", files, [next(report.tasks(region, files, config))]).failure
        found = {region.key: folders.files(region.key).result() for region in regions}
        record_changes(RESULTS, found)
        return found


class Killed(BaseException):
    pass


@contextmanager
def killed_after(steps):
    """The process ends once it has renamed or removed so many files."""
    left = iter(range(steps))

    def counted(function):
        def step(*arguments, **options):
            if next(left, None) is None:
                raise Killed
            return function(*arguments, **options)

        return step

    with pytest.MonkeyPatch.context() as patch, suppress(Killed):
        for name in ("replace", "rename", "unlink", "rmdir"):
            patch.setattr(os, name, counted(getattr(os, name)))
        yield


def said(folder):
    """What the two histories hold, by kind and date."""
    figures = {("figures", row.last_date): (row.cases_7d, row.alert) for row in FIGURES.read(folder)}
    return figures | {("forecast", row.reference_date): row.value for row in FORECASTS.read(folder)}


def changes():
    return [(row.date, row.previous, row.alert) for row in CHANGES.read(RESULTS)]


RUNS = st.builds(
    Run,
    st.integers(0, 4),
    st.sampled_from([QUIET, RAISED, EPIDEMIC]),
    st.booleans(),
    st.frozensets(st.sampled_from(["dengue", "zika"]), min_size=1),
    st.frozensets(st.sampled_from(list(IDS)), min_size=1),
    st.booleans(),
)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(RUNS, st.none() | st.integers(0, 45)), min_size=3, max_size=7))
def test_no_runs_replays_kills_or_changes_of_config_lose_a_published_entry(runs):
    published, revisable, log = {}, set(), []
    everything = Run(5, EPIDEMIC, diseases=frozenset({"dengue", "zika"}), towns=frozenset(IDS))
    with TemporaryDirectory() as scratch, chdir(scratch):
        for run, steps in [*runs, (everything, None)]:
            for series in ((disease, town) for disease in run.diseases for town in run.towns):
                if not run.replay and all(day <= saturday(run.week) for _, day in published.get(series, ())):
                    revisable.add((series, saturday(run.week)))
            if steps is not None:
                with killed_after(steps):
                    run()
                continue
            folders, rows = run(), CHANGES.read(RESULTS)
            assert rows[: len(log)] == log
            log = rows
            for key, folder in folders.items():
                series, now = (key.disease, TOWN_OF[key.region]), said(folder)
                for (kind, day), entry in published.get(series, {}).items():
                    assert now[kind, day] == entry or (series, day) in revisable
                published[series], revisable = now, {each for each in revisable if each[0] != series}
                own = [row for row in log if (row.disease, TOWN_OF[row.region]) == series]
                assert [row.previous for row in own[1:]] == [row.alert for row in own[:-1]]
                assert (own[-1].alert if own else "none") == FIGURES.read(folder)[-1].alert


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("here")
def test_each_change_is_recorded_once_and_no_rerun_replay_or_new_id_is_one():
    for run in (Run(0, QUIET), Run(0, RAISED), Run(2, RAISED), Run(3, EPIDEMIC, replay=True), Run(3, EPIDEMIC)):
        (folder,) = run().values()
    expected = [(saturday(0), "none", "watch"), (saturday(3), "watch", "epidemic")]
    assert changes() == expected
    before = [each.path(folder).read_bytes() for each in history.RECORDS]
    for week in range(4):
        Run(week, QUIET, replay=True)()
    assert [each.path(folder).read_bytes() for each in history.RECORDS] == before
    for run in (Run(1, QUIET), Run(4, EPIDEMIC, by_name=True)):
        run()
    assert changes() == expected


@pytest.mark.usefixtures("here")
def test_a_mistyped_future_date_is_no_news_and_holds_back_none():
    for run in (Run(0, RAISED), Run(5200, QUIET), Run(1, RAISED), Run(1, EPIDEMIC), Run(2, RAISED)):
        run()
    assert changes() == [
        (saturday(0), "", "watch"),
        (saturday(1), "watch", "epidemic"),
        (saturday(2), "epidemic", "watch"),
    ]


@pytest.mark.usefixtures("here")
@pytest.mark.parametrize("mistyped", ["watch", "none"])
def test_a_mistyped_past_date_holds_back_no_change_once_earlier_data_have_more_cases(mistyped):
    key, folder = Key("dengue", "1"), Path("1")
    runs = [(0, 100, "watch"), (6, 110, mistyped), (1, 105, "warning"), (2, 120, "epidemic"), (3, 130, "epidemic")]
    for week, cases, alert in (*runs, (7, 140, "watch"), (4, None, "none")):
        history.record(folder, Summary("1", "", last_date=str(saturday(week)), cumulative_cases=cases, alert=alert))
        for _ in range(2):
            record_changes(RESULTS, {key: folder})
    assert changes() == [
        (saturday(0), "", "watch"),
        *[(saturday(6), "watch", "none")] * (mistyped == "none"),
        (saturday(2), mistyped, "epidemic"),
        (saturday(7), "epidemic", "watch"),
    ]


@pytest.mark.usefixtures("here")
@pytest.mark.parametrize("record", [FIGURES, FORECASTS, CHANGES], ids=lambda each: each.schema.file)
@pytest.mark.parametrize(
    ("damage", "first_is_kept"),
    [
        (lambda _: b"", False),
        (lambda content: bytes(len(content)), False),
        (lambda _: bytes(range(256)) * 600, False),
        (lambda content: content[:-12], True),
        (lambda content: content + b'1,"2024-13-45,\xff\n', True),
    ],
)
def test_a_damaged_record_is_set_aside_and_its_sound_rows_are_kept(record, damage, first_is_kept):
    Run(0, RAISED)()
    (folder,) = Run(1, EPIDEMIC)().values()
    folder = RESULTS if record is CHANGES else folder
    record.path(folder).write_bytes(damaged := damage(record.path(folder).read_bytes()))
    Run(1, EPIDEMIC)()
    assert record.set_aside(folder).read_bytes() == damaged
    weeks = [0, 1] if first_is_kept or record is CHANGES else [1]  # the changes are found again in the histories
    assert sorted(set(map(record.day, record.read(folder)))) == list(map(saturday, weeks))
    assert [alert for *_, alert in changes()] == ["watch", "epidemic"]


def test_a_second_damage_does_not_overwrite_the_first(tmp_path):
    for content in ("first", "second"):
        FIGURES.path(tmp_path).write_text(content)
        FIGURES.open(tmp_path)
    assert {path.read_text() for path in tmp_path.glob("*.damaged*")} == {"first", "second"}


@pytest.mark.parametrize("release", ["release_1", "release_2"])
def test_the_histories_of_each_release_open_whole(tmp_path, release):
    with tarfile.open(Path(__file__).parents[1] / "workflow" / f"{release}.tar.gz") as archive:
        archive.extractall(tmp_path, [each for each in archive if "history" in each.name], filter="data")
    before = {path: path.read_text().splitlines()[1:] for path in tmp_path.rglob("*history.csv")}
    assert len(before) >= 5
    for folder in {path.parent for path in before}:
        history.record(folder, Summary("", "", last_date="2020-06-22"))
    for path, lines in before.items():
        kept = path.read_text().splitlines()[1 : len(lines) + 1]
        assert [line.rstrip(",") for line in kept] == [line.rstrip(",") for line in lines]
    assert not list(tmp_path.rglob("*.damaged*"))
