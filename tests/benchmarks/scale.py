"""The cost of many municipalities, on the Ministry's panel of 21 August 2020 with the defaults.

make bench-scale                  all of Bahia, with where the time goes
make bench-scale ARGS="--of 40"   40 of its municipalities, evenly spread over the order of their codes
make bench-scale ARGS=--plan      plan every municipality of Brazil, and run nothing
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

from kernel import odeint_seconds

PANEL = Path(__file__).resolve().parents[3] / "shared/data/ministry/ms_panel_20200821.csv.zip"
ONCE = ("ingest", "kernel", "index")


def surto(folder, regions, *extra):
    """CPU seconds of the command and all its jobs, wall seconds, the largest process in MB, and the output."""
    command = [Path(sys.executable).with_name("surto"), "run", "--source", PANEL, "--cores", "2"]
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
    return [region["id"] for region in json.loads((folder / "results/work/manifest.json").read_bytes())["regions"]]


def job_costs(folder):
    """CPU seconds and MB of each job, by step, from the last line of its log."""
    costs = defaultdict(list)
    for log in (folder / "results/logs").rglob("*.log"):
        seconds, memory = re.search(r"^DONE: (\S+) s of CPU, (\d+) MB", log.read_text(), re.MULTILINE).groups()
        costs[log.stem.partition("-")[0]].append((float(seconds), int(memory)))
    return costs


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
    costs = job_costs(folder)
    totals = Counter({step: sum(seconds for seconds, _ in jobs) for step, jobs in costs.items()})

    print(*said.splitlines()[-2:-1], f"One odeint solve: {unit * 1000:.2f} ms\n", sep="\n")
    print(f"{'step':<12}{'jobs':>6}{'CPU s':>9}{'s a job':>9}{'share':>7}{'peak MB':>9}")
    for step, total in totals.most_common():
        jobs = costs[step]
        peak = max(memory for _, memory in jobs)
        print(f"{step:<12}{len(jobs):>6}{total:>9.1f}{total / len(jobs):>9.2f}{total / cpu:>7.0%}{peak:>9}")
    rest, jobs = cpu - totals.total(), sum(map(len, costs.values()))
    print(
        f"{'Snakemake':<12}{jobs:>6}{rest:>9.1f}{rest / jobs:>9.2f}{rest / cpu:>7.0%}   with shells and Python's exits"
    )

    each, once = cpu / len(folders), sum(totals[step] for step in ONCE)
    marginal = (cpu - once) / len(folders)
    largest = max(sum(path.stat().st_size for path in region.rglob("*")) for region in folders)
    print(f"\n{len(folders)} municipalities: {cpu:.0f} s of CPU, {wall:.0f} s by the clock")
    print(f"Each: {each:.2f} s = {each / unit:.0f} solves; without {', '.join(ONCE)}: {marginal:.2f} s")
    print(f"The largest region's results: {largest / 1000:.0f} kB")
    print(f"A second run: {surto(folder, regions)[0]:.1f} s of CPU")


def plan(folder):
    regions = [f"{state}/*" for state in ingested(folder, ["BR/*"])]
    count = len(ingested(folder, regions))
    cpu, wall, memory, said = surto(folder, regions, "--dry-run", "--quiet", "rules")
    jobs = int(re.findall(r"^total\s+(\d+)", said, re.MULTILINE)[-1])
    print(f"Planning {count:,} municipalities, {jobs:,} jobs: {cpu:.0f} s of CPU, {wall:.0f} s, {memory:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--of", type=int, metavar="N")
    parser.add_argument("--plan", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.plan:
            plan(Path(scratch))
        else:
            run(Path(scratch), arguments.of)
