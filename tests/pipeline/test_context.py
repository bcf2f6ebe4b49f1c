"""A series' context is the same however it is reached, and holds nothing from after its day. All is synthetic."""

import numpy as np
import pandas as pd
import pytest

from surto.data.municipalities import municipalities
from surto.ingest import surroundings
from surto.ingest.api import read_region, read_regions
from surto.pipeline.context import context_of, load_context
from surto.pipeline.regions import load_reported_from
from surto.stages.storing import Store, write_stored

ACRE = sorted(code for code in municipalities() if code.startswith("12"))
TOWNS, ORIGIN = ACRE[:5], np.datetime64("2023-06-17")


@pytest.fixture(scope="module")
def cases():
    """Of chikungunya in five towns. The last has few until after the origin, and then the most."""
    rng = np.random.default_rng(0)
    town = rng.choice(5, 6000, p=[0.1, 0.15, 0.2, 0.2, 0.35])
    onset = np.datetime64("2023-01-01") + np.where(town == 4, rng.integers(165, 250, 6000), rng.integers(0, 250, 6000))
    entry = onset + rng.geometric(0.2, 6000)
    columns = {"DT_SIN_PRI": onset, "DT_NOTIFIC": onset, "DT_DIGITA": entry, "ID_MN_RESI": np.array(TOWNS)[town]}
    return pd.DataFrame(columns).assign(ID_AGRAVO="A920")


@pytest.fixture(scope="module")
def sources(cases, tmp_path_factory):
    folder = tmp_path_factory.mktemp("context")
    cases.to_csv(folder / "cases.csv", index=False)
    groups = {"codigo_ibge": ACRE, "cod_regiao_saude": ["12001"] * 2 + ["12002"] * 20}
    pd.DataFrame(groups).to_csv(folder / "groups.csv", index=False)
    return [folder / "cases.csv", folder / "groups.csv"]


def numbers(context):
    areas = [(each.dates.tolist(), each.counts("cases").tolist()) for each in (context.health_region, context.state)]
    return repr([areas, context.panel.dates.tolist(), context.panel.cases.tolist()])


def test_areas_and_panel_hold_the_files_cases(cases, sources):
    context = context_of(read_region(sources, TOWNS[0]).surroundings)
    early = cases[cases.DT_SIN_PRI.between("2023-01-01", "2023-03-04")]
    assert context.state.counts("cases")[:63].sum() == len(early)
    assert context.health_region.counts("cases")[:63].sum() == early.ID_MN_RESI.isin(TOWNS[:2]).sum()
    by_town = early.ID_MN_RESI.value_counts().reindex(TOWNS, fill_value=0)
    assert sorted(context.panel.cases[:, :9].sum(axis=1)) == sorted(by_town)
    assert context.panel.dates[8] == np.datetime64("2023-03-04")


def test_other_regions_and_a_population_change_nothing(sources):
    alone = read_region(sources, TOWNS[0], population=9000)
    among = read_regions(sources, ["AC", "AC/*"])
    assert alone.raw.population == 9000
    assert numbers(context_of(alone.surroundings)) == numbers(context_of(among[TOWNS[0]].surroundings))
    assert among["AC"].surroundings.state is None  # the file is not of all Brazil


@pytest.mark.parametrize("most", [60, 3])
def test_a_backtests_origin_is_as_of(sources, tmp_path, monkeypatch, most):
    monkeypatch.setattr(surroundings, "PANEL_REGIONS", most)
    store = Store(tmp_path / "shared", replay=True)
    store.add(read_region(sources, TOWNS[0]), tmp_path / "raw.json")
    write_stored(store.files, tmp_path / "shared")
    replayed = load_context(load_reported_from(tmp_path / "raw.json").context, ORIGIN)
    assert numbers(replayed) == numbers(context_of(read_region(sources, TOWNS[0], as_of=ORIGIN).surroundings))
    assert len(replayed.panel.cases) == min(most, 4)
    assert replayed.state.dates[-1] == replayed.panel.dates[-1] == ORIGIN


def test_what_towns_share_is_stored_once(sources, tmp_path):
    store, found = Store(tmp_path / "shared"), read_regions(sources, ["AC/*"])
    for name, data in found.items():
        store.add(data, tmp_path / f"{name}.json")
    write_stored(store.files, tmp_path / "shared")
    assert len(list((tmp_path / "shared").iterdir())) == 5  # the state, its delays, two health regions and the panel
    stored = load_context(load_reported_from(tmp_path / f"{TOWNS[3]}.json").context)
    assert numbers(stored) == numbers(context_of(found[TOWNS[3]].surroundings))


def test_places_outside_brazil_have_their_sum(shared):
    path = shared / "data/hubs/flu_us_2022_2024.csv.gz"
    data = read_region(path, "US-AL", as_of="2024-01-06", duplicates="last", disease="influenza")
    context, table = context_of(data.surroundings), pd.read_csv(path)
    known = table.query("report_date <= '2024-01-06'").sort_values("report_date").groupby(["region", "date"]).last()
    assert context.panel.cases.shape[0] == 52
    assert np.nansum(context.panel.cases) == known.new_cases.sum()
    assert np.nansum(data.surroundings.state.raw.reported["new_cases"]) == known.new_cases.sum()
    assert context.state.population == table.groupby("region").population.last().sum()
