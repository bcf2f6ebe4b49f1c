import json
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from surto.support.arrays import Dates, Flags, Floats
from surto.support.files import load, publish, save, write_text, written_text


@dataclass
class Arrays:
    values: Floats
    flags: Flags
    dates: Dates


def arrays_of(values):
    return Arrays(values, values > 0, np.datetime64("2020-01-04") + 7 * np.arange(values.size))


@given(arrays(float, array_shapes(max_dims=3, max_side=9)), st.booleans())
def test_working_data_come_back_exactly(tmp_path_factory, values, transposed):
    stored = arrays_of(values.T if transposed else values)
    save(path := tmp_path_factory.getbasetemp() / "arrays.json", stored)
    for name, array in vars(load(path, Arrays)).items():
        np.testing.assert_array_equal(array, getattr(stored, name), strict=True)
        assert array.flags.writeable


def test_results_keep_plain_lists_and_load_too(tmp_path):
    publish(path := tmp_path / "result.json", arrays_of(np.arange(100.0)))
    assert json.loads(path.read_bytes())["values"] == load(path, Arrays).values.tolist() == list(range(100))


def test_a_damaged_array_is_refused(tmp_path):
    save(path := tmp_path / "arrays.json", arrays_of(np.arange(100.0)))
    path.write_text(path.read_text().replace('"zlib":"', '"zlib":"AAAA'))
    with pytest.raises(ValueError, match="damaged"):
        load(path, Arrays)


@pytest.mark.parametrize("name", ["rows.csv", "rows.csv.gz"])
def test_text_comes_back(tmp_path, name):
    write_text(tmp_path / name, "São Paulo\n" * 100)
    assert written_text(tmp_path / name) == "São Paulo\n" * 100
    assert ((tmp_path / name).stat().st_size < 100) == name.endswith(".gz")
