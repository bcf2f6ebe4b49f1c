"""The whole country, from the raw files to the index, with the defaults: make bench-country ARGS=dengue|two|panel

`dengue` is every municipality, health region and state, from TabNet's twelve years. `two` adds SINAN's list of Zika
in 2021. `panel` is the Ministry's COVID-19 panel of 21 August 2020. `--folder DIR` keeps the results, and
`--baseline DIR` runs the checkout in DIR afterwards. Other options go to `surto run`, in place of `--cores 2`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from scale import DATA, DENGUE, PANEL, print_stages

EVERYWHERE = ["*", "BR", "BR/*", "BR/health/*"]
CONFIGS = {
    "dengue": {"sources": [DATA / path for path in DENGUE], "regions": EVERYWHERE},
    "two": {"sources": [DATA / path for path in (*DENGUE, "sinan/ZIKABR21.dbc")], "regions": EVERYWHERE},
    "panel": {"sources": [PANEL], "regions": ["*"]},
}


def megabytes(process):
    """Of the process and all under it together. Pages that they share count in each."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += each.memory_info().rss
    return total / 1e6


def start(folder, name, options, checkout=None):
    folder.mkdir(parents=True, exist_ok=True)
    config = CONFIGS[name] | {"boundaries": DATA / "geo/municipios.topo.json"}
    (folder / "config.yaml").write_text(json.dumps(config, default=str))
    command = [Path(sys.executable).with_name("surto"), "run", "config.yaml", *(options or ["--cores", "2"])]
    environment = os.environ | ({"PYTHONPATH": str(checkout.absolute() / "scripts")} if checkout else {})
    return subprocess.Popen(command, cwd=folder, env=environment)


def run(folder, name, options, checkout=None):
    began, peak = time.monotonic(), 0
    process = psutil.Process(start(folder, name, options, checkout).pid)
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        peak = max(peak, megabytes(process))
        time.sleep(1)
    if ended[1]:
        sys.exit("The run failed.")
    wall, cpu = time.monotonic() - began, ended[2].ru_utime + ended[2].ru_stime
    print_stages(folder, cpu)
    sizes = [path.stat().st_size for path in (folder / "results").rglob("*") if path.is_file()]
    print(f"{wall / 60:.1f} minutes, {cpu:,.0f} s of CPU, {peak:,.0f} MB at once")
    print(f"results/ has {sum(sizes) / 1e6:,.0f} MB in {len(sizes):,} files", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("name", choices=CONFIGS)
    parser.add_argument("--folder", type=Path, metavar="DIR")
    parser.add_argument("--baseline", type=Path, metavar="DIR")
    given, rest = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        run(given.folder or Path(scratch, "ours"), given.name, rest)
        if given.baseline:
            run(Path(scratch, "baseline"), given.name, rest, given.baseline)
