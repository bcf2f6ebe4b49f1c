import math
from datetime import date

import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from surto.support.tables import Schema, csv_text

KINDS = {"location": str, "date": date, "value": float, "count": int, "fitted": bool, "when": float | date}
TABLE = Schema.of_columns("table.csv", KINDS, digits=17)


def test_each_kind_of_cell():
    columns = {
        "date": np.datetime64("2020-03-01") + np.arange(3),
        "number": [-0.0, math.inf, 1234567.891],
        "mixed": ["2020-04-01", None, 1 / 3],
        "flag": [True, None, False],
        "=name": ["=1+1", " @x", "a,b"],
    }
    assert csv_text(list(columns), zip(*columns.values(), strict=True), digits=8).splitlines() == [
        "date,number,mixed,flag,'=name",
        "2020-03-01,0,2020-04-01,true,'=1+1",
        "2020-03-02,,,,' @x",
        '2020-03-03,1234567.9,0.33333333,false,"a,b"',
    ]


TEXT = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0\r"))
NUMBER = st.floats(allow_nan=False, allow_infinity=False)


@given(st.lists(st.tuples(TEXT, st.dates(), NUMBER, st.integers(-(2**62), 2**62), st.booleans(), NUMBER | st.dates())))
def test_any_row_comes_back_as_it_was(tmp_path_factory, rows):
    TABLE.write(folder := tmp_path_factory.getbasetemp(), rows)
    assert TABLE.read(folder) == rows
    table, counts = TABLE.read_arrow([folder, folder / "none", folder])
    assert counts == [len(rows), 0, len(rows)]
    by_arrow = [tuple(row.values())[:5] for row in table.to_pylist()]
    assert by_arrow == 2 * [(text or None, *rest) for text, *rest, _ in rows]


@given(st.lists(st.tuples(TEXT, st.dates(), st.floats(), st.integers(-9, 9), st.booleans(), st.floats()), min_size=1))
def test_columns_are_written_as_their_rows_are(rows):
    types = (str, "datetime64[D]", float, int, bool, float)
    part = dict(zip(KINDS, map(np.array, zip(*rows, strict=True), types), strict=True))
    empty = {name: column[:0] for name, column in part.items()}
    assert TABLE.text_of_columns([part, empty, part]) == TABLE.text(2 * rows)


def test_types_come_from_the_schema_and_not_from_the_cells(tmp_path):
    (tmp_path / "table.csv").write_text("value,location,fitted,date,later\n1e-05,2927408,true,2020-03-01,x\n,,,,\n")
    first, blank = TABLE.read(tmp_path)
    assert first[:5] == ("2927408", date(2020, 3, 1), 1e-5, None, True)
    assert (blank.location, blank.date, math.isnan(blank.value), blank.fitted) == ("", None, True, None)
    assert TABLE.read_arrow([tmp_path])[0].schema.types[:5] == [
        pa.string(),
        pa.date32(),
        pa.float64(),
        pa.int64(),
        pa.bool_(),
    ]
