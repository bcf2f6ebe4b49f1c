"""Import the steps once, and fork a process for each job: a region's imports cost more than its numerics.

This process runs no job itself, so each starts from the same state, and one that crashes harms no other. A job sends
its log's descriptor and a line "THREADS JSON", and gets its exit status back. Standard input is a pipe from the run:
when the run ends, even by `kill -9`, so do this process and all its jobs.
"""

import gc
import json
import os
import select
import signal
import socket
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import NoReturn

from surto.steps.job import limit_blas, run_job

# The other steps run too seldom to gain, and import libraries that start threads, which a fork does not survive.
PRELOADED = ("clean", "fit", "bootstrap", "project", "outlook", "report")


def serve(listener: socket.socket) -> None:
    limit_blas()
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        # Whatever goes wrong here fails that one job.
        with suppress(OSError, ValueError), listener.accept()[0] as client:
            _start(client, listener)
        _reap(os.WNOHANG)
    _reap(0)


def _start(client: socket.socket, listener: socket.socket) -> None:
    [log] = socket.recv_fds(client, 1, 1)[1]
    try:
        with client.makefile(encoding="utf-8") as request:
            threads, call = request.readline().strip().split(" ", 1)
        _preload(json.loads(call)["step"])
        if os.fork() == 0:
            listener.close()
            _work(client, log, int(threads), call)
    finally:
        os.close(log)


@cache
def _preload(step: str) -> None:
    """A step may define `preload`, for what it would otherwise import or read in the middle of each job."""
    if step in PRELOADED:
        with suppress(Exception):  # the job meets the same error, and logs it
            getattr(import_module(f"surto.steps.{step}"), "preload", lambda: None)()
        gc.freeze()  # or each job's collector would walk, and so copy, all that was imported


def _work(client: socket.socket, log: int, threads: int, call: str) -> NoReturn:
    def end_when_abandoned() -> None:
        select.select([client, sys.stdin], [], [])
        os._exit(1)

    try:
        os.dup2(log, sys.stdout.fileno())
        os.dup2(log, sys.stderr.fileno())
        threading.Thread(target=end_when_abandoned, daemon=True).start()
        client.sendall(b"%d" % run_job(threads, call))
    finally:
        os._exit(0)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # Python would take longer to unload the libraries than a job takes
