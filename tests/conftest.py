import hashlib
import os
import socket
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from hypothesis import settings
from scipy.integrate import solve_ivp

from surto.data.series import Series
from surto.estimate.clean.prepare import regularised

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values that lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        required = os.environ.get("CI") and not os.environ.get("SURTO_WITHOUT_DATA")
        (pytest.fail if required else pytest.skip)(f"the real data are not in {folder}")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _offline():
    """A test that names a public address, and lacks its copy, must fail here instead of calling the publisher."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        for name in ("http_proxy", "https_proxy", "ftp_proxy"):
            patch.setenv(name, f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        yield


class Publisher(BaseHTTPRequestHandler):
    """Serves `files` by path. Each of `faults` takes one request: a status, raw bytes, or a function of the handler."""

    def do_GET(self):
        server = self.server
        fault = server.faults.pop(0) if server.faults else None
        server.requests.append(self.path)
        if callable(fault):
            return fault(self)
        if isinstance(fault, bytes):
            return self.wfile.write(fault)
        body = server.files.get(urlsplit(self.path).path, b"")
        body = body(self.path) if callable(body) else body
        tag = server.tag or hashlib.sha256(body).hexdigest()
        status = fault or (404 if not body else 304 if self.headers["If-None-Match"] == tag else 200)
        server.answers.append(status)
        self.send_response(status)
        self.send_header("ETag", tag)
        self.send_header("Content-Length", str(len(body) * (status == 200)))
        self.end_headers()
        return self.wfile.write(body * (status == 200))

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    """On loopback. It can stand as a proxy too. `tag` is the ETag of every file, in place of its hash."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.files, server.faults, server.requests, server.answers = {}, [], [], []
        server.tag = None
        server.over, server.url = threading.Event(), f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        yield server
        server.over.set()
        server.shutdown()


def pytest_terminal_summary(terminalreporter):
    """A run that left tests out must not pass for a whole one."""
    skipped = Counter(
        report.longrepr[2].removeprefix("Skipped: ") for report in terminalreporter.stats.get("skipped", [])
    )
    for reason, count in skipped.most_common():
        terminalreporter.write_line(f"{count} test(s) were skipped: {reason}", yellow=True)


def pytest_collection_modifyitems(items):
    """The slowest start first, so that the workers end together."""
    items.sort(key=lambda item: ("slurm" not in item.nodeid, not item.nodeid.startswith(("tests/work", "tests/stud"))))


@pytest.fixture(scope="session")
def seir():
    """Makes a synthetic series by SciPy, with `betas` from each day on. With a `size` it is negative binomial."""

    def seir(betas, days, size=None, seed=0, population=2e6, reporting=1, waning=0, step=1):
        def slopes(day, state):
            s, e, i, r, _ = state
            new = betas[max(first for first in betas if first <= day)] * s * i / population
            return waning * r - new, new - e / 5, e / 5 - i / 14, i / 14 - waning * r, reporting * e / 5

        start = (population - 500, 200, 300, 0, 0)
        solved = solve_ivp(slopes, (0, days), start, t_eval=np.arange(days + 1)[::step], rtol=1e-9, max_step=0.5)
        cases = np.r_[0, np.diff(solved.y[4])]
        if size:
            rng = np.random.default_rng(seed)
            cases = rng.poisson(cases * rng.gamma(size, 1 / size, len(cases))).astype(float)
        dates = np.datetime64("2021-01-02") + step * np.arange(len(cases))
        counts = {"cases": cases}
        return regularised(Series(dates, counts, counts, {"cases": 300 * reporting}, population, step))

    return seir
