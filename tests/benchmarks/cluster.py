"""All Brazil's dengue and Zika through Slurm, with one submission killed, against a local run: make bench-cluster

It needs the one-node Slurm of `.ci/slurm start`. `--folder DIR` keeps both runs, and a local run that is already there
is not made again.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import country
from scale import job_costs, print_stages

from surto.support.files import sha256_of

ONCE = ("ingest", "kernel", "index")


def submissions(folder):
    """The id, state and memory of each job that was submitted from the folder."""
    command = ["squeue", "--noheader", "--states=all", "--sort=i", "--noconvert", "--format=%i|%T|%m|%Z"]
    jobs = [line.split("|") for line in subprocess.check_output(command, text=True).splitlines()]
    return [job[:3] for job in jobs if job[3] == str(folder)]


def kill_one(folder, process):
    """The submission that is running when the first page appears."""
    while process.poll() is None and not any(folder.glob("results/*/regions/*/report.html")):
        time.sleep(1)
    running = [number for number, state, _ in submissions(folder) if state == "RUNNING"]
    if not running:
        sys.exit("No submission was running, so none could be killed.")
    subprocess.run(["scancel", "--full", "--signal=KILL", running[0]], check=True)


def published(folder):
    files = (path for path in (folder / "results").rglob("*") if path.is_file())
    named = {path.relative_to(folder): path for path in files}
    return {name: sha256_of(path) for name, path in named.items() if not {"work", "logs"} & set(name.parts)}


def on_paper(folder):
    """With a node for each batch, a run takes its single jobs, and then each stage's slowest job at most."""
    costs = {stage: [seconds for seconds, _ in jobs] for stage, jobs in job_costs(folder).items()}
    single = sum(sum(costs[stage]) for stage in ONCE)
    slowest = sum(max(jobs) for stage, jobs in costs.items() if stage not in ONCE)
    print(f"{len(costs['report'])} batches at once: {single:.0f} s of single jobs, and {slowest:.0f} s of the slowest")


def main(folder):
    local, cluster = folder / "local", folder / "cluster"
    if not (local / "results/index.html").exists():
        country.run(local, "two", [])
    on_paper(local)
    began, process = time.monotonic(), country.start(cluster, "two", ["--profile", "slurm"])
    kill_one(cluster, process)
    if process.wait():
        sys.exit("The run through Slurm failed.")
    print(f"Through Slurm: {(time.monotonic() - began) / 60:.1f} minutes")
    print_stages(cluster, sum(seconds for jobs in job_costs(cluster).values() for seconds, _ in jobs))
    print("Submissions:", dict(Counter(f"{state} with {memory}" for _, state, memory in submissions(cluster))))
    ours, theirs = published(local), published(cluster)
    differing = sorted(name for name in ours.keys() | theirs.keys() if ours.get(name) != theirs.get(name))
    print(f"{len(differing):,} of {len(ours):,} published files differ", *differing[:10], sep="\n")
    return bool(differing)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folder", type=Path, metavar="DIR")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main((given.folder or Path(scratch)).resolve()))
