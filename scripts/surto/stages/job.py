"""A job: one stage, for one batch of regions or once for the run."""

import argparse
import ctypes
import gc
import os
import time
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from surto.pipeline import logs


def prepare_process() -> None:
    """Comes before NumPy is imported, which is why `main` has imports of its own."""
    # A threaded BLAS sums in another order, and no table may depend on the cores.
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1"))
    gc.set_threshold(100_000)  # at the default, collecting takes a fifth of the time of the imports
    # The GNU C library hands large arrays back to the system, and each new one then waits for its pages again.
    trim_threshold, mmap_threshold = -1, -3  # as malloc.h numbers them
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(trim_threshold, 64 << 20)
        mallopt(mmap_threshold, 32 << 20)


def main(arguments: Sequence[str]) -> int:
    """Gives the exit status."""
    began = time.monotonic()
    parser = argparse.ArgumentParser(prog="python -m surto.stages", description=__doc__)
    parser.add_argument("stage")
    parser.add_argument("--settings", type=Path, required=True, help="the stage's keys of the config")
    parser.add_argument("--batch", type=Path, help="the regions, for a stage that is not run once")
    parser.add_argument("--cores", type=int, default=1)
    parser.add_argument("--manifest", type=Path, required=True, help="where to list what the job made")
    job = parser.parse_args(arguments)

    from surto.pipeline.layout import benchmark_of
    from surto.pipeline.loop import run_batch
    from surto.pipeline.settings import read_settings
    from surto.support.files import write_text

    def work() -> None:
        stage, (config, code) = import_module(f"surto.stages.{job.stage}"), read_settings(job.settings, job.stage)
        if job.batch:
            run_batch(job.stage, stage.tasks, config, code, job.batch, job.manifest, job.cores)
        else:
            stage.run(config, job.manifest, job.cores)
        write_text(benchmark_of(job.stage, job.manifest.stem), logs.benchmark(time.monotonic() - began))

    status = logs.logged(work)
    gc.freeze()  # or Python collects all that the libraries made before it ends
    return status
