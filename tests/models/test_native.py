import os
import subprocess
import sys

import numpy as np
import pytest

from surto.models import native

SOURCE = "def kernel(count, values):\n    for i in range(count):\n        values[i] *= 3\n"
JOB = f"""
import sys, numpy
from surto.models import native
native.Function({SOURCE!r}, "iF")(2, values := numpy.ones(2))
print(values.sum(), "numba" in sys.modules)
"""


def test_code_is_compiled_once_and_again_only_if_it_is_damaged(tmp_path):
    def job():
        environment = os.environ | {"SURTO_CACHE": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", JOB], env=environment, text=True).split()

    assert job() == ["6.0", "True"]
    assert job() == ["6.0", "False"]
    (stored,) = tmp_path.rglob("*.o")
    stored.write_bytes(stored.read_bytes()[:-9])
    assert job() == ["6.0", "True"]


def test_a_cache_folder_that_cannot_be_made_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SURTO_CACHE", str(tmp_path / "file"))
    native.Function(SOURCE + "# not loaded yet\n", "iF")(1, values := np.ones(1))
    assert values[0] == 3


@pytest.mark.parametrize("values", [np.ones(4)[::2], np.ones(2, dtype=np.float32)])
def test_an_array_that_a_kernel_would_misread_is_refused(values):
    with pytest.raises(TypeError, match="contiguous array of float64"):
        native.Function(SOURCE, "iF")(2, values)


def test_a_read_only_array_and_an_empty_one_can_be_given():
    copy = native.Function("def kernel(count, a, b):\n    for i in range(count):\n        b[i] = a[i]\n", "iFF")
    copy(0, np.empty(0), np.empty(0))
    copy(2, np.frombuffer(np.array([3.0, 4.0]).tobytes()), out := np.zeros(2))
    assert out.tolist() == [3, 4]


@pytest.mark.parametrize("size", range(1, 9))
def test_an_aligned_array_starts_on_a_cache_line(size):
    array = native.aligned((size, 3))
    assert (array.ctypes.data % 64, array.shape) == (0, (size, 3))
