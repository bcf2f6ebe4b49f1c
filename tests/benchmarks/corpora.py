"""The public series in ../shared/data that the forecaster learns from, as past situations and what came after them."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from surto.data.context import Context, Panel
from surto.data.places import STATES
from surto.data.series import BEDS
from surto.data.weeks import by_week
from surto.estimate.clean.clean import clean
from surto.estimate.clean.prepare import prepare
from surto.estimate.forecast.situation import HISTORY_WEEKS, reliable_part, since_reporting_began, situation_of, stacked
from surto.estimate.forecast.targets import FARTHEST
from surto.estimate.forecast.training import origins, past_situations, summed
from surto.estimate.nowcast.replay import as_of
from surto.ingest.api import read_regions

DATA = Path(__file__).resolve().parents[3] / "shared/data"
TABNET = ["tabnet/dengue_mun_earlier.zip", "tabnet/dengue_mun202?.csv", "tabnet/more/*.csv"]
POPULATIONS, HEALTH_REGIONS = "ibge/datasus_population_2001_2024.csv.gz", "geo/health_regions_2021.csv"
HELD_OUT = ("CE", "MG", "MS", "SC")  # no dengue of these states, nor any of their towns, is learnt from or tuned on
LEARNT = sorted(set(STATES) - {"ZZ", "ES", *HELD_OUT})  # ES left SINAN in 2020
YOUNGEST = 8  # weeks with cases of COVID-19; before that, growth is mostly that of testing
CHUNK = 4000  # examples that are worked out together
# What users' files may lack, and the share of examples that are made to lack it.
LACKING = {"health_region": 0.3, "state": 0.15, "population": 0.12, "earlier_years": 0.45}


def read(paths, regions=("*",), keys=None, **options):
    """Raw series by id. `paths` are within DATA, and `keys` are those of each source."""
    sources = [{"path": DATA / path, **(keys or {})} for path in ([paths] if isinstance(paths, str) else paths)]
    return {key: data.raw for key, data in sorted(read_regions(sources, regions, **options).items())}


def covid_states():
    return read("wcota/cases-brazil-states.csv", ["BR/*"])


def covid_europe():
    return read("other/europe_hub_truth.csv.gz")


def covid_towns():
    return dict(list(read("brasilio/caso_export_202103.csv", ["RJ/*"]).items())[::2])


def dengue_states():
    return {key: raw for key, raw in read("weekly/dengue_uf.csv.gz").items() if key != "ES"}


def srag_states():
    return read("weekly/infogripe_estados.csv.gz", ["BR/*"])


@cache
def hub(file, disease):
    return read(f"hubs/{file}.csv.gz", keys={"duplicates": "last"}, disease=disease)


def sao_paulo_sources(area="Estado de São Paulo"):
    """The state's COVID-19, with the beds in use in one of its areas."""
    columns = {"region": None, "ward": "pacientes_enf_ultimo_dia", "icu": "pacientes_uti_ultimo_dia"}
    beds = {"path": DATA / "seade/plano_sp_leitos_internacoes.csv", "where": {"nome_drs": [area]}, "columns": columns}
    return [{"path": DATA / "seade/sp.csv", "region": "SP"}, {**beds, "region": "SP"}]


def sao_paulo(*area):
    return read_regions(sao_paulo_sources(*area), ["SP"])["SP"].raw


def panel_of(raws):
    """Weekly series on one calendar, less the last weeks that await reports."""
    columns = {}
    for key, raw in raws.items():
        complete = raw.dates <= raw.late.known_on - raw.disease.reporting_delay if raw.late else slice(None)
        columns[key] = pd.Series(since_reporting_began(raw.reported["new_cases"].clip(0), 7), raw.dates)[complete]
    table = pd.DataFrame(columns)
    people = np.array([raw.population or np.nan for raw in raws.values()])
    return Panel(table.index.to_numpy("M8[D]"), table.to_numpy().T, people)


