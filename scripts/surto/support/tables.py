"""Tables with declared columns, kept as UTF-8 CSV."""

import csv
import io
import math
import re
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache, partial
from itertools import chain, groupby, repeat
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_type_hints

import numpy as np

from surto.support.files import write_text, written_bytes, written_text

if TYPE_CHECKING:
    import pyarrow

Row = TypeVar("Row")
Columns = Mapping[str, np.ndarray]  # rows of a table, as an array for each of its columns

DIGITS = 10  # significant ones, unless a schema says otherwise
# A spreadsheet runs a cell that starts with one of these; a leading apostrophe makes it text.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")
_QUOTED = re.compile(r'[,"\r\n]')  # a cell with one of these goes in quotes


def _text(cell: str) -> str:
    return cell.removeprefix("'")


def _number_or_date(cell: str) -> float | date:
    return date.fromisoformat(cell) if cell[4:5] == cell[7:8] == "-" else float(cell)


# The types that a column may have: how a cell is read, what a blank one is, and Arrow's name for the type.
_TYPES: dict[Any, tuple[Callable[[str], Any], Any, str]] = {
    str: (_text, "", "string"),
    int: (int, None, "int64"),
    float: (float, math.nan, "float64"),
    bool: ("true".__eq__, None, "bool"),
    date: (date.fromisoformat, None, "date32"),
    float | date: (_number_or_date, math.nan, "string"),
}
_TYPES |= {kind | None: (parse, None, arrow) for kind, (parse, _, arrow) in _TYPES.items()}


@dataclass(frozen=True)
class Packed:
    """A folder whose tables are compressed."""

    folder: Path

    def __truediv__(self, file: str) -> Path:
        return self.folder / f"{file}.gz"


Folder = Path | Packed


@dataclass(frozen=True)
class Schema(Generic[Row]):
    """A table's file name, its columns in order with their types, and the significant digits of its numbers."""

    file: str
    columns: Mapping[str, Any]
    row: Callable[..., Row]  # from the columns' values
    digits: int = DIGITS

    @staticmethod
    def of_rows(file: str, row: type[Row], digits: int = DIGITS) -> "Schema[Row]":
        """The columns are the fields of the class."""
        return Schema(file, get_type_hints(row), row, digits)

    @staticmethod
    def of_columns(file: str, columns: Mapping[str, Any], digits: int = DIGITS) -> "Schema[Any]":
        return Schema(file, columns, namedtuple("Row", columns, rename=True), digits)

    def from_objects(self, objects: Iterable[object]) -> Iterable[Sequence[Any]]:
        """Rows from objects that have an attribute for each column."""
        return map(attrgetter(*self.columns), objects)

    def from_arrays(self, arrays: Mapping[str, Any]) -> Iterable[Sequence[Any]]:
        """Rows from a NumPy array for each column."""
        return zip(*(arrays[name].tolist() for name in self.columns), strict=True)

    def text(self, rows: Iterable[Sequence[Any]]) -> str:
        return csv_text(list(self.columns), rows, self.digits)

    def write(self, folder: Folder, rows: Iterable[Sequence[Any]]) -> None:
        write_text(folder / self.file, self.text(rows))

    def text_of_columns(self, parts: Iterable[Columns]) -> str:
        """The `text` of the rows of each part in turn. It is several times as quick for a long table."""
        lines = (_lines([part[name] for name in self.columns], self.digits) for part in parts)
        return "\n".join([",".join(map(_cell, self.columns)), *chain.from_iterable(lines)]) + "\n"

    def write_columns(self, folder: Folder, parts: Iterable[Columns]) -> None:
        write_text(folder / self.file, self.text_of_columns(parts))

    def read(self, folder: Folder) -> list[Row]:
        """No rows where there is no file. A column that an earlier release did not write is blank."""
        if not (path := folder / self.file).exists():
            return []
        return self._typed(_columns_of(written_text(path)))

    def parse(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Row]:
        """From the cells of a file. A ValueError if a row's length or a cell's type is wrong."""
        return self._typed(zip(header, *rows, strict=True))

    def _typed(self, columns: Iterable[Sequence[str]]) -> list[Row]:
        """Each column starts with its name."""
        cells = {column[0]: column[1:] for column in columns}
        blank = [""] * max(map(len, cells.values()), default=0)
        values = (_parsed(cells.get(name, blank), kind) for name, kind in self.columns.items())
        make: Any = self.row
        if hasattr(make, "_fields"):  # a named tuple's own constructor takes twice as long
            return list(map(tuple.__new__, repeat(make), zip(*values, strict=True)))  # type: ignore[arg-type]
        return list(map(make, *values))

    def with_text_columns(self, header: Sequence[str]) -> "Schema[Any]":
        """With those of these columns that it lacks, as text."""
        further = {name: str for name in header if name not in self.columns}
        return Schema.of_columns(self.file, {**self.columns, **further}, self.digits) if further else self

    def arrow_schema(self) -> "pyarrow.Schema":
        import pyarrow  # slow to import

        return pyarrow.schema({name: _TYPES[kind][2] for name, kind in self.columns.items()})

    def read_arrow(self, folders: Sequence[Folder]) -> tuple["pyarrow.Table", list[int]]:
        """The rows of all these folders, with null for each blank; and how many each has. Quicker than `read`."""
        from pyarrow import concat_tables

        paths = (folder / self.file for folder in folders)
        files = [_header_and_body(path) for path in paths]
        alike = groupby((file for file in files if file[1]), itemgetter(0))  # by header; Arrow is slow to begin a file
        texts = (b"".join([header, b"\n", *(body for _, body in own)]) for header, own in alike)
        table = concat_tables([self.arrow_schema().empty_table(), *map(self._parsed_by_arrow, texts)])
        return table, [sum(unquoted.count(b"\n") for unquoted in body.split(b'"')[::2]) for _, body in files]

    def _parsed_by_arrow(self, text: bytes) -> "pyarrow.Table":
        from pyarrow import BufferReader, compute, csv, table

        schema = self.arrow_schema()
        wanted = {"column_types": schema, "include_columns": schema.names, "include_missing_columns": True}
        options = csv.ConvertOptions(null_values=[""], strings_can_be_null=True, **wanted)
        parsing = csv.ParseOptions(newlines_in_values=b'"' in text, ignore_empty_lines=False)
        read = csv.read_csv(BufferReader(text), csv.ReadOptions(use_threads=False), parsing, options)
        if b"'" not in text:
            return read
        unguarded = partial(compute.replace_substring_regex, pattern="^'", replacement="", max_replacements=1)
        return table(
            [unguarded(column) if column.type == "string" else column for column in read.columns], schema=schema
        )


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = DIGITS) -> str:
    """Numbers keep `digits` significant digits; None and NaN are blank; text is never a formula."""

    def cells(column: Sequence[Any]) -> Iterable[str]:
        if set(map(type, column)) == {float}:
            return _numbers(np.array(column), digits).tolist()
        return _once_each(partial(_cell, digits=digits), column)

    columns = ([_cell(column[0]), *cells(column[1:])] for column in zip(header, *rows, strict=True))
    return "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def _cell(value: Any, digits: int = DIGITS) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.{digits}g}" if math.isfinite(value) else ""
    if isinstance(value, str):
        text = f"'{value}" if value.startswith(_GUARDED) or value.lstrip().startswith(_GUARDED) else value
        return '"' + text.replace('"', '""') + '"' if _QUOTED.search(text) else text
    return "" if value is None else str(value).lower()


