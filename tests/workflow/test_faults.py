"""Whatever ends a run, the next one recovers by itself."""

import os
import signal
import subprocess

import pytest

from surto.support.home import HOME

TOWN, OTHER, HAMLET = "9900101", "9900200", "9900309"
FOLDER = f"results/regions/{TOWN}"


def test_runs_that_are_killed_at_each_stage_in_turn_end_with_the_right_tables_and_all_the_history(done):
    history = done.rows(f"regions/{TOWN}/history.csv")
    done.config["end"] = "2020-06-15"
    stages = [
        f"os.rename results/work/regions/{TOWN}/raw.json",
        f"os.rename {FOLDER}/series.csv",
        f"os.rename {FOLDER}/seir/fit.json",
        f"os.rename results/work/regions/{TOWN}/bootstrap.record.json",
        f"os.rename {FOLDER}/seir/trajectories.csv",
        f"os.rename {FOLDER}/history.csv",
        f"os.rename {FOLDER}/report.html",
        "os.rename results/index.html",
    ]
    index = (done.results / "index.html").read_bytes()
    for stage in stages:
        done.run(fault=f"kill-run {stage}", status=-signal.SIGKILL)
        assert (done.results / "index.html").read_bytes() == index

    assert done.run().tasks == {"index"}
    assert done.first_tables != done.tables() == done.fresh_tables()
    assert done.rows(f"regions/{TOWN}/history.csv")[0]["last_date"] == "2020-06-15"
    assert done.rows(f"regions/{TOWN}/history.csv")[1:] == history
    assert not list(done.results.rglob("*.part"))


def test_half_of_a_task_is_not_taken_for_the_results_of_earlier_settings(done):
    done.config["scenarios"] = [{"name": "masks", "changes": [{"parameter": "beta", "scale": 0.7}]}]
    done.run(fault=f"kill-run os.rename {FOLDER}/seir/residuals.csv", status=-signal.SIGKILL)
    del done.config["scenarios"]
    done.run()
    assert done.tables() == done.first_tables


@pytest.mark.parametrize(
    ("action", "file", "task", "reason", "arguments"),
    [
        ("crash", "seir/fit.json", "fit-seir", "RuntimeError: a fault from the test", ["--persistence-backend", "db"]),
        ("kill-job", "seir/draws.npz", "bootstrap-seir", "killed", []),
        ("crash", "report.html", "report", "RuntimeError", []),
    ],
)
def test_a_failed_region_is_listed_stops_no_other_and_is_tried_again(done, action, file, task, reason, arguments):
    done.config |= {"regions": [TOWN, OTHER, HAMLET], "seed": 2}
    run = done.run("--", *arguments, fault=f"{action} os.rename {FOLDER}/{file}", status=1)
    assert "fit-002" not in run.jobs  # all three share a batch, in which the town comes first
    assert "1 fitted, 1 skipped, 1 failed" in run.output
    assert done.statuses() == {TOWN: "failed", OTHER: "ok", HAMLET: "skipped"}
    assert not list(done.results.glob("regions/**/*.part"))
    row = done.rows("summary.csv")[0]
    assert reason in row["reason"]
    assert row["log"] == f"logs/{TOWN}/{task}.log"
    assert reason in (done.results / row["log"]).read_text()
    assert reason in (done.results / "index.html").read_text()
    assert float(row["rt"]) > 0
    assert done.rows(f"regions/{TOWN}/forecast.csv")
    assert (done.folder / FOLDER / "history.csv").is_file()
    assert (done.folder / FOLDER / "seir" / "parameters.csv").exists() == (task == "report")
    if task != "report":
        page = (done.folder / FOLDER / "report.html").read_text()
        assert all(part in page for part in (task, reason, "Week ending", "R(t)"))

    again = done.run("--", *arguments).tasks
    assert f"{TOWN}/{task}" in again
    assert not any(name.startswith((OTHER, HAMLET)) for name in again)
    assert done.statuses()[TOWN] == "ok"


def test_plain_snakemake_also_ends_with_1_when_a_region_fails(done):
    done.config["language"] = "pt"
    arguments = ["--snakefile", HOME / "Snakefile", "--cores", 2, "--configfile", "config.yaml"]
    done.call(*arguments, program="snakemake", fault=f"crash os.rename {FOLDER}/report.html", status=1)
    assert done.statuses() == {TOWN: "failed", HAMLET: "skipped"}


def test_a_second_run_is_refused_while_one_is_live(done):
    os.mkfifo(done.folder / "gate")
    done.config["language"] = "pt"
    first = done.start("run", "config.yaml", fault="pause os.rename results/index.html")
    with (done.folder / "gate").open("w"):  # opens once the first run has come to its pause
        second = done.run(status=2)
    assert f"Another run is at work in this folder (process {first.pid} " in second.output
    first.communicate(timeout=120)
    assert first.returncode == 0


@pytest.fixture
def small_disk(done):
    """The project, on a file system in memory that a test can fill."""
    saved = done.folder.rename(done.folder.with_name("moving"))
    done.folder.mkdir()
    mount = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", done.folder], capture_output=True)
    subprocess.run(["cp", "-a", f"{saved}/.", done.folder], check=True)
    subprocess.run(["rm", "-r", saved], check=True)
    if mount.returncode:
        pytest.skip(f"cannot mount a small disk: {mount.stderr}")
    yield done
    subprocess.run(["umount", done.folder], check=True)


def test_the_run_after_a_full_disk_recovers(small_disk):
    project = small_disk
    history = project.rows(f"regions/{TOWN}/history.csv")
    project.config |= {"regions": [TOWN, OTHER, HAMLET], "end": "2020-06-15"}
    filler = project.folder / "filler"
    for free in (4_000, 150_000):
        filler.write_bytes(b"")
        disk = os.statvfs(project.folder)
        filler.write_bytes(bytes(disk.f_bavail * disk.f_frsize - free))
        assert "No space left on device" in project.run(status=1).output
    filler.unlink()

    project.run()
    assert project.tables() == project.fresh_tables()
    assert project.rows(f"regions/{TOWN}/history.csv")[1:] == history


def test_results_dated_ahead_and_a_damaged_history_hide_no_new_data(done):
    history = done.results / "regions" / HAMLET / "history.csv"
    history.write_bytes(b"")
    assert done.run().tasks == {f"{HAMLET}/summary", f"{HAMLET}/report", "index"}
    assert "history.damaged.csv" in history.with_name("report.html").read_text("utf-8")
    assert "damaged and set aside" in (done.results / "index.html").read_text("utf-8")

    for path in done.results.rglob("*"):
        os.utime(path, (ahead := path.stat().st_mtime + 3600, ahead))
    done.config |= {"end": "2020-06-15", "models": []}
    done.run()
    assert {row["last_date"] for row in done.rows("summary.csv")} == {"2020-06-15"}
    assert done.run().jobs == set()
