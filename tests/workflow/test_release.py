"""What each release stored still opens, and what it wrote is still written.

Each archive has the `results` folder, less its logs, that a release made from the synthetic example, and its download
of that file. It was run with `models: [seir]` and 20 replicates: to 2020-06-01 and to 2020-06-08 on three towns, and
to 2020-06-15 on two. release_1.tar.gz is from commit 144267b, and release_2.tar.gz from 3d41673.
"""

import csv
import json
import tarfile
from pathlib import Path

import numpy as np
import pytest

from surto.pipeline.layout import Folders
from surto.pipeline.retire import keep_regions
from surto.results.region import RegionInfo
from surto.support.home import EXAMPLE_DATA

TOWN, OTHER, HAMLET = "9900101", "9900200", "9900309"
DOCUMENTED = {
    "fit.json": ["format", "loss", "R0", "estimates", "settings", "seed", "versions", "input_hash"],
    "diagnostics.json": ["format", "criterion", "holdout_error", "weekly_error", "poor", "warnings"],
}


def header(path):
    with path.open(encoding="utf-8") as file:
        return next(csv.reader(file))


@pytest.fixture
def answers(new, server):
    """The server stands in for the address from which the releases downloaded. The file has not changed since."""
    server.files["/synthetic.csv"], server.tag = EXAMPLE_DATA.read_bytes(), '"1"'
    new.environment = {name: text for name, text in new.environment.items() if "proxy" not in name.lower()}
    new.environment["http_proxy"] = server.url
    return server.answers


@pytest.fixture(params=["release_1", "release_2"])
def old(request, new, tmp_path):
    """The release's results. The project starts with a copy."""
    with tarfile.open(Path(__file__).with_name(f"{request.param}.tar.gz")) as archive:
        for folder in (new.folder, tmp_path):
            archive.extractall(folder, filter="data")
    new.config |= {"sources": ["http://data.invalid/synthetic.csv"], "regions": [TOWN, OTHER, HAMLET]}
    return tmp_path / "results"


def test_a_folder_of_a_release_carries_on_with_all_its_history_and_downloads(new, old, answers):
    new.config["end"] = "2020-06-22"
    assert "Warning" not in new.run().output
    assert answers == [304]
    assert new.tables() == new.fresh_tables()

    for place, region, runs in (("regions", TOWN, 3), ("retired", OTHER, 2)):
        for name in ("history.csv", "forecast_history.csv"):
            then, now = (new.rows(path) for path in (old / place / region / name, f"regions/{region}/{name}"))
            assert len(now) == len(then) // runs * (runs + 1)
            assert all(earlier.items() <= kept.items() for earlier, kept in zip(then, now, strict=False))
    assert "How past forecasts fared" in (new.results / "regions" / TOWN / "report.html").read_text("utf-8")

    new.config["end"] = "2020-06-15"
    new.run()
    for table in (old / "summary.csv", *old.glob("regions/**/*.csv")):
        assert header(new.results / table.relative_to(old))[: len(header(table))] == header(table), table
    model, before = (root / "regions" / TOWN / "seir" for root in (new.results, old))
    for name, keys in DOCUMENTED.items():
        now, then = (json.loads((folder / name).read_bytes()) for folder in (model, before))
        assert [type(now[key]) for key in keys] == [type(then[key]) for key in keys]
    assert np.load(model / "draws.npz").files == np.load(before / "draws.npz").files
    now, then = (new.rows(folder / "parameters.csv")[0] for folder in (model, before))
    assert float(then["lower"]) < float(now["estimate"]) < float(then["upper"])
    assert float(new.rows("summary.csv")[0]["rt"]) == pytest.approx(float(new.rows(old / "summary.csv")[0]["rt"]), 0.05)


def test_its_histories_move_to_the_folder_of_their_disease(new, old, monkeypatch):
    monkeypatch.chdir(new.folder)
    regions = [
        RegionInfo(region, region, disease=disease) for disease in ("covid19", "dengue") for region in (TOWN, OTHER)
    ]
    keep_regions(regions, Folders(by_disease=True))
    for place, region in (("regions", TOWN), ("retired", OTHER)):
        for name in ("history.csv", "forecast_history.csv"):
            assert new.rows(f"covid19/regions/{region}/{name}") == new.rows(old / place / region / name)
    assert not (new.results / "dengue").exists()
