"""The cost of many municipalities, on the Ministry's panel of 21 August 2020 with the defaults.

make bench-scale                  all of Bahia, with where the time goes
make bench-scale ARGS="--of 40"   40 of its municipalities, evenly spread over the order of their codes
make bench-scale ARGS=--plan      plan every municipality of Brazil, and run nothing
make bench-scale ARGS=--new       add one municipality to a folder that has run: on the panel, and on TabNet's dengue

With `--baseline DIR`, each is followed by the same command of the checkout in DIR.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

from kernel import odeint_seconds

DATA = Path(__file__).resolve().parents[3] / "shared/data"
PANEL = DATA / "ministry/ms_panel_20200821.csv.zip"
DENGUE = (
    *("tabnet/dengue_mun_earlier.zip", "tabnet/dengue_mun20*.csv", "tabnet/more/*.csv"),
    *("geo/health_regions_2021.csv", "ibge/datasus_population_2001_2024.csv.gz", "ibge/estimativa_dou_2025.xls"),
)


def surto(folder, regions, *extra, given=("--source", PANEL)):
    """CPU seconds of the command and all its jobs, wall seconds, the largest process in MB, and the output."""
    command = [Path(sys.executable).with_name("surto"), "run", *given, "--cores", "2"]
    command += [f"--region={region}" for region in regions]
    environment = os.environ | {"SURTO_CACHE": str(folder / "cache")}
    start = time.monotonic()
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen([*command, "--", *extra], cwd=folder, env=environment, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        output.seek(0)
        said = output.read()
    if status:
        sys.exit(said)
    return usage.ru_utime + usage.ru_stime, time.monotonic() - start, usage.ru_maxrss / 1024, said


def ingested(folder, regions):
    surto(folder, regions, "--until", "ingest")
    return [path.parent.name for path in folder.glob("results/work/regions/*/raw.json")] or [
        path.stem
        for path in folder.glob("results/work/raw/*.json")  # where the first release keeps them
    ]


def job_costs(folder):
    """CPU seconds and MB of each job, by stage, from its log and from Snakemake's benchmark file."""
    costs = defaultdict(list)
    for log in folder.glob("results/logs/jobs/*.log"):
        seconds = re.search(r"^DONE: (\S+) s of CPU", log.read_text(), re.MULTILINE)[1]
        [measured] = csv.DictReader(log.with_suffix(".tsv").read_text().splitlines(), delimiter="\t")
        costs[log.stem.partition("-")[0]].append((float(seconds), float(measured["max_rss"].replace("NA", "0"))))
    return costs


def print_stages(folder, cpu):
    costs = job_costs(folder)
    totals = Counter({stage: sum(seconds for seconds, _ in jobs) for stage, jobs in costs.items()})
    print(f"{'stage':<12}{'jobs':>6}{'CPU s':>9}{'s a job':>9}{'share':>7}{'peak MB':>9}")
    for stage, total in totals.most_common():
        jobs = costs[stage]
        peak = max(memory for _, memory in jobs)
        print(f"{stage:<12}{len(jobs):>6}{total:>9.1f}{total / len(jobs):>9.2f}{total / cpu:>7.0%}{peak:>9.0f}")
    print(f"{'the rest':<18}{cpu - totals.total():>9.1f}{1 - totals.total() / cpu:>16.0%}")


def sample(count):
    with tempfile.TemporaryDirectory() as scratch:
        towns = sorted(ingested(Path(scratch), ["BA/*"]))
    return [towns[index * len(towns) // count] for index in range(count)]


def run(folder, count):
    regions = sample(count) if count else ["BA/*"]
    unit = odeint_seconds()
    cpu, wall, _, said = surto(folder, regions)
    unit = min(unit, odeint_seconds())  # the quicker solve makes our cost look larger
    folders = list((folder / "results/regions").iterdir())
    print(*said.splitlines()[-2:-1], f"One odeint solve: {unit * 1000:.2f} ms\n", sep="\n")
    print_stages(folder, cpu)
    each = cpu / len(folders)
    largest = max(sum(path.stat().st_size for path in region.rglob("*")) for region in folders)
    print(f"\n{len(folders)} municipalities: {cpu:.0f} s of CPU, {wall:.0f} s by the clock")
    print(f"Each: {each:.2f} s = {each / unit:.0f} solves")
    print(f"The largest region's results: {largest / 1000:.0f} kB")
    print(f"A second run: {surto(folder, regions)[0]:.1f} s of CPU")


def plan(folder):
    with tempfile.TemporaryDirectory() as scratch:
        regions = [f"{state}/*" for state in ingested(Path(scratch), ["BR/*"])]
    count = len(ingested(folder, regions))
    cpu, wall, memory, said = surto(folder, regions, "--dry-run", "--quiet", "rules")
    jobs = int(re.findall(r"^total\s+(\d+)", said, re.MULTILINE)[-1])
    print(f"Planning {count:,} municipalities, {jobs:,} jobs: {cpu:.0f} s of CPU, {wall:.0f} s, {memory:.0f} MB")


def new(folder):
    settings = {
        "panel": ({"sources": [PANEL]}, ["Salvador/BA", "Feira de Santana/BA"]),
        "dengue": (
            {"sources": [DATA / path for path in DENGUE], "boundaries": DATA / "geo/municipios.topo.json"},
            ["Campinas/SP", "Londrina/PR"],
        ),
    }
    for name, (config, towns) in settings.items():
        (own := folder / name).mkdir()
        (own / "config.yaml").write_text(json.dumps(config, default=str))
        surto(own, towns[:1], given=["config.yaml"])
        cpu, wall, _, said = surto(own, towns, given=["config.yaml"])
        assert "2 fitted" in said, said
        print(f"One more municipality, {name}: {cpu:.1f} s of CPU, {wall:.1f} s by the clock")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--of", type=int, metavar="N")
    parser.add_argument("--plan", action="store_true")
    parser.add_argument("--new", action="store_true")
    parser.add_argument("--baseline", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    measure = plan if arguments.plan else new if arguments.new else partial(run, count=arguments.of)
    for checkout in filter(None, [Path(__file__).resolve().parents[2], arguments.baseline]):
        print(f"\n== {checkout}")
        os.environ["PYTHONPATH"] = str(checkout.absolute() / "scripts")
        with tempfile.TemporaryDirectory() as scratch:
            measure(Path(scratch))
