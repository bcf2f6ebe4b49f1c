"""Result tables as UTF-8 CSV. Steps that run once a region use this, since pandas is slow to import."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from surto.files import write_text

# A spreadsheet runs a cell that starts with one of these; a leading apostrophe makes it text.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


def format_table(header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 10) -> str:
    """CSV text. Numbers keep `digits` significant digits; None and NaN are blank; text is never a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_cell(name, digits) for name in header)
    writer.writerows([_cell(value, digits) for value in row] for row in rows)
    return text.getvalue()


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 10) -> None:
    write_text(path, format_table(header, rows, digits))


def read_table(path: Path) -> list[dict[str, str]]:
    """The rows of a table from `write_table`, with its text as it was given."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = ([cell.removeprefix("'") for cell in row] for row in csv.reader(file))
    return [dict(zip(header, row, strict=True)) for row in rows]


def numbers(rows: Iterable[dict[str, str]], column: str) -> list[float]:
    """One column of a table, with NaN for blanks."""
    return [float(row[column] or "nan") for row in rows]


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.{digits}g}" if math.isfinite(value) else ""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_GUARDED) or value.lstrip().startswith(_GUARDED) else value
    text = "" if value is None else str(value)
    return text.lower() if text in ("True", "False") else text
