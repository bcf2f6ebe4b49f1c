"""Run one job: `python -m surto.steps THREADS`, with the job's JSON on standard input.

The JSON is not an argument, since one of those may not exceed 128 kB. This starts six times a region, so it imports
next to nothing until it knows that there is no fork server to take the job.
"""

import os
import socket
import sys


def main(threads: int, call: str) -> int:
    with socket.socket(socket.AF_UNIX) as server:
        if server.connect_ex(os.environ.get("SURTO_FORK_SERVER", os.devnull)) == 0:
            socket.send_fds(server, [b"\n"], [sys.stderr.fileno()])
            server.sendall(f"{threads} {call}\n".encode())
            return int(server.recv(1) or 1)  # a job that is killed sends no status

    from surto.steps.job import run_job

    return run_job(threads, call)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), sys.stdin.read().strip().replace("\n", " ")))
