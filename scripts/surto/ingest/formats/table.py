"""A table of text, whatever file it came from, and how its header is found."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from functools import cache
from itertools import islice

import numpy as np
import pyarrow as pa

from surto.ingest.dates import date_columns
from surto.ingest.formats.errors import MAX_COLUMNS, too_many_columns
from surto.ingest.headers import meaning
from surto.ingest.list_headers import list_field
from surto.ingest.notes import NotData
from surto.ingest.source import Source
from surto.support.errors import InputError
from surto.support.messages import Message
from surto.support.text import fold

Chunks = Callable[[], Iterator[bytes]]  # each call reads a file from its start

HEADER_ROWS = 60  # the header is among the first rows
SAMPLE_ROWS = 500  # after the header, from which the layout is detected

_REMARK = re.compile(
    r"[*(`]|#(?!###|N/[AD]|\w+[!?]|DIV/0)"  # those are a spreadsheet's errors, in a row of data
    r"|(fontes?|sources?|notas?|notes?|obs|observa\w+|legenda|elabora\w+|atualiza\w+|updated|gerado|generated"
    r"|(sub)?tota(l|is)|soma|m[eé]dia)\b|\D+:",
    re.IGNORECASE,
)


class Flaw(StrEnum):
    """What can be wrong with rows of a text file that is read all the same. Each is also the code of its message."""

    CUT_OFF = auto()  # the last row, which is left out
    SHORT_ROWS = auto()  # they are padded
    LONG_ROWS = auto()  # they are left out
    NUL_BYTES = auto()


@dataclass
class Flawed:
    first_row: int
    count: int = 0


@dataclass(frozen=True)
class Block:
    """Some columns of some rows, with each row's number in the file."""

    cells: dict[int, pa.Array]
    rows: np.ndarray


@dataclass(frozen=True)
class Table:
    name: str
    form: str  # the format, and the encoding and separator of a text file
    title: str  # what stands above the header, line by line
    header: list[str]
    sample: list[list[str]]  # the first rows that hold data, each as long as the header
    blocks: Callable[[Sequence[int]], Iterator[Block]]  # all rows, of the columns at these positions
    notes: list[Message] = field(default_factory=list)  # filled as the blocks are read
    flaws: dict[Flaw, Flawed] = field(default_factory=dict)  # likewise
    remarks: list[str] = field(default_factory=list)  # likewise: the first footnotes that the blocks leave out
    encoding: str = ""  # of a text file

    def sampled(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if row[column]]

    def require_whole(self) -> None:
        """Once the blocks are read, refuse a file that is cut off, in layouts whose totals would be too low."""
        if cut := self.flaws.get(Flaw.CUT_OFF):
            raise InputError(
                f"{self.name} is truncated: it is cut off in the middle of row {cut.first_row:,}. "
                "Fetch the file again; or delete that row to use the rows before it."
            )


def is_remark(cells: Sequence[str]) -> bool:
    """Whether a row is blank, a footnote or a line of totals."""
    filled = list(islice(filter(None, map(str.strip, cells)), 2))
    return not filled or bool(_REMARK.match(filled[0])) or (len(filled) == 1 and filled[0].count(" ") > 3)


def find_header(rows: Sequence[Sequence[str]], source: Source) -> tuple[int, tuple[bool, int, int]]:
    """The position of the row that is most like a header, and its score, by which separators are compared."""
    rows = [row[:MAX_COLUMNS] for row in rows[: HEADER_ROWS + 4]]
    named = {fold(name) for name in (*source.columns.values(), *source.where) if name}

    @cache
    def is_known(cell: str) -> bool:
        return fold(cell) in named or (not cell.isdigit() and bool(meaning(cell) or list_field(cell)))

    def likeness(position: int) -> tuple[bool, int, int]:
        filled = [cell for cell in rows[position] if cell.strip()]
        known = sum(map(is_known, filled[:200]))
        dates = date_columns(rows[position], rows[position + 1 : position + 4])
        return len(filled) > 1, known + len(dates), len(filled) if known or dates else min(len(filled), 2)

    scores = [likeness(position) for position in range(min(len(rows), HEADER_ROWS))]
    return max(enumerate(scores), key=lambda item: item[1], default=(0, (False, 0, 0)))


def headed(
    name: str, form: str, rows: Sequence[Sequence[str]], at: int, blocks: Callable[[Sequence[int]], Iterator[Block]]
) -> Table:
    """The table whose header is row `at` of these first rows."""
    if not any(cell.strip() for row in rows[at : at + 1] for cell in row):
        raise NotData(f"{name} is empty.")
    if len(rows[at]) > MAX_COLUMNS:
        raise too_many_columns(name)
    header = [" ".join(cell.replace("\ufeff", "").split()) for cell in rows[at]]
    body = (row for row in rows[at + 1 : at + 1 + SAMPLE_ROWS] if row != rows[at])
    sample = [padded([cell.strip() for cell in row], len(header)) for row in body if _holds_data(row)]
    return Table(name, form, "\n".join(" ".join(row).strip() for row in rows[:at]).strip(), header, sample, blocks)


def in_memory(name: str, form: str, rows: Sequence[list[str]], at: int, numbers: Sequence[int] = ()) -> Table:
    """The table whose header is row `at`. It is as wide as the widest of the first rows."""
    first = rows[: at + 1 + SAMPLE_ROWS]
    width = max(map(len, first), default=0)

    def blocks(columns: Sequence[int]) -> Iterator[Block]:
        yield block_of(rows[at + 1 :], (numbers or range(1, len(rows) + 1))[at + 1 :], columns)

    return headed(name, form, [padded(row, width) for row in first], at, blocks)


def block_of(rows: Sequence[Sequence[str]], numbers: Sequence[int], columns: Sequence[int]) -> Block:
    cells = {at: pa.array([row[at] if at < len(row) else "" for row in rows], pa.string()) for at in columns}
    return Block(cells, np.array(numbers, dtype=np.int32))


def padded(row: list[str], width: int) -> list[str]:
    return row[:width] + [""] * (width - len(row))


def cell_text(cell: object) -> str:
    """A typed cell as unambiguous text: ISO dates, and numbers with a decimal point."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)


def _holds_data(row: Sequence[str]) -> bool:
    return not is_remark(row) or sum(bool(cell.strip()) for cell in row) > 2
