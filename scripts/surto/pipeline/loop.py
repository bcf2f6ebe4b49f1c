"""The one loop over a batch: it skips what is up to date, and lets no region's fault reach another."""

import errno
import hashlib
import re
import time
import traceback
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_json

from surto.config.root import Config
from surto.data.key import Key
from surto.pipeline.batches import Batch, Manifest, hashes
from surto.pipeline.layout import RegionFiles
from surto.pipeline.logs import describe
from surto.results.region import RegionInfo
from surto.results.summary import Failure
from surto.support.files import load, remove_scratch, save, sha256_of, write_text

STARTS = 2  # a region on which a job has been killed so often in one run is given up, so that the others can go on
KILLED = "It was killed, or ran out of memory or time."
_WITHIN_ROOT = re.compile(r"(?<=/)(work/)?regions/.*")


@dataclass(frozen=True)
class Task:
    """A stage's work on one region, or on one of its models: `function(files, *arguments)`.

    It is redone when the code, an argument or a file that it reads has changed, or when an output is gone.
    """

    name: str
    function: Callable[..., None]
    arguments: tuple[Any, ...]
    needs: Sequence[Path]  # without one of these, an earlier task has failed and this one is left out
    outputs: Sequence[Path]
    uses: Sequence[Path] = ()  # read if they are there
    keeps: Sequence[Path] = ()  # records that it adds to. They are never deleted, and count as it left them
    threaded: bool = False  # the function also takes `threads`, on which no result depends


@dataclass(frozen=True)
class Outcome:
    outputs: tuple[str, ...]
    fingerprint: str = ""  # blank unless it ran to its end
    failure: Failure | None = None
    cpu_seconds: float = 0.0
    finished: float = 0.0
    kept: tuple[str, ...] = ()


@dataclass(frozen=True)
class Record:
    """How a stage's tasks on one region ended. It is the region's own, so a change of batch redoes nothing."""

    tasks: Mapping[str, Outcome] = field(default_factory=dict)

    @property
    def failure(self) -> Failure | None:
        return next((outcome.failure for outcome in self.tasks.values() if outcome.failure), None)


Tasks = Callable[[RegionInfo, RegionFiles, Config], Iterable[Task]]


def seeded(seed: int, *names: str) -> np.random.SeedSequence:
    """Each task has its own random stream, so that no result depends on what else is in the run."""
    return np.random.SeedSequence([seed, *(zlib.crc32(name.encode()) for name in names)])


def run_batch(stage: str, tasks: Tasks, config: Config, code: str, batch: Path, manifest: Path, threads: int) -> None:
    starts = manifest.with_suffix(".starts")  # outlives a job that is killed, but not the run
    starts.parent.mkdir(parents=True, exist_ok=True)
    starts.touch()
    earlier = Counter(starts.read_text("utf-8").splitlines())
    records = {}
    with starts.open("a", buffering=1, encoding="utf-8") as started:

        def attempt(files: RegionFiles, task: Task) -> Failure | None:
            if killed := earlier[line := str(files.log(task.name))]:
                for path in (*task.outputs, *task.keeps):
                    remove_scratch(path)
            if killed >= STARTS:
                return _failed(files, task, KILLED, KILLED)
            print(line, file=started)
            return _attempt(files, task, threads)

        listed = load(batch, Batch)
        for region in listed.regions:
            files = listed.folders.files(region.key)
            records[region.key] = run_region(stage, files, tasks(region, files, config), code, attempt)
    save(manifest, manifest_of(records))
    starts.unlink()


