"""Run one job and write its log: `python -m surto.steps THREADS`, with the job's JSON on standard input.

The JSON is not an argument, since one of those may not exceed 128 kB.
"""

import logging
import os
import re
import shlex
import sys
import traceback
from pathlib import Path

from surto.errors import InputError
from surto.results import logs
from surto.steps.dispatch import run_step


def main(threads: int, call: str) -> int:
    _note(f"{shlex.quote(sys.executable)} -P -m surto.steps {threads} <<< {shlex.quote(call)}")
    logging.basicConfig(format=f"{logs.WARNING}%(message)s")
    # A threaded BLAS sums in another order, and the tables must not depend on the number of cores.
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1"))
    try:
        run_step(call, threads)
    except InputError as error:
        _note(f"{logs.REFUSED}{error}")
        return 2
    except Exception as error:
        traceback.print_exc()
        _note(f"{logs.CRASHED}{type(error).__name__}: {error}")
        return 1
    _note(f"{logs.DONE}{sum(os.times()[:4]):.2f} s of CPU{_peak_memory()}")
    return 0


def _peak_memory() -> str:
    """Linux only. getrusage would give the peak of Snakemake, from which this process was forked."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return f", {int(peak[1]) // 1024} MB" if peak else ""


def _note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), sys.stdin.read().strip()))
