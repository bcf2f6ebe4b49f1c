"""Nowcasts from past dates against what was reported in the end, beside the chain ladder: make bench-nowcast

Each is what a user gets from the file, through `surto.read_series` and `surto.nowcast`. An origin scores its last four
weeks, and one with no estimate counts as reported. The final counts hold the reports of 26 weeks. The error, and the
weighted interval score of the estimate and its 95% interval, are sums over the sum of those counts. Peaks are the
highest fifth of the weeks. Give parts of names to run only those.
"""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import surto
from surto.data.calendar import epi_weeks
from surto.ingest.api import read_regions

DATA = Path(__file__).resolve().parents[3] / "shared/data"
SCORED, FINAL_WEEKS, LADDER_WEEKS, EXPORTS = 4, 26, 8, 5
CHOSEN_ON = ("PE", "CE")  # the states whose Zika helped to choose the priors


def replayed(trial, region, day, folder):
    return surto.read_series(DATA / trial.file, region, as_of=day, **trial.keys)


@cache
def rows_of(file):
    return pd.read_csv(DATA / file, dtype=str).dropna(subset=["DT_SIN_PRI", "DT_DIGITA"])


def exported(trial, region, day, folder):
    """The list as it stood on that Saturday, when its last entry was mostly the Friday's."""
    rows = rows_of(trial.file)
    rows[str(day) >= rows.DT_DIGITA].to_csv(folder / "cases.csv", index=False)
    return surto.read_series(folder / "cases.csv", as_of=day, **trial.keys)


def from_tabnet(trial, region, day, folder):
    """Rio's list as TabNet would have exported it on that Saturday's Monday, and on the four before."""
    rows, year = rows_of(trial.file), day.item().year
    years, weeks = epi_weeks(rows.DT_SIN_PRI.to_numpy().astype("datetime64[D]"))
    files = []
    for monday in day + 2 - 7 * np.arange(EXPORTS)[::-1]:
        known = (years == year) & (str(monday) > rows.DT_DIGITA) & (rows.DT_SIN_PRI <= rows.DT_DIGITA)
        counts = pd.Series(weeks[known]).value_counts().sort_index().rename("Semana {:02}".format)
        table = counts.to_frame("330455 RIO DE JANEIRO").T.rename_axis("Município de residência").to_csv(sep=";")
        files.append(folder / f"{monday}.csv")
        files[-1].write_text(f"DENGUE\nPeríodo:{year}\n{table}Dados de {year} atualizados em {monday.item():%d/%m/%Y}.")
    return surto.read_series(files, "330455", **trial.keys)


@dataclass(frozen=True)
class Trial:
    file: str
    first: str
    last: str
    every: int = 1  # weeks between origins
    keys: dict = field(default_factory=dict)
    regions: tuple = ()
    kind: str | None = None  # of those regions
    fewest: int = 0  # cases of a region, in all
    read: Callable = replayed

    def days(self):
        return np.arange(np.datetime64(self.first), np.datetime64(self.last) + 1, 7 * self.every)

    def triangles(self):
        """Each region's cases by onset and report, for the final counts and the chain ladder."""
        found = read_regions([{"path": DATA / self.file, **self.keys}], self.regions)
        return {
            name if self.regions else None: data.raw.late.own["cases"]
            for name, data in found.items()
            if data.region.state not in CHOSEN_ON
            and self.kind in (None, data.region.kind)
            and np.nansum(data.raw.reported.get("new_cases", 0)) >= self.fewest
        }


