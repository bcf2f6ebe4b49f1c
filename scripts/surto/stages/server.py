"""A process that imports the stages once, and forks a copy of itself for each job of a local run.

Imports are most of what a small job costs. A rule's command sends its arguments and its log to the server, and waits
for the exit status. If either the command or its fork is killed, the other ends too, so Snakemake sees a job as ever.
Each job's command imports this module, which therefore imports little.
"""

import fcntl
import os
import select
import socket
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

ADDRESS = "SURTO_SERVER"  # the environment variable that names the socket
LONGEST_COMMAND = 1 << 16  # bytes
KILLED = 137  # the exit status that a shell gives to a killed command

# What is imported ahead, in the order in which a run needs it. Arrow imports pandas as it makes its first array.
WARM_UP = (
    *("surto.pipeline.loop", "surto.stages.ingest", "pandas", "surto.stages.clean", "surto.stages.nowcast", "holidays"),
    *("surto.stages.rt", "surto.stages.forecast", "scipy.special", "surto.stages.fit", "numba", "filelock"),
    *("surto.stages.bootstrap", "surto.stages.project", "surto.stages.report", "surto.stages.index"),
)


@contextmanager
def serving() -> Iterator[None]:
    """The jobs that start within this block go to a server. Only on Linux do all the libraries bear a fork."""
    if sys.platform != "linux":
        yield
        return
    import subprocess

    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind("")  # Linux picks a name that is in no folder, so a killed run leaves nothing behind
        listener.listen()  # a job that comes early waits here
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno())]
        silent = subprocess.DEVNULL
        server = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=silent, stderr=silent, pass_fds=[listener.fileno()]
        )
        os.environ[ADDRESS] = listener.getsockname()[1:].decode()
    with server:  # its input is closed, which ends it, when this block or this process ends
        try:
            yield
        finally:
            del os.environ[ADDRESS]


def hand_over() -> int | None:
    """Have the server do this process's job, and give its exit status. None if there is no server."""
    if ADDRESS not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as server:
        if server.connect_ex("\0" + os.environ[ADDRESS]) or not _is_same_user(server):
            return None
        try:
            socket.send_fds(server, [os.fsencode("\0".join(sys.orig_argv))], [sys.stderr.fileno()])
            status = server.recv(1)
        except ConnectionError:  # it ended before it came to this job
            return None
    return status[0] if status else KILLED


def serve(listener: socket.socket) -> None:
    """Fork for each job, and warm up while none is waiting, until standard input ends."""
    from surto.stages.job import prepare_process

    prepare_process()
    steps, cold = _warm_up(), True
    while sys.stdin not in (ready := select.select([sys.stdin, listener], [], [], 0 if cold else None)[0]):
        if not ready:
            cold = next(steps, False)
            continue
        with listener.accept()[0] as command:
            if _is_same_user(command) and os.fork() == 0:
                listener.close()
                _do_job(command)
        _collect_forks(os.WNOHANG)
    listener.close()
    _collect_forks(0)


def _warm_up() -> Iterator[bool]:
    """A step at a time. A fault ends it: the job that needs that import meets the fault again, and logs it."""
    import gc

    with suppress(Exception):
        for name in WARM_UP:
            import_module(name)
            gc.freeze()  # a fork would copy each page of memory that its collector looks at
            yield True
        import_module("numba.core.registry").cpu_target.target_context.refresh()  # as when it loads its first kernel
        yield True
        import_module("surto.models.fit.swarm").optimiser()
        gc.freeze()


def _do_job(command: socket.socket) -> None:
    """In a fork, which never returns."""
    from surto.stages.job import main

    try:
        words, [log], *_ = socket.recv_fds(command, LONGEST_COMMAND, 1)
        # Once the command is gone, Linux sends SIGIO, which ends this process even within compiled code.
        fcntl.fcntl(command, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(command, fcntl.F_SETFL, os.O_ASYNC)
        if select.select([command], [], [], 0)[0]:  # it has gone already
            return
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log, stream.fileno())
        sys.orig_argv = os.fsdecode(words).split("\0")
        status = main(sys.orig_argv[sys.orig_argv.index("surto.stages") + 1 :])
        sys.stdout.flush()
        command.send(bytes([status]))
    finally:
        os._exit(0)


def _collect_forks(options: int) -> None:
    """Their CPU time then counts as the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _is_same_user(connection: socket.socket) -> bool:
    """Anyone on the machine can connect to a socket that is in no folder."""
    _, user, _ = struct.unpack("iII", connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return user == os.geteuid()


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # the run is waiting, and Python would first take its modules apart
