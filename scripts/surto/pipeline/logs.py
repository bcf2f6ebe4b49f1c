"""A job's log: its command, its warnings, and a last entry that says how it ended. Beside it is what it cost."""

import logging
import re
import resource
import shlex
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from surto.support.errors import InputError

WARNING = "WARNING: "
DONE = "DONE: "
REFUSED = "REFUSED: "  # an InputError
CRASHED = "CRASHED: "
BLOCK = 512  # bytes, in which the system counts reads and writes

_ENTRY = re.compile(f"^({WARNING}|{DONE}|{REFUSED}|{CRASHED})", re.MULTILINE)


@dataclass(frozen=True)
class Log:
    warnings: tuple[str, ...]
    ending: str | None  # None if the job was killed, or never started
    text: str


def logged(work: Callable[[], None]) -> int:
    """Do a job's work with its log on standard error, and give the exit status."""
    print(shlex.join(sys.orig_argv), file=sys.stderr)
    logging.basicConfig(format=f"{WARNING}%(message)s")
    try:
        work()
    except InputError as error:
        print(f"{REFUSED}{error}", file=sys.stderr)
        return 2
    except Exception as error:
        traceback.print_exc()
        print(f"{CRASHED}{describe(error)}", file=sys.stderr)
        return 1
    print(f"{DONE}{time.process_time():.3f} s of CPU", file=sys.stderr)
    return 0


def benchmark(seconds: float) -> str:
    """What this process has used, in the columns of Snakemake's benchmarks: seconds, MB, and percent of a core.

    Snakemake itself could only sample a rule's command, which may have handed its job to the server.
    """
    used, cpu = resource.getrusage(resource.RUSAGE_SELF), time.process_time()
    row = {
        "s": f"{seconds:.2f}",
        "h:m:s": str(timedelta(seconds=int(seconds))),
        "max_rss": f"{used.ru_maxrss / (2**20 if sys.platform == 'darwin' else 2**10):.2f}",
        **dict.fromkeys(("max_vms", "max_uss", "max_pss"), "NA"),
        "io_in": f"{used.ru_inblock * BLOCK / 2**20:.2f}",
        "io_out": f"{used.ru_oublock * BLOCK / 2**20:.2f}",
        "mean_load": f"{100 * cpu / seconds:.2f}",
        "cpu_time": f"{cpu:.2f}",
    }
    return "".join("\t".join(line) + "\n" for line in (row, row.values()))


def describe(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def read_log(path: Path) -> Log:
    parts = _ENTRY.split(path.read_text("utf-8", "replace")) if path.is_file() else []
    entries = [(kind, text.strip()) for kind, text in zip(parts[1::2], parts[2::2], strict=True)]
    ending, text = entries[-1] if entries and entries[-1][0] != WARNING else (None, "")
    return Log(tuple(text for kind, text in entries if kind == WARNING), ending, text)
