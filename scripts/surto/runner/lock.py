"""One run at a time in a folder."""

import fcntl
import os
import socket
from functools import cache
from pathlib import Path

from surto.errors import InputError


@cache
def hold_lock(path: Path) -> None:
    """Take the lock until this process ends. The system then releases it, even after `kill -9`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(
            f"Another run is at work in this folder ({path.read_text() or 'it has just started'}). "
            "Wait for it to end, or run in another folder."
        ) from None
    os.ftruncate(descriptor, 0)
    os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}".encode())
