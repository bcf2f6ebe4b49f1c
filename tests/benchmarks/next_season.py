"""The next season's dengue, forecast from the data up to week 25: python tests/benchmarks/next_season.py

Each score is a weighted interval score over a baseline's, as the geometric mean over regions or pooled.
The baselines are the quantiles of earlier years' cases in the five weeks around each week, and those of their logs in
the same week, smoothed over nearby weeks.
"""

import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

import surto
from surto.data.calendar import epi_week_end
from surto.estimate.forecast.next_season import next_season
from surto.ingest.api import read_regions

DATA = Path(__file__).resolve().parents[3] / "shared/data"
LEVELS = np.array([0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975])
COLUMNS = ["lower_95", "lower_90", "lower_80", "lower_50", "pred", "upper_50", "upper_80", "upper_90", "upper_95"]
COMPLETE = "2024-06-15"  # the states' file is incomplete after this
BASELINES = ["five weeks", "smoothed"]
SMOOTHING = 3  # weeks: the sd of the kernel
FLOOR = 0.02  # added to a region's scores, which are 0 where no case was forecast and none came
EVERY = 8  # of the held-out states' towns


def wis(quantiles, observed):
    error = observed[:, None] - quantiles
    return 2 * np.maximum(LEVELS * error, (LEVELS - 1) * error).mean()


def quantiles_at(past, places):
    """Of the known values in each row of `places`."""
    earlier = np.sort(np.r_[past, np.nan][np.where((places >= 0) & (places < len(past)), places, -1)])
    known = np.isfinite(earlier).sum(axis=1)
    return np.array(
        [np.interp(LEVELS * (n - 1), np.arange(n), week[:n]) for week, n in zip(earlier, known, strict=True)]
    )


def trial(path, region, year, final, **keys):
    """`final` are the cases by Saturday."""
    series = surto.read_series(path, region, end=str(epi_week_end(year, 25)), disease="dengue", complete=True, **keys)
    began = time.process_time()
    table = surto.next_season(series)
    seconds, whole = time.process_time() - began, next_season(series).whole
    observed = final.reindex(table.date + pd.Timedelta(days=6)).dropna()
    past, quantiles = final[: series.dates[-1]].to_numpy(), table[COLUMNS].to_numpy()[: len(observed)]
    row = {"region": region, "year": year, "ours": wis(quantiles, observed.to_numpy()), "seconds": seconds}
    ago = final.index.get_indexer(observed.index)[:, None] - np.round(np.arange(1, 16) * 365.25 / 7).astype(int)
    five_weeks = quantiles_at(past, np.hstack([ago + week for week in range(-2, 3)]))
    smoothed = np.expm1(gaussian_filter1d(quantiles_at(np.log1p(past), ago), SMOOTHING, axis=0, mode="nearest"))
    row |= {"five weeks": wis(five_weeks, observed.to_numpy()), "smoothed": wis(smoothed, observed.to_numpy())}
    row["95%"] = observed.between(quantiles[:, 0], quantiles[:, -1]).mean()
    row["50%"] = observed.between(quantiles[:, 3], quantiles[:, 5]).mean()
    row["total 95%"] = whole.lower <= observed.sum() <= whole.upper
    if whole.p_epidemic is not None:
        limit = series.disease.incidence_limits.epidemic_cases(series.population)
        row |= {"p": whole.p_epidemic, "epidemic": float(observed.rolling(4).sum().max() >= limit)}
    return row


def show(title, rows):
    sums = rows.groupby("region")[["ours", *BASELINES]].sum().query("`five weeks` > 0")
    ratios = {name: np.exp(np.log((sums.ours + FLOOR) / (sums[name] + FLOOR)).mean()) for name in BASELINES}
    ratios |= {f"{name}, pooled": rows.ours.sum() / rows[name].sum() for name in BASELINES}
    figures = {**ratios, **rows[["95%", "50%", "total 95%"]].mean(), "ms": 1000 * rows.seconds.median()}
    if "p" in rows:
        brier = ((rows.p - rows.epidemic) ** 2).mean() / rows.epidemic.var(ddof=0)
        figures |= {"mean p": rows.p.mean(), "epidemics": rows.epidemic.mean(), "relative Brier": brier}
    print(f"{title:<26}{len(rows):>4}", *(f"{name} {value:.2f}" for name, value in figures.items()), sep="  ")


def cases_of(data):
    return pd.Series(data.raw.reported["new_cases"], pd.DatetimeIndex(data.raw.dates, name="date"), name="new_cases")


def by_season(title, files, years):
    rows = pd.DataFrame(trial(path, name, year, final, **keys) for path, name, final, keys in files for year in years)
    for year in years if len(years) < 4 else ():
        show(f"{title}, {year}-{year - 1999}", rows[rows.year == year])
    show(f"{title}, {years[0]} to {years[-1] + 1}", rows)


def main(folder):
    def saved(data):
        """A file of the one region, since reading all of them for each forecast would take an hour."""
        cases_of(data).dropna().to_csv(path := folder / f"{data.region.id}.csv")
        return path

    states = read_regions(DATA / "weekly/dengue_uf.csv.gz", ["BR/*"], disease="dengue")
    files = [(saved(data), name, cases_of(data)[:COMPLETE], {}) for name, data in states.items()]
    by_season("states", [each for each in files if each[1] != "ES"], range(2013, 2022))  # ES lacks 2021 and 2022
    by_season("states", files, range(2022, 2024))
    sources = [DATA / name for name in ("tabnet/dengue_mun*", "tabnet/more/*", "ibge/datasus_population_*")]
    towns = list(read_regions(sources, ["CE/*", "MG/*", "MS/*", "SC/*"]).values())[::EVERY]
    files = [(saved(data), data.region.id, cases_of(data), {"population": data.raw.population}) for data in towns]
    by_season("towns", files, range(2022, 2025))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
