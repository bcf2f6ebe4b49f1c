"""A region's headline figures, as summary.json and the rows of summary.csv hold them."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from surto.files import read_json
from surto.tables import numbers, read_table

COLUMNS = (
    *("region", "name", "status", "reason", "last_date", "rt", "rt_lower", "rt_upper", "rt_date", "cases_7d"),
    *("deaths_7d", "incidence_100k", "trend", "cumulative_cases", "cumulative_deaths", "counts_date", "population"),
    *("state", "kind", "best_model", "poor_fit", "synthetic", "log"),
)
SPARKLINE_WEEKS = 16


def summarise(folder: Path, labels: Sequence[str], skip: Mapping[str, Any] | None) -> dict[str, Any]:
    about = read_json(folder / "region.json")
    return (
        _blank(about, "skipped" if skip else "ok", skip)
        | _counts(_rows(folder / "series.csv"), about.get("step") or 1, about.get("population"))
        | _headline_rt(_rows(folder / "rt.csv"))
        | _models([read_json(folder / label / "diagnostics.json") for label in labels])
    )


def failure(about: Mapping[str, Any], text: str, log: str) -> dict[str, Any]:
    """The summary of a failed region, which has no figures."""
    return _blank(about, "failed", {"code": "error", "text": text}) | {"log": log}


def _blank(about: Mapping[str, Any], status: str, reason: Mapping[str, Any] | None) -> dict[str, Any]:
    known = {key: about.get(key) for key in ("name", "state", "kind", "population", "synthetic", "step")}
    empty: dict[str, Any] = {"weekly_cases": [], "models": [], "capacity": {}}
    return dict.fromkeys(COLUMNS) | known | empty | {"region": about["id"], "status": status, "reason": reason}


def _rows(path: Path) -> list[dict[str, str]]:
    return read_table(path) if path.exists() else []


def _counts(series: list[dict[str, str]], step: int, population: float | None) -> dict[str, Any]:
    """Up to the last day whose cases are known: those after it await a bulletin."""
    if not series:
        return {}
    last_date = series[-1]["date"]
    series = series[: max((index for index, row in enumerate(series) if row["new_cases"]), default=0) + 1]
    weekly = _weekly_totals(numbers(series, "new_cases"), step)
    before, last = [math.nan, math.nan, *weekly][-2:]
    return {
        "last_date": last_date,
        "counts_date": series[-1]["date"],
        "cumulative_cases": numbers(series[-1:], "cumulative_cases")[0],
        "cumulative_deaths": numbers(series[-1:], "cumulative_deaths")[0],
        "cases_7d": last,
        "deaths_7d": [math.nan, *_weekly_totals(numbers(series, "new_deaths"), step)][-1],
        "incidence_100k": last / population * 100_000 if population else None,
        "trend": last / before - 1 if before > 0 else None,
        "weekly_cases": weekly,
    }


def _weekly_totals(counts: Sequence[float], step: int) -> list[float]:
    """Totals of the whole weeks that end on the last date. A week with an unknown day is unknown."""
    size = 7 // step
    ends = range(len(counts), size - 1, -size)[:SPARKLINE_WEEKS]
    return [round(math.fsum(counts[end - size : end]), 2) for end in reversed(ends)]


def _headline_rt(rt: list[dict[str, str]]) -> dict[str, Any]:
    """The latest estimate. If that is blank, an older one would mislead."""
    latest = [row for row in rt if row["method"] == "headline"][-1:]
    if not latest or not latest[0]["mean"]:
        return {}
    mean, lower, upper = (numbers(latest, column)[0] for column in ("mean", "lower", "upper"))
    return {"rt": mean, "rt_lower": lower, "rt_upper": upper, "rt_date": latest[0]["date"]}


def _models(diagnostics: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    if not diagnostics:
        return {}
    best = best_model(diagnostics)
    return {
        "models": [model["label"] for model in diagnostics],
        "best_model": best and best["label"],
        "poor_fit": (best or diagnostics[0]).get("poor"),
    }


def best_model(diagnostics: Sequence[Mapping[str, Any]]) -> Mapping[str, Any] | None:
    """The lowest criterion in the largest set of models fitted to the same observations; the first set on a tie."""
    rivals: dict[str, list[Mapping[str, Any]]] = {}
    for model in diagnostics:
        if model.get("criterion") is not None:
            rivals.setdefault(str(model["compared_on"]), []).append(model)
    largest: list[Mapping[str, Any]] = max(rivals.values(), key=len, default=[])
    return min(largest, key=lambda model: model["criterion"], default=None)
