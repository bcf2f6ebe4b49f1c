"""Score forecasts, verdicts and warnings by `surto backtest`: make bench-backtest [ARGS="held_out hubs"]

`--beside PATH` also runs another version's `surto` on the same files, and gives the ratio of the two scores.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from corpora import DATA, HEALTH_REGIONS, HELD_OUT, POPULATIONS, TABNET, read, sao_paulo_sources

from surto.data.places import STATES

SURTO = Path(sys.executable).with_name("surto")
RECENT_TABNET = [f"tabnet/dengue_mun{year}.csv" for year in (2023, 2024, 2025)]
MOST_STATES = [f"{state}/*" for state in sorted(set(STATES) - {"ZZ", "ES", "RJ", "BA", "GO", "PR"})]
FORECAST = ["location", "reference_date", "target", "horizon"]


def run(sources, start, end, every, program=SURTO, **keys):
    """A row for each forecast whose outcome is known, with its scores; and verdicts.csv and warning_scores.csv."""
    sources = [{"path": str(DATA / each)} if isinstance(each, str) else each for each in sources]
    dates = {"start": start, "end": end, "every": every}
    with tempfile.TemporaryDirectory() as folder:
        config = {"sources": sources, "regions": ["*"], "models": ["seir"], "backtest": dates, **keys}
        Path(folder, "config.yaml").write_text(json.dumps(config, default=str))
        done = subprocess.run([program, "backtest", "config.yaml", "--cores", "1"], cwd=folder, capture_output=True)
        assert not done.returncode, done.stderr.decode()
        results, text = Path(folder, "results/backtest"), {"location": str, "region": str}
        tables = (pd.read_csv(path, dtype=text) for path in sorted(results.glob("regions/*.csv")))
        rows = pd.concat([table for table in tables if len(table)]).dropna(subset="observed")
        warnings = pd.read_csv(path).iloc[0] if (path := results / "warning_scores.csv").exists() else None
        return scored(rows), pd.read_csv(results / "verdicts.csv", dtype=text), warnings


def scored(rows):
    level, index = rows["output_type_id"], pd.MultiIndex.from_frame(rows[FORECAST])
    errors = rows[["value", "baseline"]].rsub(rows["observed"], axis=0)
    losses = 2 * np.maximum(errors.mul(level, axis=0), errors.mul(level - 1, axis=0))
    found = losses.set_index(index).groupby(FORECAST).mean().rename(columns={"value": "wis"})
    over = errors["value"].set_axis(index)
    for name, lower, upper in (("held_50", 0.25, 0.75), ("held_95", 0.025, 0.975)):
        found[name] = (over[level.to_numpy() == lower] >= 0) & (over[level.to_numpy() == upper] <= 0)
    return found


def show_forecasts(found):
    for target, own in found.groupby("target"):
        whole, first = (part["wis"].sum() / part["baseline"].sum() for part in (own, own.query("horizon == 1")))
        held = f"coverage {own['held_50'].mean():.1%} {own['held_95'].mean():.1%}"
        print(f"  {target}: relative WIS {whole:.3f}, week 1 {first:.3f}, {held}, of {len(own)}")


def show_verdicts(verdicts, title="verdicts", grades=False):
    if not len(known := verdicts.dropna(subset="grew").astype({"grew": float})):
        return
    brier = ((known["p_growing"] - known["grew"]) ** 2).mean() / known["grew"].var(ddof=0)
    called = known.query("verdict != 'unclear'")
    right = ((called["p_growing"] > 0.5) == called["grew"]).mean()
    directions = f"a direction in {len(called) / len(known):.0%}, right in {right:.0%}"
    print(f"  {len(known)} {title}: relative Brier score {brier:.3f}, {directions}", flush=True)
    if grades:
        print(known.groupby("verdict")[["p_growing", "grew"]].mean().round(2).T.to_string())


def show(title, beside, *arguments, grades=False, **keys):
    """Each version's results, ours first."""
    results = [run(*arguments, program=program, **keys) for program in (SURTO, beside) if program]
    for name, (found, verdicts, warnings) in zip((title, "The other version"), results, strict=False):
        print(f"{name} ({verdicts['region'].nunique()} regions)")
        show_forecasts(found)
        show_verdicts(verdicts, grades=grades)
        if warnings is not None:
            print("  warnings:", warnings.round(3).to_dict())
    if beside:
        both = pd.concat([found["wis"] for found, _, _ in results], axis=1, join="inner").sum()
        print(f"  WIS over the other version's: {both.iloc[0] / both.iloc[1]:.3f}", flush=True)
    return results