def sampled(panel, groups, disease, count, rng):
    """So many situations, busy weeks more often than empty ones, each with what `LACKING` leaves it."""
    areas = {key: summed(panel, group) for key, group in groups.items()}
    regions, weeks = origins(panel)
    chances = (panel.cases[regions, weeks] + panel.cases[regions, weeks - 1] + 0.1).clip(max=60) ** 0.6
    for size in np.diff([*range(0, count, CHUNK), count]):
        chosen = rng.choice(len(weeks), size, p=chances / chances.sum())
        lacks = {key: rng.random(size) < share for key, share in LACKING.items()}
        firsts = (weeks[chosen] - rng.integers(2, 130, size)).clip(0) * lacks["earlier_years"]
        situation, later = past_situations(panel, areas, disease, regions[chosen], weeks[chosen], firsts)
        situation.own.population[lacks["population"]] = np.nan
        for key in areas:
            area = getattr(situation, key)
            area.weekly[lacks[key] | lacks["state"]] = area.population[lacks["population"]] = np.nan
        yield situation, later


def weekly_regions(raws, rng, copies=2):
    """Each region has the sum of them all as its wider area."""
    panel, disease = panel_of(raws), next(iter(raws.values())).disease
    count = copies * len(origins(panel)[0])
    return sampled(panel, {"state": np.zeros(len(raws))}, disease, count, rng) if count else ()


def dengue_towns(rng, count=240_000):
    raws = read([*TABNET, POPULATIONS], [f"{state}/*" for state in LEARNT])
    raws = {key: raw for key, raw in raws.items() if "new_cases" in raw.reported}
    table = pd.read_csv(DATA / HEALTH_REGIONS, dtype=str)
    health = dict(zip(table["municipio_geocodigo"].str[:6], table["regional_codigo"], strict=True))
    groups = {"health_region": [health.get(key[:6], key) for key in raws], "state": [key[:2] for key in raws]}
    groups = {key: np.array(group) for key, group in groups.items()}
    return sampled(panel_of(raws), groups, next(iter(raws.values())).disease, count, rng)


def as_reported(raws, day, rng):
    """A hub's series, from what had been reported by that day."""
    known = {key: as_of(raw, day) for key, raw in raws.items()}
    known = {key: raw for key, raw in known.items() if np.nansum(raw.reported["new_cases"])}
    return weekly_regions(known, rng) if known else ()


def daily_bulletins(raws, names=("cases", "deaths"), every=1):
    """Each series is cleaned afresh on every so many Saturdays, as a run would have cleaned it."""
    found = defaultdict(list)
    for offset, raw in enumerate(raws):
        final = clean(raw)
        first = np.busday_offset(final.dates[0] + 7 * YOUNGEST, offset % every, "forward", weekmask="Sat")
        for day in np.arange(first, final.dates[-1] - 6, 7 * every):
            recent = raw.select((raw.dates <= day) & (raw.dates > day - 7 * (HISTORY_WEEKS + 2)))
            known = reliable_part(prepare(replace(recent, start=None)))
            for name in (name for name in names if name in known.values):
                situation = situation_of(known, name, Context())
                if situation and np.sum(situation.own.weekly > 0) >= YOUNGEST:
                    days = np.r_[final.values[name][final.dates > situation.last[0]], np.full(7 * FARTHEST, np.nan)]
                    found[name].append((situation, by_week(days[: 7 * FARTHEST])))
    return [(stacked([each for each, _ in pairs]), np.array([later for _, later in pairs])) for pairs in found.values()]


def beds():
    """Of São Paulo's health departments, each beside the state's cases. The state's own beds are left for a test."""
    areas = pd.read_csv(DATA / "seade/plano_sp_leitos_internacoes.csv", sep=";")["nome_drs"].unique()
    raws = [sao_paulo(area) for area in sorted(areas)[::2] if "Estado" not in area]
    raws = [replace(raw, reported={k: v for k, v in raw.reported.items() if "deaths" not in k}) for raw in raws]
    return daily_bulletins(raws, BEDS, every=2)
