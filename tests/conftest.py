import os
import socket
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values that lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the real data are not in {folder}")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _offline():
    """A test that names a public address, and lacks its copy, must fail here instead of calling the publisher."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        for name in ("http_proxy", "https_proxy"):
            patch.setenv(name, f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        yield


def pytest_collection_modifyitems(items):
    """The slowest start first, so that the workers end together."""
    items.sort(key=lambda item: ("slurm" not in item.nodeid, not item.nodeid.startswith(("tests/work", "tests/stud"))))
