"""Each change redoes just what it affects, and leaves the tables that a fresh run gives."""

import os
import shutil
from pathlib import Path

import surto
from surto.home import HOME

TOWN, OTHER, HAMLET = "9900101", "9900200", "9900309"
CHAIN = ["clean", "fit-seir", "bootstrap-seir", "project-seir", "outlook", "report"]
REPORTS = {f"{TOWN}/report", f"{HAMLET}/report"}


def from_step(first, region=TOWN):
    return {f"{region}/{step}" for step in CHAIN[CHAIN.index(first) :]}


def test_a_first_run_fits_only_the_regions_with_enough_data(first_run):
    _, run, _ = first_run
    skipped = {f"{HAMLET}/{step}" for step in ("clean", "outlook", "report")}
    assert run.jobs == {"ingest", "kernel-seir", "index"} | from_step("clean") | skipped
    assert "1 fitted, 1 skipped, 0 failed" in run.output
    assert len(run.output.splitlines()) < 8


def test_a_second_run_does_nothing_and_nor_does_plain_snakemake(done):
    os.utime(done.folder / "cases.csv")
    assert done.run().jobs == set()
    plain = done.call(
        "--snakefile", HOME / "Snakefile", "--cores", 2, "--configfile", "config.yaml", program="snakemake"
    )
    assert plain.jobs == set()
    assert done.tables() == done.first_tables


def test_adding_a_region_runs_it_and_then_new_data_redo_only_the_region_that_they_change(done):
    done.config["regions"] = [TOWN, OTHER, HAMLET]
    assert done.run().jobs == {"ingest", "index"} | from_step("clean", OTHER)
    before = done.tables()
    assert before == done.fresh_tables()

    source = done.folder / "cases.csv"
    lines = source.read_bytes().splitlines(keepends=True)
    del lines[max(number for number, line in enumerate(lines) if OTHER[:6].encode() in line)]
    source.write_bytes(b"".join(lines))
    os.utime(source, (1e9, 1e9))  # as when it is taken out of an archive
    assert done.run().jobs == {"ingest", "index"} | from_step("clean", OTHER)
    assert before != done.tables() == done.fresh_tables()


def test_changing_the_language_redoes_only_the_pages(done):
    done.config["language"] = "pt"
    assert done.run().jobs == REPORTS | {"index"}
    assert 'lang="pt' in (done.results / "regions" / TOWN / "report.html").read_text()
    assert done.tables() == done.first_tables


def test_changing_the_bootstrap_does_not_refit(done):
    done.config["bootstrap"] = {"replicates": 25}
    assert done.run().jobs == from_step("bootstrap-seir") | {"index"}
    assert done.first_tables != done.tables() == done.fresh_tables()


def test_changing_a_scenario_neither_refits_nor_draws_again(done):
    done.config["scenarios"] = [{"name": "masks", "changes": [{"parameter": "beta", "scale": 0.7}]}]
    assert done.run().jobs == from_step("project-seir") | {"index"}
    assert done.first_tables != done.tables() == done.fresh_tables()


def test_adding_a_model_leaves_the_other_alone_and_removing_it_leaves_no_trace(done):
    done.config["models"] = ["seir", "sir"]
    added = {f"{TOWN}/{step}-sir" for step in ("fit", "bootstrap", "project")}
    assert done.run().jobs == added | from_step("outlook") | {"kernel-sir", "index"}
    assert done.tables() == done.fresh_tables()

    done.config["models"] = ["seir"]
    assert done.run().jobs == from_step("outlook") | {"index"}
    assert done.tables() == done.first_tables


def test_a_region_that_leaves_the_config_is_put_aside_and_comes_back_with_its_history(done):
    history = (done.results / "regions" / TOWN / "history.csv").read_bytes()
    assert done.run("--region", HAMLET).jobs == {"ingest", "index"}
    assert [path.name for path in (done.results / "regions").iterdir()] == [HAMLET]
    assert TOWN not in (done.results / "index.html").read_text()

    assert done.run().jobs == {"ingest", "index"}
    assert done.tables() == done.first_tables
    assert (done.results / "regions" / TOWN / "history.csv").read_bytes() == history


def test_a_region_that_becomes_too_small_loses_its_estimates(done):
    done.config["skip"] = {"min_cases": 10**7}
    done.run()
    assert done.statuses() == {TOWN: "skipped", HAMLET: "skipped"}
    assert not (done.results / "regions" / TOWN / "seir").exists()
    assert done.rows(f"regions/{TOWN}/rt.csv") == done.rows(f"regions/{TOWN}/forecast.csv") == []


def test_a_deleted_table_is_made_again(done):
    (done.results / "regions" / TOWN / "seir" / "parameters.csv").unlink()
    assert done.run().jobs == from_step("project-seir") | {"index"}
    assert done.tables() == done.first_tables


def test_results_without_snakemakes_records_are_not_trusted(done, first_run):
    shutil.rmtree(done.folder / ".snakemake")
    assert done.run().jobs == first_run[1].jobs


def install_copy(site):
    """The package as its wheel lays it out."""
    package = site / "surto"
    shutil.copytree(Path(surto.__file__).parent, package)
    for part in ("workflow", "resources/models"):
        shutil.copytree(HOME / part, package / "bundle" / part)
    shutil.copy(HOME / "Snakefile", package / "bundle")
    return package


def test_upgrading_the_code_redoes_what_it_affects(done, tmp_path):
    package = install_copy(tmp_path)
    done.environment["PYTHONPATH"] = str(tmp_path)
    for file, expected in [
        ("report/sections/rt.py", REPORTS | {"index"}),
        ("steps/bootstrap.py", from_step("bootstrap-seir") | {"index"}),
    ]:
        with (package / file).open("a") as source:
            source.write("# upgraded\n")
        assert done.run().jobs == expected
    assert done.tables() == done.first_tables


def test_jobs_that_start_together_share_one_kernel_with_a_read_only_package(done, new, tmp_path):
    package = install_copy(tmp_path / "site")
    listing = {path: path.stat().st_mtime_ns for path in package.rglob("*")}
    for path in listing:
        path.chmod(0o555)
    cache = tmp_path / "empty cache"
    # Root may write anywhere, so the test also looks for writes. Python's own would be bytecode.
    new.environment |= {"PYTHONPATH": str(package.parent), "SURTO_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    new.config["models"] = ["seir", {"name": "seir", "label": "twin"}]

    assert {"kernel-seir", "kernel-twin"} < new.run(fault="note os.rename .o").jobs
    assert sorted((new.folder / "noted").read_text().splitlines()) == sorted(map(str, cache.rglob("*.o")))
    assert {path: path.stat().st_mtime_ns for path in package.rglob("*")} == listing
    seir = {name: table for name, table in done.first_tables.items() if "/seir/" in name}
    assert seir.items() < new.tables().items()
