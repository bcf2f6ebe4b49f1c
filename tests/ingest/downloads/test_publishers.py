"""The built-in names, through the pipeline's own stage, against stand-ins for their servers. Counts are synthetic."""

import io
import json
import logging
import socket
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest

from surto.config.load import load_config
from surto.data.municipalities import municipalities
from surto.data.places import STATES
from surto.ingest import publishers, selection
from surto.ingest.assembly.reading import read_sources
from surto.ingest.downloads import copies, transfer
from surto.ingest.publishers import BUILT_IN, Scope, remotes
from surto.ingest.source import Source
from surto.pipeline import layout
from surto.pipeline.located import located, select_series
from surto.pipeline.settings import write_settings
from surto.report.pages.sections.provenance import outages
from surto.report.text import wording
from surto.results.boundaries import Boundaries
from surto.results.provenance import Provenance
from surto.stages import download, ingest
from surto.support.errors import InputError
from surto.support.files import load

SALVADOR = "2927408"


@pytest.fixture
def run(server, ftp, tmp_path, monkeypatch):
    """Refreshes on a given day, and gives the regions as ingestion would read them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(publishers, "DATASUS", ftp.url)
    for name in ("OPEN_DATA", "OPEN_DATA_FILES", "INFODENGUE", "HEALTH_REGIONS", "IBGE_MESHES"):
        monkeypatch.setattr(publishers, name, server.url + urlsplit(getattr(publishers, name)).path)

    def run(today, *sources, regions=(SALVADOR,), **keys):
        noon = datetime.combine(date.fromisoformat(today), time(12), UTC)
        monkeypatch.setattr(copies, "now", lambda: noon)
        download.run(config := load_config(None, {"sources": list(sources), "regions": list(regions), **keys}))
        return select_series(config, located()).series

    return run


def put(ftp, path, content):
    (ftp.root / path).parent.mkdir(parents=True, exist_ok=True)
    (ftp.root / path).write_bytes(content)


def total(data):
    return np.nansum(data.raw.reported["new_cases"])


def credits():
    return load(layout.SOURCES, Provenance).sources


def cases(year, days):
    """Two cases a day in Salvador."""
    onsets = pd.date_range(f"{year}-01-05", periods=days).repeat(2)
    dates = {"DT_NOTIFIC": onsets, "DT_SIN_PRI": onsets, "DT_DIGITA": onsets + timedelta(3)}
    return pd.DataFrame({**dates, "SG_UF_NOT": 29, "CLASSI_FIN": 1, "EVOLUCAO": 1})


def sinan(year, days):
    return cases(year, days).assign(ID_AGRAVO="A90", ID_MUNICIP=292740, ID_MN_RESI=292740).to_csv(index=False).encode()


def sivep(year, days):
    return cases(year, days).assign(CO_MUN_NOT=292740, CO_MUN_RES=292740)


def infodengue(weeks):
    def answer(path):
        asked = {key: value for key, [value] in parse_qs(urlsplit(path).query).items()}
        assert asked.keys() == {"geocode", "disease", "format", "ew_start", "ew_end", "ey_start", "ey_end"}
        first = date(2025, 1, 5)
        rows = [
            f"{first + timedelta(weeks=at)},{202502 + at},31,30,32,30,0,{asked['geocode']}{202502 + at}20227,9000"
            for at in reversed(range(weeks))
        ]
        return "\n".join(
            ["data_iniSE,SE,casos_est,casos_est_min,casos_est_max,casos,Localidade_id,id,pop", *rows]
        ).encode()

    return answer


def test_a_real_year_of_sinan_comes_by_ftp(run, ftp, shared):
    put(ftp, "SINAN/DADOS/FINAIS/ZIKABR21.dbc", (shared / "data/sinan/ZIKABR21.dbc").read_bytes())
    [bahia] = run("2022-01-20", "sinan-zika", regions=["BA"])
    assert (bahia.raw.disease.name, bahia.raw.dates[-1] > np.datetime64("2021-12-01")) == ("zika", True)
    assert total(bahia) == 1051
    assert [(credit.name, credit.outage) for credit in credits()] == [("ZIKABR21.dbc", None)]


def test_sinan_through_the_turn_of_a_year(run, ftp):
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR25.dbc", sinan(2025, 350))
    assert total(run("2026-01-10", "sinan-dengue")[0]) == 700
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR26.dbc", b"Em manutencao")
    assert total(run("2026-02-10", "sinan-dengue")[0]) == 700
    assert "left out" in outages(Provenance(credits()), wording("en"))[0].text
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR26.dbc", sinan(2026, 30))
    put(ftp, "SINAN/DADOS/FINAIS/DENGBR25.dbc", sinan(2025, 355))
    assert total(run("2026-02-17", "sinan-dengue")[0]) == 770
    assert [credit.address.split("/")[-2] for credit in credits()] == ["FINAIS", "PRELIM"]
    ftp.sent.clear()
    run("2026-02-18", "sinan-dengue")
    assert not ftp.sent
    assert not list(layout.DOWNLOADS.glob("*.earlier"))


def test_a_closed_year_that_lost_its_end_is_held_back(run, ftp):
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR25.dbc", sinan(2025, 360) + sinan(2025, 360).partition(b"\n")[2])
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR26.dbc", sinan(2026, 30))
    run("2026-02-10", "sinan-dengue")
    put(ftp, "SINAN/DADOS/FINAIS/DENGBR25.dbc", sinan(2025, 300) + sinan(2025, 300).partition(b"\n")[2])
    assert total(run("2026-02-11", "sinan-dengue")[0]) == 4 * 360 + 60


def test_an_old_year_that_is_missing_stops_the_run(run, ftp):
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR25.dbc", sinan(2025, 30))
    with pytest.raises(InputError, match=r"FTP 550[\s\S]*as DENGBR20.dbc .*--data-dir"):
        run("2025-06-01", {"path": "sinan-dengue", "years": [2020, 2025]})


@pytest.mark.parametrize(
    ("today", "start", "end", "years"),
    [
        ("2026-06-01", None, None, [25, 26]),
        ("2026-06-01", "2023-01-01", "2024-03-01", [23, 24]),
        ("2026-06-01", "2026-01-02", "2030-01-01", [25, 26]),  # that day is in week 53 of 2025
        ("2024-12-30", "2024-06-01", None, [24, 25]),  # and that in week 1 of 2025
        ("2008-06-01", "1990-01-01", None, [7, 8]),
    ],
)
def test_the_years_follow_the_config(today, start, end, years):
    today, start, end = (day and date.fromisoformat(day) for day in (today, start, end))
    found = remotes(Source("sinan-dengue"), Scope(today, (), start, end))
    assert [remote.name for remote in found] == [f"DENGBR{year:02d}.dbc" for year in years]


def test_sivep_gripe_follows_the_newest_link(run, server):
    def publish(made, days):
        path = f"/ckan.saude.gov.br/SRAG/2026/INFLUD26-{made}.parquet"
        server.files[path] = sivep(2026, days).to_parquet()
        links = [server.url + each for each in server.files] + [
            "http://elsewhere.test/SRAG/2026/INFLUD26-01-01-2030.csv"
        ]
        server.files["/dataset/srag-2019-a-2026"] = "".join(f'<a href="{link}">x</a>' for link in links).encode()

    publish("28-12-2026", 300)
    assert total(run("2027-01-02", "sivep-gripe")[0]) == 600
    publish("04-01-2027", 310)
    [data] = run("2027-01-05", "sivep-gripe")
    assert (total(data), data.raw.disease.name) == (620, "srag")
    assert [credit.name for credit in credits()] == ["INFLUD26-04-01-2027.parquet"]
    assert len(list(layout.DOWNLOADS.iterdir())) == 2  # one copy and its record
    server.files["/dataset/srag-2019-a-2026"] = b"<html>Novo portal</html>"
    assert total(run("2027-01-06", "sivep-gripe")[0]) == 620
    assert credits()[0].outage.code == "download_not_listed"


def test_infodengue_is_asked_for_each_municipality(run, server):
    server.files["/api/alertcity"] = infodengue(20)
    found = run("2025-06-01", "infodengue-zika", regions=["Fortaleza", "salvador/ba"])
    assert [(data.region.id, total(data), data.raw.disease.name) for data in found] == [
        ("2304400", 600, "zika"),
        (SALVADOR, 600, "zika"),
    ]
    assert len(server.requests) == 2
    with pytest.raises(InputError, match="SINAN"):
        run("2025-06-01", "infodengue", regions=["BR/*"])
    with pytest.raises(InputError, match="--region"):
        run("2025-06-01", "infodengue", regions=[])


def test_a_state_of_infodengue_gets_one_credit_and_one_warning(run, server, capsys):
    server.files["/api/alertcity"] = infodengue(20)
    assert total(run("2025-06-01", "infodengue", regions=["RR"])[0]) == 15 * 600
    server.faults = [503] * 100
    assert total(run("2025-06-02", "infodengue", regions=["RR"])[0]) == 15 * 600
    [warning] = capsys.readouterr().err.splitlines()
    assert "(and 14 more files) could not be refreshed" in warning
    assert len(credits()) == 1


def test_a_day_with_a_new_download_reads_the_sources_once_and_stores_the_same(run, server, monkeypatch, caplog):
    reads, keys = [], {"regions": [SALVADOR], "population": {"Nenhures": 5000}}
    monkeypatch.setattr(selection, "read_sources", lambda *given: reads.append(1) or read_sources(*given))

    def morning(day, weeks):
        """How often the sources were read, the warnings, and what was stored."""
        reads.clear(), caplog.clear()
        server.files["/api/alertcity"] = infodengue(weeks)
        monkeypatch.setattr(copies, "now", lambda: datetime(2025, 3, day, 12, tzinfo=UTC))
        download.run(config := load_config(None, {"sources": ["infodengue"], **keys}))
        write_settings(config)
        ingest.run(config, layout.manifest("ingest"), 1)
        return len(reads), list(caplog.messages), {path: path.read_bytes() for path in layout.WORK.rglob("*.json")}

    morning(1, 8)
    for day, weeks in ((2, 9), (9, 10), (16, 11)):
        count, warnings, stored = morning(day, weeks)
        assert count == 1
        assert ["Nenhures" in each for each in warnings] == [True]
        assert not layout.TRIED.exists()
        assert morning(day, weeks) == (1, warnings, stored)  # with nothing new, it is ingestion that reads
    assert len(located()[0][1][0].earlier) == 2

    keys["end"] = "2025-12-31"  # what the last copy holds under other settings is not known
    assert morning(17, 12)[0] == 2
    morning(18, 5)
    assert json.loads(layout.SOURCES.read_bytes())["sources"][0]["outage"]["code"] == "download_ends_earlier"


def test_about_one_download_a_week_is_kept_for_half_a_year(run, server):
    days = [date(2025, 3, 1) + timedelta(day) for day in (0, 3, 6, 9, 12, 15, 100, 190, 197)]
    for at, day in enumerate(days):
        server.files["/api/alertcity"] = infodengue(8 + at)
        run(str(day), "infodengue")
        [(_, [file])] = located()
        if at == 5:
            assert [old.known_on for old in file.earlier] == days[:5:2]
    assert (file.known_on, [old.known_on for old in file.earlier]) == (days[-1], days[-3:-1])
    assert [old.path.read_bytes().count(b"\n") for old in file.earlier] == [14, 15]  # weeks

    planned = layout.LOCATED.read_bytes()
    run(str(days[-1] + timedelta(30)), "infodengue")
    assert layout.LOCATED.read_bytes() == planned
    file.earlier[0].path.write_bytes(file.earlier[1].path.read_bytes())
    run(str(days[-1] + timedelta(30)), "infodengue")
    assert layout.LOCATED.read_bytes() != planned


def test_each_year_has_its_own_population(run, ftp):
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR25.dbc", sinan(2025, 30))
    put(ftp, "SINAN/DADOS/FINAIS/DENGBR19.dbc", sinan(2019, 30))
    for year in range(2007, 2026):
        rows = f"MUNIC_RES,ANO,POPULACAO\n{SALVADOR},{year},{year * 1000}\n2304400,{year},5000\n"
        put(ftp, f"IBGE/POPTCU/POPTBR{year % 100:02d}.zip", zipped(f"POPTBR{year % 100:02d}.csv", rows))
    [data] = run("2026-03-01", "sinan-dengue", "ibge-population")
    assert data.raw.population == 2_025_000
    assert run("2026-03-01", {"path": "sinan-dengue", "years": 2019}, "ibge-population")[0].raw.population == 2_019_000


def test_boundaries_are_fetched_and_a_run_can_do_without_them(run, server, tmp_path, capsys):
    def boundaries(where="ibge-states"):
        run("2026-03-01", str(tmp_path / "a.csv"), boundaries=[where])
        return load(layout.BOUNDARIES, Boundaries)

    (tmp_path / "a.csv").write_text("date,new_cases\n2020-03-01,1\n2020-03-02,2\n")
    assert boundaries() == Boundaries()
    assert "left out" in capsys.readouterr().err
    shapes = {"geometries": [{"type": "Polygon", "arcs": [[0]], "properties": {"codarea": "29"}}]}
    arcs = [[[-40, -12], [-39, -12], [-39, -11], [-40, -12]]]
    topology = {"type": "Topology", "arcs": arcs, "objects": {"BRUF": {"type": "GeometryCollection", **shapes}}}
    server.files["/api/v3/malhas/paises/BR"] = json.dumps(topology).encode()
    good = boundaries()
    assert (len(good.files), good.credit) == (1, "IBGE")
    server.files["/api/v3/malhas/paises/BR"] = b'{"message": "erro"}'
    assert boundaries() == good
    with pytest.raises(InputError, match=r"a\.csv"):
        boundaries(str(tmp_path / "a.csv"))


def test_a_source_that_has_ended_says_so(run, tmp_path, capsys):
    (tmp_path / "caso_full.csv.gz").write_text("date,new_cases\n2020-03-01,1\n2020-03-02,2\n")
    run("2026-03-01", "brasilio", data_dir=str(tmp_path))
    assert "brasilio has ended" in capsys.readouterr().err
    assert {name for name, publisher in BUILT_IN.items() if publisher.ended} == {
        *("wcota-states", "wcota-cities", "brasilio", "seade")
    }


def test_an_outage_shows_no_secret_and_leaves_logging_alone(run, server, capsys, monkeypatch):
    server.files["/a.csv"] = b"date,new_cases\n2020-03-01,1\n2020-03-02,2\n"
    address, keys = f"{server.url}/a.csv?pwd=hunter2#access_token=hunter2", {"population": {"Nenhures": 5000}}
    run("2020-03-03", address, **keys)
    monkeypatch.setattr(logging.root, "handlers", [])
    config = load_config(None, {"sources": [address], "regions": [SALVADOR], **keys})
    server.files["/a.csv"] += b"2020-03-03,3\n"
    download.run(config)
    server.faults = [503] * transfer.ATTEMPTS
    download.run(config)
    assert not logging.root.handlers
    said = capsys.readouterr().err + layout.SOURCES.read_text() + next(layout.DOWNLOADS.glob("*.json")).read_text()
    assert "HTTP 503" in said
    assert "hunter2" not in said


def zipped(name, content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return packed.getvalue()


def test_sinan_comes_by_https_while_the_ftp_server_cannot_be_reached(run, ftp, server, monkeypatch):
    server.files["/ckan.saude.gov.br/SINAN/Dengue/csv/DENGBR25.csv.zip"] = zipped("DENGBR25.csv", sinan(2025, 300))
    with socket.socket() as closed, monkeypatch.context() as patch:
        closed.bind(("127.0.0.1", 0))  # and it does not listen
        patch.setattr(publishers, "DATASUS", f"ftp://127.0.0.1:{closed.getsockname()[1]}")
        assert total(run("2025-11-10", {"path": "sinan-dengue", "years": 2025})[0]) == 600
        assert [(credit.name, credit.outage) for credit in credits()] == [("DENGBR25.csv.zip", None)]
        with pytest.raises(InputError, match="connection failed"):
            run("2025-11-10", {"path": "sinan-dengue", "years": 2020})
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR25.dbc", sinan(2025, 307))
    assert total(run("2025-11-17", {"path": "sinan-dengue", "years": 2025})[0]) == 614
    assert [credit.name for credit in credits()] == ["DENGBR25.dbc"]


def but_for_one_town(weeks, answer):
    return lambda path: answer if "1400100" in path else infodengue(weeks)(path)


def test_a_town_with_no_rows_does_not_stop_its_state(run, server, capsys):
    for weeks in (20, 21):
        server.files["/api/alertcity"] = but_for_one_town(weeks, b"data_iniSE,SE,casos_est,casos,id,pop\n")
        state, *towns = run("2025-06-01", "infodengue", regions=["RR", "RR/*"])
        assert (total(state), len(towns)) == (14 * 30 * weeks, 14)
        assert "summed_in_part" in {note.code for note in state.notes}
        assert "no rows" in capsys.readouterr().err


def test_an_error_that_infodengue_sends_as_data_is_a_failed_download(run, server, capsys):
    error = b"[EE] error_message: could not connect"
    server.files["/api/alertcity"] = but_for_one_town(20, error)
    with pytest.raises(InputError, match="answered with an error: could not connect"):
        run("2025-06-01", "infodengue", regions=["RR"])
    server.files["/api/alertcity"] = infodengue(20)
    run("2025-06-01", "infodengue", regions=["RR"])
    server.files["/api/alertcity"] = but_for_one_town(21, error)
    assert sorted(map(total, run("2025-06-08", "infodengue", regions=["RR/*"]))) == [600] + [630] * 14
    assert "could not connect" in capsys.readouterr().err


def test_popsvs_is_added_up_over_ages_and_sexes(run, ftp):
    put(ftp, "SINAN/DADOS/PRELIM/DENGBR25.dbc", sinan(2025, 30))
    for year in range(2021, 2026):
        rows = [f"{SALVADOR},{year},{sex},{age:03},{year}" for sex in (1, 2) for age in range(81)]
        table = "\n".join(["COD_MUN,ANO,SEXO,IDADE,POP", *rows])
        put(ftp, f"IBGE/POPSVS/POPSBR{year % 100}.zip", zipped(f"POP{year % 100}.csv", table))
    [data] = run("2026-03-01", "sinan-dengue", "popsvs")
    assert data.raw.populations == {year: 162 * year for year in range(2021, 2026)}
    assert credits()[-1].layout == "POPSVS"


def health_regions(most):
    """Each state has two, of its odd and its even towns."""

    def answer(path):
        asked = {key: value for key, [value] in parse_qs(urlsplit(path).query).items()}
        code, name, _ = STATES[state := asked["sigla_uf"]]
        rows = [
            {"codigo_regiao_pais": "1", "regiao_pais": "Norte", "codigo_uf": str(code), "uf": name}
            | {"codigo_macrorregiao_saude": f"{code}01", "macrorregiao_saude": "UNICA"}
            | {"codigo_regiao_saude": f"{code}00{1 + int(town) % 2}", "regiao_saude": f"REGIAO {1 + int(town) % 2}"}
            | {"codigo_municipio": town[:6], "municipio": f"{state} - {label}", "populacao_estimada_ibge_2022": 900}
            for town, label in municipalities().items()
            if town.startswith(str(code))
        ]
        return json.dumps({"macrorregiao_regiao_saude_municipios": rows[: min(most, int(asked["limit"]))]}).encode()

    return answer


def test_health_regions_come_from_the_ministrys_api(run, ftp, server):
    put(
        ftp,
        "SINAN/DADOS/PRELIM/DENGBR25.dbc",
        sinan(2025, 30) + sinan(2025, 5).replace(b"292740", b"291080").partition(b"\n")[2],
    )
    server.files["/macrorregiao-e-regiao-de-saude/municipio"] = health_regions(100)
    with pytest.raises(InputError, match="only 100 of the state's"):
        run("2026-03-01", "sinan-dengue", "health-regions")
    server.files["/macrorregiao-e-regiao-de-saude/municipio"] = health_regions(860)
    even, odd, town = run("2026-03-01", "sinan-dengue", "health-regions", regions=["BA/health/*", SALVADOR])
    assert (total(even), total(odd), len(even.towns) + len(odd.towns)) == (70, 0, 417)
    assert (town.region.name, town.health_region) == ("Salvador", even.region.id)
