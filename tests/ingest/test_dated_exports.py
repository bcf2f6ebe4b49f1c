"""TabNet's exports of successive Mondays, made here from real delays or real towns, against the final counts."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import surto
import surto.api
from surto.config.load import load_config
from surto.data.calendar import epi_week, epi_week_end, epi_weeks
from surto.ingest.api import read_region, read_regions
from surto.ingest.layouts.tabnet_footnotes import date_of_data
from surto.pipeline import layout
from surto.pipeline.located import located, select_series
from surto.stages import download

RIO, SALVADOR, FEIRA = "330455", "292740", "291080"
SHARES = (0.4, 0.7, 0.9)  # of a synthetic week's cases that are known on the first three Mondays after it


def write(path, counts, year, day):
    """`counts` has a row for each town, and a column for each week's number. TabNet omits those with no case."""
    counts = counts.loc[counts.any(axis=1), counts.any()].rename(columns="Semana {:02}".format)
    counts = counts.rename(index="{} NAME".format).assign(Total=lambda table: table.sum(axis=1))
    counts.loc["Total"] = counts.sum()
    title = "DENGUE - Notificações registradas no Sistema de Informação de Agravos de Notificação - Brasil"
    subject = "Casos Prováveis por Município de residência e Semana epidem. 1º Sintomas(s)"
    table = counts.astype(str).replace("0", "-").rename_axis("Município de residência").to_csv(sep=";")
    note = f" Dados de {year} atualizados em {day:%d/%m/%Y} às 03:00 horas, sujeitos à revisão."
    path.write_text(f"{title}\n{subject}\nPeríodo:{year}\n{table}{note}\n", "latin-1")
    return path


