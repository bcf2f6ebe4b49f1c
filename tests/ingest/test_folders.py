"""An office's folder as a source. The counts are synthetic."""

import gzip
import json

import pytest

from surto.commands._lacking import lacking
from surto.commands._options import configure
from surto.ingest.folders import source_files
from surto.ingest.source import Source
from surto.pipeline.located import located, select_series
from surto.stages import download
from surto.stages.ingest import describe
from surto.support.errors import InputError

TOWNS = {"1600055": ("16001", 5), "1600105": ("16001", 7), "1600154": ("16002", 11), "1600204": ("16002", 13)}
SHAPES = json.dumps({"type": "FeatureCollection", "features": []})
CLUTTER = {
    "LEIAME.txt": "Exportar toda segunda-feira.\n",
    "notas.txt": "Exportar em 18/03/2024, do TabNet.\n",
    "~$casos.xlsx": "lock",
    ".~lock.casos.csv#": "lock",
    "config.yaml": "models: []\n",
    "malha.json": SHAPES,
    "contatos.csv": "nome;telefone\nVigilância;3333\n",
    "boletim.pdf": "%PDF",
    "results/summary.csv": "date,new_cases\n2024-01-01,9\n",
    "antigos/casos.csv": "date,new_cases\n2024-01-01,9\n",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    days = [f"2024-01-{day:02}" for day in range(1, 29)]
    files = {
        "casos.csv": "date,codigo_ibge,new_cases\n"
        + "".join(f"{day},{town},{cases}\n" for day in days for town, (_, cases) in TOWNS.items()),
        "populacao.csv": "codigo_ibge,populacao\n" + "".join(f"{town},10000\n" for town in TOWNS),
        "regioes.csv": "codigo_ibge,codigo_regiao_saude,nome_regiao_saude\n"
        + "".join(f"{town},{code},Área {code[-1]}\n" for town, (code, _) in TOWNS.items()),
    }
    for name, text in (files | CLUTTER).items():
        (path := tmp_path / "dados [2024]" / name).parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
    return tmp_path / "dados [2024]"


def run(folder, regions=("AP", "AP/*"), **options):
    config = configure(None, [folder.name], regions, None, None, **options)
    download.run(config.model_copy(update={"boundaries": []}))
    series = select_series(config, located()).series
    described = [describe(data, config.skip) for data in series]
    return {each.id: each for each in described}, " ".join(lacking(config, described))


def test_only_the_tables_are_read_and_what_might_have_been_one_is_named(folder, capsys):
    (folder / "malha.json.gz").write_bytes(gzip.compress(SHAPES.encode()))
    assert [file.name for file in source_files(Source(str(folder)))] == ["casos.csv", "populacao.csv", "regioes.csv"]
    warned = capsys.readouterr().err
    assert [name for name in CLUTTER if name in warned] == ["notas.txt", "malha.json", "contatos.csv"]
    assert ("antigos" in warned, "results" in warned) == (True, False)


def test_a_damaged_export_stops_the_run(folder):
    (folder / "casos2.csv.gz").write_bytes(gzip.compress((folder / "casos.csv").read_bytes())[:60])
    with pytest.raises(InputError, match=r"casos2\.csv\.gz is a truncated"):
        source_files(Source(str(folder)))


def test_a_folder_with_no_data_is_refused(tmp_path):
    (tmp_path / "README.md").write_text("x")
    with pytest.raises(InputError, match="no file of data"):
        source_files(Source(str(tmp_path)))


def test_a_state_with_its_towns_has_its_health_regions(folder):
    regions, notes = run(folder, language="pt", boundaries=["ibge-municipalities"])
    assert list(regions) == ["AP", *TOWNS, "health-16001", "health-16002"]
    assert regions["health-16002"].ledger == {"counted": 28 * (11 + 13)}
    assert regions["1600055"].health_region_name == "Região de Saúde Área 1"
    assert notes == ""
    assert list(run(folder, ["AP/*"])[0]) == list(TOWNS)


def test_what_is_missing_is_named_with_its_built_in_source(folder):
    (folder / "populacao.csv").unlink()
    (folder / "regioes.csv").unlink()
    regions, notes = run(folder)
    assert list(regions) == ["AP", *TOWNS]
    for option in ("source ibge-population", "source health-regions", "--boundaries ibge-municipalities"):
        assert option in notes
