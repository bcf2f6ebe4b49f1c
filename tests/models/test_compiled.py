import os
import subprocess
import sys

import numpy as np
import pytest

from surto.models.compiled import aligned, compiled

SOURCE = "def kernel(count, values):\n    for i in range(count):\n        values[i] *= 3\n"
JOB = f"""
import numpy
from surto.models.compiled import compiled
kernel = compiled({SOURCE!r}, "i F1")
kernel(2, values := numpy.ones(2))
print(values.sum(), "loaded" if kernel.stats.cache_hits else "compiled")
"""


def job(cache, **environment):
    environment = os.environ | {"SURTO_CACHE": str(cache)} | environment
    return subprocess.Popen([sys.executable, "-c", JOB], env=environment, text=True, stdout=subprocess.PIPE)


def said(*jobs):
    return sorted(each.communicate()[0].strip() for each in jobs)


def test_jobs_that_start_together_compile_once_and_again_only_if_the_code_is_damaged(tmp_path):
    assert said(job(tmp_path), job(tmp_path)) == ["6.0 compiled", "6.0 loaded"]
    (stored,) = tmp_path.rglob("*.nbc")
    code = stored.read_bytes()
    stored.write_bytes(code[:400] + bytes(40) + code[440:])
    assert said(job(tmp_path)) == ["6.0 compiled"]
    (source,) = tmp_path.rglob("kernel.py")
    source.write_text(source.read_text().replace("*= 3", "*= 4"))
    assert said(job(tmp_path))[0].startswith("6.0 ")


def test_each_processor_has_its_own_code(tmp_path):
    assert said(job(tmp_path)) == said(job(tmp_path, NUMBA_CPU_NAME="generic")) == ["6.0 compiled"]
    assert said(job(tmp_path)) == ["6.0 loaded"]


@pytest.mark.parametrize("in_a_run", [True, False])
def test_a_cache_that_cannot_be_written_is_told_of_once_and_done_without(tmp_path, monkeypatch, caplog, in_a_run):
    (tmp_path / "file").touch()
    if in_a_run:
        (tmp_path / "results/work").mkdir(parents=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SURTO_CACHE", str(tmp_path / "file"))
    values = np.ones(1)
    for number in range(2):
        compiled(f"{SOURCE}# {tmp_path} {number}\n", "i F1")(1, values)
    assert values[0] == 9
    (record,) = caplog.records
    assert ("results/work/kernels" if in_a_run else "compiled again") in record.getMessage()
    assert bool(list(tmp_path.glob("results/work/kernels/**/*.nbc"))) == in_a_run
    assert {path.name for path in tmp_path.iterdir()} == ({"file", "results"} if in_a_run else {"file"})


@pytest.mark.parametrize("values", [np.ones(4)[::2], np.ones(2, dtype=np.float32)])
def test_an_array_that_a_kernel_would_misread_is_refused(values):
    with pytest.raises(TypeError, match="No matching definition"):
        compiled(SOURCE, "i F1")(2, values)


@pytest.mark.parametrize("size", range(1, 9))
def test_an_aligned_array_starts_on_a_cache_line(size):
    array = aligned(size)
    assert (array.ctypes.data % 64, len(array)) == (0, size)


def test_the_config_is_read_without_numba_or_sparse_arrays():
    code = "import sys, surto.config.root; print({'numba', 'scipy.sparse'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