def steady(path, day, year=None):
    """Salvador has 1,000 cases a week, and Feira de Santana 20."""
    year = year or epi_week(day)[0]
    ages = {week: (day - epi_week_end(year, week).item()).days // 7 for week in range(1, 53)}
    shares = pd.Series({week: SHARES[age] if age < len(SHARES) else 1 for week, age in ages.items() if age >= 0})
    return write(path, pd.DataFrame({SALVADOR: 1000 * shares, FEIRA: 20 * shares}).T.round().astype(int), year, day)


def mondays(last, count=5):
    return [date.fromisoformat(last) - timedelta(weeks=back) for back in reversed(range(count))]


def estimates(data):
    return surto.api._nowcast(data, 1).weeks


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The workflow's own finding and reading of the sources."""
    monkeypatch.chdir(tmp_path)

    def run(*sources, region=SALVADOR):
        download.run(config := load_config(None, {"sources": list(map(str, sources)), "regions": [region]}))
        return select_series(config, located()).series[0]

    return run


def kept():
    return sorted(path.name for path in layout.DOWNLOADS.glob("*.earlier/*"))


@pytest.mark.parametrize(
    "note",
    [
        " Dados de 2024 atualizados em 18/03/2024 às 08 horas, sujeitos à revisão.",
        "Dados de 2023 e 2024 considerados em 18 de março de 2024, portanto sujeitos a alterações/revisões.",
        "Dados de 2023 atualizados em 04/03/2024. Dados de 2024 atualizados em 18/03/2024.",
        "Dados de 2024 atualizados em 18/03/2024, corrigidos em 18/11/2025 em relação à variável Semana.",
        "Dados de 2020 a 2024 atualizados até 18.03.2024\n* Dados disponibilizados no TABNET em 21/03/2024.",
        "Dados disponibilizados no TABNET em 21/03/2024.\nDADOS ATUALIZADOS EM 18/03/24",
        "Fonte: SINAN Online (dados extraídos em 18/3/2024)",
        "Data da última atualização: 2024-03-18",
        "Situação da base estadual em 18/03/2024.",
        "Dados parciais até 18-03-2024\nPortaria nº 264, atualizada em 17/02/2024",
        "Dados a partir de 2022 exportados em 18/mar/2024",
    ],
)
def test_the_date_is_that_of_the_footnote(note):
    assert date_of_data(note.splitlines(), 2024) == date(2024, 3, 18)


@pytest.mark.parametrize(
    "note",
    [
        "Dados de 2023 atualizados em 04/03/2024.",
        "* Dados disponibilizados no TABNET em março de 2024.",
        "População atualizada em 28/06/2024.",
        "Atualizado em 18/03/2023",
    ],
)
def test_other_dates_are_not_taken_for_it(note):
    assert date_of_data([note], 2024) is None


def test_saving_each_export_over_the_last_gives_a_nowcast_by_the_fifth_monday(run, tmp_path):
    for day in mondays("2024-03-18"):
        data = run(steady(tmp_path / "dengue.csv", day))
    last = estimates(data)[-1]
    assert (str(last.date), last.reported, last.estimate) == ("2024-03-16", 400, pytest.approx(1000, rel=0.15))
    planned = layout.LOCATED.read_bytes()
    assert estimates(run(tmp_path / "dengue.csv")) == estimates(data)
    assert layout.LOCATED.read_bytes() == planned
    assert estimates(read_region([*layout.DOWNLOADS.glob("*.earlier/*")], SALVADOR)) == estimates(data)
    as_documented = ["dengue.csv", "resources/downloads/*-dengue.csv.earlier/*"]
    assert estimates(read_region(as_documented, SALVADOR)) == estimates(data)


def test_dated_exports_may_be_listed_in_any_order(tmp_path):
    files = [steady(tmp_path / f"{name}.csv", day) for name, day in zip("cebad", mondays("2024-03-18"), strict=True)]
    table = surto.nowcast(surto.read_series(tmp_path / "*.csv", FEIRA))
    assert table.estimate.iloc[-1] == pytest.approx(20, abs=4)
    for order in (files, files[::-1]):
        pd.testing.assert_frame_equal(surto.nowcast(surto.read_series(order, FEIRA)), table)
    alone, among = (read_regions(files, regions)["2910800"] for regions in ([FEIRA], ["BA", SALVADOR, FEIRA]))
    assert estimates(alone) == estimates(among)
    assert alone.raw.late.state["cases"].counts.sum() == 1020 * (8 + sum(SHARES))
    assert not [note for note in alone.notes if note.is_warning]
    then = surto.read_series(files, SALVADOR, as_of="2024-03-06").to_frame()
    assert then.raw_cases.tolist() == [1000] * 6 + [900, 700, 400]
    with pytest.warns(UserWarning, match="include reports that came later"):
        surto.read_series(files, SALVADOR, as_of="2024-02-10")


def test_a_health_region_borrows_its_states_delays(tmp_path):
    files = [steady(tmp_path / f"{day}.csv", day) for day in mondays("2024-03-18")]
    (tmp_path / "regions.csv").write_text("geocode,regional_codigo\n2910800,29006\n2927408,29020\n")
    found = surto.api._nowcast(read_region([*files, tmp_path / "regions.csv"], "29006"), 1)
    assert [remark.message.code for remark in found.remarks] == ["nowcast_state_copies"]
    assert found.weeks[-1].estimate == pytest.approx(20, abs=4)


@pytest.mark.parametrize("last_year", ["dropped", "kept as it was", "exported again"])
def test_the_nowcast_goes_on_in_january(run, tmp_path, last_year):
    for day in mondays("2024-01-15", 9):
        sources = [steady(tmp_path / "dengue.csv", day, 2023 if day < date(2024, 1, 8) else 2024)]
        if day >= date(2024, 1, 8) and last_year != "dropped":
            sources += [steady(tmp_path / "2023.csv", day if "again" in last_year else date(2024, 1, 1), 2023)]
        data = run(*sources)
    weeks = estimates(data)[-4:]
    assert [week.estimate for week in weeks] == pytest.approx([1000] * len(weeks), rel=0.2)


@pytest.mark.parametrize(("made", "stale"), [(date(2024, 1, 1), True), (date(2024, 1, 22), False)])
def test_last_years_export_that_was_not_made_again_is_warned_of(tmp_path, made, stale):
    files = [steady(tmp_path / "2023.csv", made, 2023), steady(tmp_path / "2024.csv", date(2024, 1, 22))]
    assert ("stale_year" in {note.code for note in read_region(files, SALVADOR).notes}) == stale


@pytest.mark.parametrize(("made", "final"), [(date(2024, 1, 1), False), (date(2024, 3, 4), True)])
def test_with_no_copies_the_end_of_a_stale_year_is_incomplete(tmp_path, made, final):
    files = [steady(tmp_path / "2023.csv", made, 2023), steady(tmp_path / "2024.csv", date(2024, 5, 6))]
    weeks = {str(week.date): week.estimate for week in estimates(read_region(files, SALVADOR))}
    assert (weeks["2023-10-28"], weeks["2023-12-30"] == 1000, weeks["2024-03-09"]) == (1000, final, 1000)
    assert np.isnan(weeks["2023-12-30"]) != final


def test_about_one_copy_a_week_is_kept_for_half_a_year(run, tmp_path):
    days = [date(2024, 1, 15) + timedelta(day) for day in (0, 1, 3, 7, 8, 14, 190)]
    for day in days[:-1]:
        run(steady(tmp_path / "dengue.csv", day))
    assert kept() == ["2024-01-15", "2024-01-22", "2024-01-29"]
    run(steady(tmp_path / "dengue.csv", days[-1]))
    assert kept() == ["2024-01-29", "2024-07-23"]


def test_copies_of_another_query_are_not_learnt_from(run, tmp_path):
    for day in mondays("2024-03-11", 4):
        path = steady(tmp_path / "dengue.csv", day)
        path.write_text(path.read_text("latin-1").replace("Período", "Sexo: Feminino\nPeríodo"), "latin-1")
        run(path)
    assert run(steady(path, date(2024, 3, 18))).raw.late.snapshots == ()


def test_no_copy_is_kept_of_a_file_that_may_name_people(run, tmp_path):
    grid = pd.DataFrame({"Município": [f"{SALVADOR} SALVADOR"], "Semana 01": [20], "Semana 02": [30]})
    with pd.ExcelWriter(tmp_path / "dengue_2024.xlsx") as book:
        grid.to_excel(book, sheet_name="Casos", index=False)
        pd.DataFrame({"Nome": ["Paciente A", "Paciente B"]}).to_excel(book, sheet_name="Pacientes", index=False)
    grid.assign(Graves="Paciente A").to_csv(tmp_path / "dengue_2024.csv", index=False)
    for name in ("dengue_2024.xlsx", "dengue_2024.csv"):
        run(tmp_path / name)
    assert not kept()
    grid.to_csv(tmp_path / "dengue_2024.csv", index=False)
    run(tmp_path / "dengue_2024.csv")
    assert kept() == ["2024-01-13"]


def errors(tables, final):
    """Over the last four weeks: the nowcast's error and the counts' own, as shares of the cases, and the coverage."""
    found = pd.concat([table.tail(4).assign(final=own) for table, own in zip(tables, final, strict=True)]).dropna()
    assert len(found) == 4 * len(tables)
    missed = [(found[column] - found.final).abs().sum() / found.final.sum() for column in ("estimate", "reported")]
    return *missed, found.final.between(found.lower, found.upper).mean()


def rio_errors(shared, folder, lasts):
    """Each export has the cases that had been entered before its Monday."""
    cases = pd.read_csv(shared / "data/sinan/dengue_rio_2010_2014.csv.gz", parse_dates=["DT_SIN_PRI", "DT_DIGITA"])
    cases = cases.dropna(subset=["DT_SIN_PRI", "DT_DIGITA"]).query("DT_SIN_PRI <= DT_DIGITA")
    years, weeks = epi_weeks(cases.DT_SIN_PRI.to_numpy().astype("datetime64[D]"))
    tables, final = [], []
    for last in lasts:
        year, files = epi_week(last)[0], []
        for day in mondays(last):
            known = pd.Series(weeks[(years == year) & (str(day) > cases.DT_DIGITA)]).value_counts().sort_index()
            files.append(write(folder / f"{day}.csv", known.to_frame(RIO).T, year, day))
        tables.append(surto.nowcast(surto.read_series(files, RIO)).loc[:last])
        final.append([np.sum((years == year) & (weeks == epi_week(day.date())[1])) for day in tables[-1].index[-4:]])
    return errors(tables, final)


def town_errors(shared, folder, last, towns):
    """Paraná's cases of 2024, of which each week a third of those still unknown are reported."""
    grid = pd.read_csv(
        shared / "data/tabnet/dengue_mun2024.csv", sep=";", encoding="latin-1", skiprows=3, index_col=0, dtype=str
    )
    grid = grid[grid.index.str.match(r"41\d{4} ")].filter(like="Semana").replace("-", "0").astype(int)
    grid = grid.set_axis(grid.index.str[:6]).rename(columns=lambda name: int(name[-2:]))
    week = epi_week(last)[1] - 1
    known, rng, files = 0 * grid, np.random.default_rng(1), []
    for ended in range(1, week + 1):
        known += rng.binomial(grid - known, (grid.columns <= ended) / 3)
        if ended > week - 5:
            day = epi_week_end(2024, ended).item() + timedelta(2)
            files.append(write(folder / f"{day}.csv", known, 2024, day))
    found = read_regions(files, list(grid.index[towns]))
    tables = [pd.DataFrame(estimates(data)) for data in found.values()]
    return errors(tables, grid.loc[grid.index[towns], week - 3 : week].to_numpy())


def test_five_exports_with_rios_real_delays_beat_the_counts(shared, tmp_path):
    nowcast, counts, covered = rio_errors(shared, tmp_path, ["2011-04-04", "2012-03-05", "2012-05-07", "2013-04-01"])
    assert nowcast < 0.6 * counts
    assert covered >= 0.75


def test_small_towns_are_nowcast_from_their_states_delays(shared, tmp_path):
    nowcast, counts, covered = town_errors(shared, tmp_path, "2024-03-18", slice(None, None, 20))
    assert nowcast < 0.5 * counts
    assert covered >= 0.85