RIO, RECENT, SRAG = (f"sinan/{name}.csv.gz" for name in ("dengue_rio_2010_2014", "dengue_rio_recent", "srag_bh"))
ZIKA, US = "sinan/ZIKABR21.dbc", "hubs/flu_us_2022_2024.csv.gz"
SARI, FLU = (f"hubs/germany_{name}_to_2024.csv.gz" for name in ("sari", "influenza"))
DENGUE, RELEASES = {"disease": "dengue"}, {"duplicates": "last"}
TRIALS = {
    "Rio 2011 to 2013": Trial(RIO, "2011-01-08", "2013-12-28", 1, DENGUE),
    "Rio, lists of the day": Trial(RIO, "2011-01-08", "2013-12-28", 3, DENGUE, read=exported),
    "Belo Horizonte": Trial(SRAG, "2020-07-04", "2021-09-25", 1, {"disease": "srag"}),
    "Rio 2023": Trial(RECENT, "2023-03-04", "2023-10-28", 1, DENGUE),
    "Zika, states": Trial(ZIKA, "2021-04-03", "2021-11-27", 4, regions=("BR/*",), fewest=100),
    "Germany, admissions": Trial(SARI, "2023-11-11", "2024-06-29", 1, RELEASES, ("*",)),
    "Germany, influenza": Trial(FLU, "2023-12-02", "2024-04-06", 3, RELEASES, ("*",)),
    "Rio 2014": Trial(RIO, "2014-01-04", "2014-07-26", 1, DENGUE),
    "Rio, TabNet's exports": Trial(RIO, "2012-02-18", "2012-12-15", 2, DENGUE, read=from_tabnet),
    "Zika, towns": Trial(ZIKA, "2021-05-01", "2021-10-30", 4, regions=("*",), kind="municipality", fewest=40),
    "United States": Trial(US, "2023-11-11", "2024-03-30", 4, RELEASES, ("*",), fewest=10_000),
}


def known_by(cases, weeks, days):
    """The count of each week, as it was known on its day."""
    within = (cases.onsets > weeks[:, None] - 7) & (cases.onsets <= weeks[:, None])
    return (within & (cases.reports <= np.reshape(days, (-1, 1)))) @ cases.counts


def chain_ladder(cases, weeks, day):
    """Each week's count times the growth from each delay to the next in the last weeks that have shown it."""
    cases, factors = cases.take(cases.onsets > day - 7 * (FINAL_WEEKS + LADDER_WEEKS + 1)), []
    for delay in range(FINAL_WEEKS):
        shown = day - 7 * (delay + 1 + np.arange(LADDER_WEEKS))
        before, after = (known_by(cases, shown, shown + 7 * age).sum() for age in (delay, delay + 1))
        factors.append(after / before if before else 1)
    return known_by(cases, weeks, day) * np.cumprod(factors[::-1])[::-1][SCORED - 1 :: -1]


def origin(trial, region, cases, day, folder):
    weeks = day - 7 * np.arange(SCORED)[::-1]
    table = surto.nowcast(trial.read(trial, region, day, folder)).reindex(pd.to_datetime(weeks))
    reported = table.reported.fillna(0)
    return pd.DataFrame(
        {name: table[name].fillna(reported) for name in ("reported", "estimate", "lower", "upper")}
        | {"ladder": chain_ladder(cases, weeks, day), "final": known_by(cases, weeks, weeks + 7 * FINAL_WEEKS)}
    ).assign(region=region, day=day)


def nowcasts(trial):
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        triangles = trial.triangles().items()
        return pd.concat(origin(trial, *each, day, Path(folder)) for each in triangles for day in trial.days())


def scores(weeks):
    final, total = weeks.final, weeks.final.sum()
    errors = {name: abs(weeks[name] - final).sum() / total for name in ("reported", "ladder", "estimate")}
    missed = abs(final - final.clip(weeks.lower, weeks.upper))
    interval = (0.025 * (weeks.upper - weeks.lower) + missed).sum() / total
    return {
        **errors,
        "WIS": (errors["estimate"] / 2 + interval) / 1.5,
        "coverage": (missed == 0).mean(),
        "at peaks": (missed == 0)[final >= final.quantile(0.8)].mean(),
    }


def main():
    chosen = [name for name in TRIALS if any(part in name for part in sys.argv[1:] or [""])]
    for name in chosen:
        found = scores(nowcasts(TRIALS[name]))
        if name == chosen[0]:
            print(f"{'':26}" + "".join(f"{column:>11}" for column in found))
        print(f"{name:26}" + "".join(f"{figure:11.1%}" for figure in found.values()), flush=True)


if __name__ == "__main__":
    main()
