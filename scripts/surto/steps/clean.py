"""Clean one region's raw series."""

from dataclasses import replace
from pathlib import Path

from surto.data.clean import clean
from surto.data.store import load_raw, save_series
from surto.files import read_json
from surto.inference.anomalies import anomalies


def run(raw: Path, folder: Path) -> None:
    reported = load_raw(raw)
    series = clean(reported)
    listed = replace(series, repairs=(*series.repairs, *anomalies(series)))
    save_series(folder, reported, listed, read_json(raw)["region"])
