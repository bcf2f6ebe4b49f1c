"""A job that is handed to the server behaves as one that runs by itself."""

import json
import os
import select
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from surto.pipeline import logs
from surto.stages.server import ADDRESS, KILLED, serving

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")
SETTINGS = {"config": {"models": []}, "code": ""}


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    earlier = set(psutil.Process().children())
    with serving():
        [process] = set(psutil.Process().children()) - earlier
        yield process
    assert not process.is_running()
    assert ADDRESS not in os.environ


def start():
    arguments = ["kernel", "--settings", "settings.json", "--manifest", "all.json"]
    with Path("job.log").open("w") as log:
        return subprocess.Popen([sys.executable, "-m", "surto.stages", *arguments], stderr=log)


@pytest.mark.parametrize("served", [True, False])
def test_the_status_the_log_and_the_benchmark_are_the_same_if_the_server_is_gone(server, served):
    if not served:
        server.kill()
    assert start().wait(60) == 1
    assert "settings.json" in logs.read_log(Path("job.log")).text

    Path("settings.json").write_text(json.dumps(SETTINGS))
    job = start()
    assert job.wait(60) == 0
    assert Path("job.log").read_text().startswith(f"{' '.join(job.args)}\n{logs.DONE}")
    header, row = (line.split("\t") for line in Path("results/logs/jobs/kernel-all.tsv").read_text().splitlines())
    assert float(row[header.index("max_rss")]) > 30  # MB. The command that only waits has a third of that


@pytest.mark.parametrize("killed", ["command", "fork"])
def test_the_command_and_its_fork_end_together(server, killed):
    os.mkfifo("settings.json")
    command = start()
    with Path("settings.json").open("w"):  # opens once the job has come to read it
        [fork] = server.children()
        handle = os.pidfd_open(fork.pid)
        (command if killed == "command" else fork).kill()
        assert command.wait(60) == (-9 if killed == "command" else KILLED)
        assert select.select([handle], [], [], 60)[0]
        os.close(handle)