def held_out(beside):
    files = [*TABNET, POPULATIONS]
    towns = read(files, [f"{state}/*" for state in HELD_OUT])
    towns = {key: raw for key, raw in towns.items() if "new_cases" in raw.reported}
    dates = "2023-11-04", "2025-06-30", 4
    results = show("Dengue, held-out towns", beside, [*files, HEALTH_REGIONS], *dates, regions=list(towns))
    fortnights = pd.concat(
        {
            key: pd.Series(raw.reported["new_cases"], raw.dates.astype(str)).rolling(2).sum()
            for key, raw in towns.items()
        }
    )
    for found, verdicts, _ in results:
        cases = fortnights[found.index.droplevel(["target", "horizon"])].to_numpy()
        for low, high in ((10, np.inf), (10, 100)):
            held = found["held_95"][(low <= cases) & (cases < high)].mean()
            print(f"  95% coverage from {low} to under {high} cases a fortnight: {held:.1%}")
        cases = fortnights[pd.MultiIndex.from_frame(verdicts[["region", "reference_date"]])].to_numpy()
        show_verdicts(verdicts[cases >= 24], "verdicts from 24 cases")
        show_verdicts(verdicts[cases < 24], "verdicts under 24 cases")


def hubs(beside):
    for title, file, disease, dates in (
        ("Influenza, US", "flu_us_2022_2024", "influenza", ("2023-10-14", "2024-04-27", 3)),
        ("Respiratory admissions, Germany", "germany_sari_to_2024", "srag", ("2023-12-02", "2024-06-01", 2)),
    ):
        show(title, beside, [{"path": DATA / f"hubs/{file}.csv.gz", "duplicates": "last"}], *dates, disease=disease)


def covid(beside):
    states = ["wcota/cases-brazil-states.csv"]
    show("COVID-19, states", beside, states, "2020-08-01", "2022-03-31", 2, regions=["BR/*"], grades=True)
    show("COVID-19, states, as Omicron arrived", beside, states, "2021-12-18", "2022-01-08", 1, regions=["BR/*"])
    show("COVID-19, Europe", beside, ["other/europe_hub_truth.csv.gz"], "2021-03-06", "2022-03-05", 2)


def dengue(beside):
    dates, states = ("2018-01-06", "2024-04-20", 4), sorted(set(STATES) - {"ZZ", "ES"})
    show("Dengue, states", beside, ["weekly/dengue_uf.csv.gz"], *dates, regions=states, grades=True)
    show("Dengue, Fortaleza", beside, ["other/infodengue_fortaleza.csv"], "2015-01-03", None, 4)


def srag(beside):
    show("SRAG, states", beside, ["weekly/infogripe_estados.csv.gz"], "2023-01-07", None, 6, regions=["BR/*"])


def towns(beside):
    def by_size(title, sources, sizes, skips, *dates):
        for (low, high), skip in zip(((100, 1000), (1000, np.inf)), skips, strict=True):
            chosen = [key for key, size in sizes.items() if low <= size < high][::skip]
            show(f"{title}, towns with {low}+ cases", beside, sources, *dates, regions=chosen)

    sources, dates = [*RECENT_TABNET, HEALTH_REGIONS], ("2024-01-06", None, 4)
    sizes = {key: np.nansum(raw.reported.get("new_cases", 0)) for key, raw in read(RECENT_TABNET, MOST_STATES).items()}
    by_size("Dengue", sources, sizes, (25, 12), *dates)
    regions = list(read(sources, [state.replace("*", "health/*") for state in MOST_STATES]))
    show("Dengue, health regions", beside, sources, *dates, regions=regions[::8])
    sources = ["ministry/ms_panel_20200821.csv.zip"]
    sizes = {key: np.nanmax(raw.reported["cumulative_cases"]) for key, raw in read(sources, MOST_STATES).items()}
    by_size("COVID-19", sources, sizes, (20, 5), "2020-06-06", None, 2)


def late(beside):
    rio = {"path": DATA / "sinan/dengue_rio_2010_2014.csv.gz", "region": "Rio de Janeiro/RJ", "disease": "dengue"}
    show("Dengue in Rio, as it was known", beside, [rio], "2011-01-08", "2013-12-28", 2)
    show("SRAG in Belo Horizonte, as it was known", beside, ["sinan/srag_bh.csv.gz"], "2020-07-04", "2021-09-25", 1)


def beds(beside):
    show("São Paulo, from May 2022", beside, sao_paulo_sources(), "2022-05-01", None, 1, regions=["SP"])
    keys = {"regions": ["SP"], "models": ["seiihurd"]}
    show("São Paulo, with seiihurd", beside, sao_paulo_sources(), "2020-08-01", None, 2, **keys)


PARTS = {part.__name__: part for part in (held_out, hubs, covid, dengue, srag, towns, late, beds)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default, all")
    parser.add_argument("--beside", type=Path)
    given = parser.parse_args()
    for name in given.parts or PARTS:
        PARTS[name](given.beside)


if __name__ == "__main__":
    main()
