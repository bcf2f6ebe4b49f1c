from surto.config.load import load_config
from surto.pipeline import layout
from surto.pipeline.batches import all_regions
from surto.pipeline.loop import run_region
from surto.pipeline.settings import write_settings
from surto.stages import clean, download, ingest, nowcast, report


def test_the_guesses_are_stored_once_and_are_on_each_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"2020-03-{day},{town}/BA,{day}\n" for day in range(10, 20) for town in ("Ilhéus", "Jequié"))
    (tmp_path / "a.csv").write_text(f"data,município,casos novos\n{rows}", "cp1252")
    download.run(config := load_config(None, {"sources": ["a.csv"], "regions": ["BA/*"]}))
    write_settings(config)
    ingest.run(config, layout.manifest("ingest"), 1)
    regions = all_regions()
    assert len(regions) == 2
    for region in regions:
        files = layout.RegionFiles(region.id)
        for name, stage in {"clean": clean, "nowcast": nowcast, "report": report}.items():
            assert not run_region(name, files, stage.tasks(region, files, config)).failure
        assert "cp1252" in files.result("report.html").read_text("utf-8")
    assert sum(b'"accents"' in path.read_bytes() for path in layout.RESULTS.rglob("*.json")) == 1
