"""Start the fork server that takes this machine's jobs. Without one, each job imports its step by itself."""

import atexit
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache

ADDRESS = "SURTO_FORK_SERVER"


@cache
def start_fork_server() -> None:
    os.environ.pop(ADDRESS, None)  # a cluster job inherits the login node's
    if sys.platform != "linux":
        return  # macOS's system libraries do not survive a fork
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="surto-")  # which no other user may enter
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/jobs")
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "surto.steps.fork_server", str(listener.fileno())],
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(server.communicate)
        os.environ[ADDRESS] = listener.getsockname()
