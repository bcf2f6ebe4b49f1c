"""Clean one region's raw series."""

from pathlib import Path

from surto.data.store import load_raw, save_series
from surto.files import read_json


def run(raw: Path, folder: Path) -> None:
    save_series(folder, load_raw(raw), read_json(raw)["region"])
