"""Rebuild the forecaster's editions from the public series in ../shared/data: make coefficients"""

from dataclasses import replace
from functools import cache

import corpora
import numpy as np
import synthetic_seasons
import synthetic_waves

from surto.data.diseases import load_disease
from surto.estimate.forecast.editions import COEFFICIENTS, Kind, store
from surto.estimate.forecast.network import Network, Schedule
from surto.estimate.forecast.predictors import all_predictors
from surto.estimate.forecast.targets import Examples
from surto.estimate.forecast.training import examples_of

# As seasons open, and every second month while COVID-19 was new. Each starts from the one before.
EDITIONS = {
    Kind.MOSQUITO: ["2011-01", "2012-01", *(f"{year}-10" for year in (2014, 2016, 2018, 2020, 2022, 2023, 2024, 2025))],
    Kind.SEASONAL: ["2011-01", *(f"{year}-10" for year in (2022, 2023, 2024, 2025))],
    Kind.UNSEASONAL: ["2011-01", *np.arange("2020-06", "2022-03", 2, dtype="M8[M]"), "2022-10", "2024-10"],
}
SCHEDULES = {
    Kind.MOSQUITO: Schedule(steps=1200, rate=0.005, shrinkage=0.2, noise=0.45),
    Kind.SEASONAL: Schedule(steps=2500, rate=0.005, shrinkage=0.1, noise=0.2),  # most of its examples are synthetic
    Kind.UNSEASONAL: Schedule(steps=900, rate=0.005, shrinkage=0.2, noise=0.4),
}
# Each corpus's share of the training of each `Kind`. Other diseases teach what a kind's own series do not show, such as
# daily counts, deaths and beds.
SHARES = {
    "dengue towns": (10, 0.2, 1),
    "dengue states": (2, 0.05, 0.2),
    "synthetic seasons": (2, 30, 0.8),
    "SRAG": (0.3, 3, 0.1),
    "US influenza": (0.3, 1.5, 0.1),
    "German admissions": (0.3, 2, 0.1),
    "German influenza": (0.1, 0.3, 0.03),
    "synthetic cases": (1.2, 1, 6),
    "synthetic deaths": (0.6, 1, 2),
    "synthetic ward": (0.3, 0.5, 0.5),
    "states' cases": (0.6, 0.05, 2),
    "states' deaths": (0.5, 0.2, 1.5),
    "Europe's cases": (0.6, 0.05, 2),
    "Europe's deaths": (0.5, 0.2, 1.5),
    "towns' cases": (0.3, 0.05, 1),
    "towns' deaths": (0.2, 0.1, 0.5),
    "São Paulo's ward": (0.1, 0.1, 0.3),
    "São Paulo's icu": (0.1, 0.1, 0.3),
}
HALF_SHARE = 1500  # examples with which a corpus has half of its share, so that its first few are not learnt by heart
HUBS = {
    "US influenza": ("flu_us_2022_2024", "influenza"),
    "German admissions": ("germany_sari_to_2024", "srag"),
    "German influenza": ("germany_influenza_to_2024", "influenza"),
}


def examples(pairs, rng):
    found = [examples_of(situation, later, all_predictors, rng) for situation, later in pairs]
    return Examples.joined(found) if found else None


def real_corpora():
    """Those whose sources do not say what was known when."""
    rng, states = np.random.default_rng(0), corpora.dengue_states()
    yield "dengue towns", examples(corpora.dengue_towns(rng), rng)
    states = {key: raw for key, raw in states.items() if key not in corpora.HELD_OUT}
    yield "dengue states", examples(corpora.weekly_regions(states, rng), rng)
    yield "SRAG", examples(corpora.weekly_regions(corpora.srag_states(), rng), rng)
    for title, by_measure in {
        "states'": corpora.daily_bulletins(corpora.covid_states().values()),
        "Europe's": corpora.daily_bulletins(corpora.covid_europe().values()),
        "towns'": corpora.daily_bulletins(corpora.covid_towns().values()),
        "São Paulo's": corpora.beds(),
    }.items():
        yield from ((f"{title} {pair[0].name}", examples([pair], rng)) for pair in by_measure)


def synthetic_corpora():
    rng = np.random.default_rng(0)
    yield from ((f"synthetic {pair[0].name}", examples([pair], rng)) for pair in synthetic_waves.waves(rng))
    panel, countries = synthetic_seasons.seasons(rng)
    pairs = corpora.sampled(panel, {"state": countries}, load_disease("influenza"), 160_000, rng)
    yield "synthetic seasons", examples(pairs, rng)


@cache
def hub_corpora(day):
    rng = np.random.default_rng(0)
    return {name: examples(corpora.as_reported(corpora.hub(*hub), day, rng), rng) for name, hub in HUBS.items()}


def mixed(by_name, kind, day):
    """What each corpus knew by that day, with the importance that gives it its share."""
    parts = []
    for name, found in by_name.items():
        if found and len((known := found.known_by(day)).last):
            share = SHARES[name][list(Kind).index(kind)] / (len(known.last) + HALF_SHARE)
            parts.append(replace(known, importance=known.importance / known.importance.mean() * share))
    return Examples.joined(parts)


def learn(by_name, kind):
    rng, any_corpus, editions = np.random.default_rng(0), by_name["SRAG"], {}
    network = Network.untrained(any_corpus.signals.shape[1], any_corpus.conditions.shape[1], rng)
    for day in np.array(EDITIONS[kind], "M8[M]").astype("M8[D]"):
        network = editions[day] = network.trained(mixed(by_name | hub_corpora(day), kind, day), SCHEDULES[kind], rng)
    return editions


def predictor_names():
    found = all_predictors(next(synthetic_waves.waves(np.random.default_rng(0), count=1))[0])
    return [*found.signals, *found.conditions]


def main():
    by_name = dict([*real_corpora(), *synthetic_corpora()])
    store({kind: learn(by_name, kind) for kind in Kind}, predictor_names())
    print(f"{sum(len(each.last) for each in by_name.values()):,} examples, and those of the hubs, gave {COEFFICIENTS}")


if __name__ == "__main__":
    main()