def run_region(
    stage: str,
    files: RegionFiles,
    tasks: Iterable[Task],
    code: str = "",
    attempt: Callable[[RegionFiles, Task], Failure | None] | None = None,
) -> Record:
    """Bring one region up to date. No result stays that comes from other data, or from a task that is gone."""
    earlier = read_record(files, stage).tasks
    outcomes, wanted = dict(earlier), []
    for task in tasks:
        wanted.append(task.name)
        outputs = tuple(map(str, task.outputs))
        fingerprint = _fingerprint(task, code) if all(path.exists() for path in task.needs) else ""
        known = earlier.get(task.name, Outcome(()))
        if fingerprint and known.fingerprint == fingerprint and all(path.exists() for path in task.outputs):
            continue
        _remove(set(known.outputs) - set(outputs))
        outcomes[task.name] = Outcome(outputs)
        if known.fingerprint:
            save(files.record(stage), Record(outcomes))  # the outputs are about to be a mixture of old and new
        began = time.process_time()
        failure = (attempt or _attempt)(files, task) if fingerprint else None
        if failure or not fingerprint:
            _remove(outputs)
            outcomes[task.name] = Outcome((), "", failure)
        else:
            fingerprint, kept = _fingerprint(task, code) if task.keeps else fingerprint, tuple(map(str, task.keeps))
            outcomes[task.name] = Outcome(outputs, fingerprint, None, time.process_time() - began, time.time(), kept)
        save(files.record(stage), Record(outcomes))
    if gone := outcomes.keys() - set(wanted):
        _remove(path for name in gone for path in outcomes.pop(name).outputs)
        save(files.record(stage), Record(outcomes))
    return Record(outcomes)


def read_record(files: RegionFiles, stage: str) -> Record:
    """Its outputs are given where they now are: a region's files move when a disease joins or leaves the run."""
    try:
        tasks = load(files.record(stage), Record).tasks
    except (FileNotFoundError, ValueError):
        return Record()

    def moved(paths: Iterable[str]) -> tuple[str, ...]:
        return tuple(f"{files.root}/{found[0]}" for path in paths if (found := _WITHIN_ROOT.search(path)))

    return Record({name: replace(own, outputs=moved(own.outputs), kept=moved(own.kept)) for name, own in tasks.items()})


def failures(files: RegionFiles, stages: Iterable[str]) -> Iterator[Failure]:
    return filter(None, (read_record(files, stage).failure for stage in stages))


def outputs_of(files: RegionFiles, stages: Iterable[str]) -> list[Path]:
    outcomes = (outcome for stage in stages for outcome in read_record(files, stage).tasks.values())
    return sorted(Path(path) for outcome in outcomes for path in outcome.outputs)


def manifest_of(records: Mapping[Key, Record]) -> Manifest:
    outcomes = [outcome for record in records.values() for _, outcome in sorted(record.tasks.items())]
    return Manifest(
        files=tuple(path for outcome in outcomes for path in outcome.outputs),
        fingerprint=hashlib.sha256(" ".join(outcome.fingerprint for outcome in outcomes).encode()).hexdigest(),
        kept=hashes(Path(path) for outcome in outcomes for path in outcome.kept),
        failures=tuple((key, record.failure) for key, record in records.items() if record.failure),
    )


def _attempt(files: RegionFiles, task: Task, threads: int = 1) -> Failure | None:
    files.log(task.name).unlink(missing_ok=True)
    try:
        task.function(files, *task.arguments, **({"threads": threads} if task.threaded else {}))
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise  # no fault of the region's
        return _failed(files, task, describe(error), traceback.format_exc())
    return None


def _failed(files: RegionFiles, task: Task, reason: str, details: str) -> Failure:
    write_text(log := files.log(task.name), details)
    return Failure(task.name, reason, log.relative_to(files.root).as_posix())


def _fingerprint(task: Task, code: str) -> str:
    """Files count by their content, since one that is put back from a copy may be older than the results."""
    contents = [sha256_of(path) if path.exists() else None for path in (*task.needs, *task.uses, *task.keeps)]
    return hashlib.sha256(to_json([code, task.arguments, contents])).hexdigest()[:32]


def _remove(paths: Iterable[str]) -> None:
    for path in paths:
        Path(path).unlink(missing_ok=True)
