"""Run one job in this process, and write its log to standard error."""

import logging
import os
import re
import shlex
import sys
import time
import traceback
from pathlib import Path

from surto.errors import InputError
from surto.results import logs
from surto.steps.dispatch import run_step


def run_job(threads: int, call: str) -> int:
    """Returns the exit status."""
    _note(f"{shlex.quote(sys.executable)} -P -m surto.steps {threads} <<< {shlex.quote(call)}")
    logging.basicConfig(format=f"{logs.WARNING}%(message)s")
    limit_blas()
    try:
        run_step(call, threads)
    except InputError as error:
        _note(f"{logs.REFUSED}{error}")
        return 2
    except Exception as error:
        traceback.print_exc()
        _note(f"{logs.CRASHED}{type(error).__name__}: {error}")
        return 1
    _note(f"{logs.DONE}{_cpu_seconds():.3f} s of CPU{_peak_memory()}")
    return 0


def limit_blas() -> None:
    """Call before NumPy is imported. A threaded BLAS sums in another order, and no table may depend on the cores."""
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1"))


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _peak_memory() -> str:
    """Linux only. getrusage would give the peak of Snakemake, from which this process was forked."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return f", {int(peak[1]) // 1024} MB" if peak else ""


def _note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
