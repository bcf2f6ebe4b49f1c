"""How often the default 95% intervals hold the truth: python tests/benchmarks/intervals.py [EPIDEMICS]

The true R(t) is that of the noise-free reported cases: their total over the 7 days that end on a date, over their
infectiousness in those days under the default serial interval.
"""

import sys

import numpy as np
from epidemics import CELLS, cleaned, epidemic

from surto.config.outlook import SerialInterval
from surto.inference.rt.cori import cori
from surto.inference.rt.headline import headline
from surto.inference.rt.infectiousness import serial_weights

WEIGHTS = serial_weights(**SerialInterval().model_dump())
TARGET = (0.90, 0.98)


def true_rt(expected):
    week = np.ones(7)
    pressure = np.convolve(np.convolve(expected, WEIGHTS), week)[: len(expected)]
    return np.convolve(expected, week)[: len(expected)] / pressure.clip(1e-9)


def held(estimate, truth):
    """For each date, 1 where the interval holds the truth, 0 where it misses, and NaN where it is blank."""
    truth = truth[: len(estimate.mean)]
    return np.where(estimate.reason == "", (estimate.lower <= truth) & (truth <= estimate.upper), np.nan)


def rt_coverage(cell, seeds):
    """The share of intervals that hold the truth, under each way of looking at the same epidemics."""
    hits = {"all days": [], "latest day": [], "weekly data": [], "cori": []}
    for seed in seeds:
        simulated = epidemic(cell, seed)
        series, truth = cleaned(simulated), true_rt(simulated.expected)
        cases, before = series.values["cases"], series.before["cases"]
        daily = held(headline(cases, WEIGHTS, 1, before), truth)
        hits["all days"] += list(daily)
        hits["latest day"].append(daily[-1])
        weekly = cases[: len(cases) // 7 * 7].reshape(-1, 7).sum(axis=1)
        hits["weekly data"] += list(held(headline(weekly, WEIGHTS, 7, before), truth[6::7]))
        hits["cori"] += list(held(cori(cases, WEIGHTS, 1, before), truth))
    return {name: np.nanmean(values) for name, values in hits.items()}


def main(count=200):
    for cell in CELLS:
        found = rt_coverage(cell, range(1000, 1000 + count))
        if cell == CELLS[0]:
            print(f"| {count} epidemics each | {' | '.join(found)} |\n{'|---' * (len(found) + 1)}|")
        print(f"| {cell} | {' | '.join(f'{share:.1%}' for share in found.values())} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