def _lines(columns: Sequence[np.ndarray], digits: int) -> Iterable[str]:
    """The columns of floats are formatted together, since they share many values."""
    numbers = iter(_numbers(np.array([each for each in columns if each.dtype.kind == "f"]), digits).tolist())

    def cells(column: np.ndarray) -> Iterable[str]:
        if column.dtype.kind == "f":
            return next(numbers)
        if column.dtype.kind == "M":
            return map(_day, column.astype("datetime64[D]").astype(np.int64).tolist())
        if len(column) and (column == column[0]).all():
            return [_cell(column[:1].tolist()[0], digits)] * len(column)
        return _once_each(partial(_cell, digits=digits), column.tolist())

    return map(",".join, zip(*map(cells, columns), strict=True))


@lru_cache(maxsize=1 << 16)
def _day(since_1970: int) -> str:
    return str(date(1970, 1, 1) + timedelta(since_1970))


def _numbers(values: np.ndarray, digits: int) -> np.ndarray:
    """The cells of an array of floats, formatted all at once, and each distinct value once."""
    known = np.isfinite(values)
    distinct, places = np.unique(values[known] + 0.0, return_inverse=True)
    texts = np.array((f"%.{digits}g," * len(distinct) % tuple(distinct.tolist())).split(","), object)
    chosen = np.full(values.shape, len(distinct))  # the last of the texts is blank
    chosen[known] = places
    return texts[chosen]


def _header_and_body(path: Path) -> tuple[bytes, bytes]:
    """Each line of the body has its end. Both are empty where there is no file."""
    header, _, body = (written_bytes(path) if path.exists() else b"").partition(b"\n")
    return header, body + b"\n" if body and not body.endswith(b"\n") else body


def _columns_of(text: str) -> Iterable[Sequence[str]]:
    """A table with no quotes, as nearly all are, is split at its commas in one go."""
    lines = text.removesuffix("\n").split("\n")
    if '"' in text or "\r" in text or len(commas := set(map(str.count, lines, repeat(",")))) > 1:
        return zip(*csv.reader(io.StringIO(text, newline="")), strict=True)
    cells, width = ",".join(lines).split(","), commas.pop() + 1
    return (cells[column::width] for column in range(width))


def grouped(rows: Iterable[Row], *columns: str) -> dict[Any, list[Row]]:
    """Rows by their value in one column, or by the tuple of their values in several."""
    parts: dict[Any, list[Row]] = {}
    for key, run in groupby(rows, attrgetter(*columns)):
        parts.setdefault(key, []).extend(run)
    return parts


def _parsed(cells: Sequence[str], kind: Any) -> Iterable[Any]:
    parse, blank, _ = _TYPES[kind]
    return map({cell: parse(cell) if cell else blank for cell in set(cells)}.__getitem__, cells)


def _once_each(convert: Callable[[Any], Any], values: Sequence[Any]) -> Iterable[Any]:
    """`map`, converting each distinct value once: dates, names and counts repeat."""
    return map({value: convert(value) for value in set(values)}.__getitem__, values)
