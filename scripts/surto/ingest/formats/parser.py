"""Lines of delimited text as cells: by Arrow where a block is regular, and row by row where it is not."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.csv

from surto.ingest.formats.errors import damaged, long_cell
from surto.ingest.formats.table import Block, Flaw, Flawed, block_of, is_remark
from surto.support.errors import InputError
from surto.support.messages import Message

MAX_MISFITS = 100_000  # rows that have one cell, or more than the header
MAX_REMARKS = 200  # footnotes that are kept
LAST_LINES = 100  # of a block. They are parsed apart, so that footnotes do not slow down the rows above them
_ZEROED_SECTOR = re.compile("\0{512}\0*+(?=.)", re.DOTALL)  # a disk's sector or more, as a failed copy leaves


@dataclass
class Parser:
    name: str
    separator: str
    width: int
    columns: Sequence[int]
    line: int  # the number of the next one
    flaws: dict[Flaw, Flawed] = field(default_factory=dict)
    misfits: int = 0
    remarks: list[str] = field(default_factory=list)

    def parse(self, text: str) -> Block:
        count = text.count("\n") + (not text.endswith("\n"))
        if "\0" in text:
            text = self._without_nuls(text)
        blank = not text.strip(f"{self.separator}\n")
        block = block_of([], [], self.columns) if blank else self._regular(text, count)
        if not block and count > 2 * LAST_LINES:
            body = text.rsplit("\n", LAST_LINES)[0] + "\n"
            if body.count('"') % 2 == 0 and (first := self._regular(body, body.count("\n"))):
                self.line += len(first.rows)
                return _joined(first, self.parse(text[len(body) :]))
        block = block or self._irregular(text)
        self.line += count
        return block

    def notes(self) -> list[Message]:
        if Flaw.LONG_ROWS in self.flaws and self.flaws[Flaw.LONG_ROWS].count > max(self.line / 10, 1):
            raise self._too_many_long()
        return [
            Message.of(flaw.value, file=self.name, count=rows.count, row=rows.first_row)
            for flaw, rows in self.flaws.items()
        ]

    def _note(self, flaw: Flaw, row: int, count: int = 1) -> None:
        self.flaws.setdefault(flaw, Flawed(row)).count += count

    def _without_nuls(self, text: str) -> str:
        if hole := _ZEROED_SECTOR.search(text):
            row = self.line + text.count("\n", 0, hole.start())
            raise damaged(self.name, f"from row {row:,}, {len(hole[0]):,} bytes are zeros in place of text")
        self._note(Flaw.NUL_BYTES, self.line + text.count("\n", 0, text.index("\0")), text.count("\0"))
        return text.replace("\0", "")

    def _regular(self, text: str, count: int) -> Block | None:
        if not text.endswith("\n"):
            return None
        names = [str(column) for column in range(self.width)]
        kept = {names[column]: pa.string() for column in self.columns}
        content = text.encode(errors="replace")
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(content),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
                pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=kept, include_columns=list(kept), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        if len(table) != count or ' "' in text:  # Arrow takes a quote after a space for part of the cell
            return None
        cells = {column: table[names[column]].combine_chunks() for column in self.columns}
        return Block(cells, np.arange(self.line, self.line + count, dtype=np.int32))

    def _irregular(self, text: str) -> Block:
        rows, numbers = [], []
        for number, row, last in self._rows(text):
            fits = len(row) >= self.width and not "".join(row[self.width :]).strip()
            if last and not text.endswith("\n") and self._is_cut_off(row, text):
                self._note(Flaw.CUT_OFF, number)
            elif not fits and (len(row) > self.width or is_remark(row)):
                self._leave_out(row, number)
            else:
                if not fits:
                    self._note(Flaw.SHORT_ROWS, number)
                    self.misfits += len(row) == 1
                rows.append(row)
                numbers.append(number)
            if self.misfits > MAX_MISFITS:
                raise self._too_many_long() if len(row) > self.width else self._too_many_short(number)
        return block_of(rows, numbers, self.columns)

    def _rows(self, text: str) -> Iterator[tuple[int, list[str], bool]]:
        """Each row's number, its cells, and whether it is the last."""
        stream = io.StringIO(text)
        reader, number = csv.reader(stream, delimiter=self.separator, skipinitialspace=True), self.line
        try:
            for row in reader:
                if self.line + reader.line_num > number + 1 and _swallows_rows(row, self.separator, self.width):
                    raise csv.Error
                if row:
                    yield number, row, stream.tell() == len(text)
                number = self.line + reader.line_num
        except csv.Error:
            if self.line + reader.line_num == number + 1:
                raise long_cell(self.name, number) from None
            raise InputError(f"{self.name}, row {number:,}: a quote is opened and never closed.") from None

    def _is_cut_off(self, row: list[str], text: str) -> bool:
        """Whether a last row with no line end lacks cells that the others have, or a closing quote."""
        short = len(row) < self.width and Flaw.SHORT_ROWS not in self.flaws
        return (short or text.rpartition("\n")[2].count('"') % 2 == 1) and not is_remark(row)

    def _leave_out(self, row: list[str], number: int) -> None:
        self.misfits += 1
        if not is_remark(row):
            self._note(Flaw.LONG_ROWS, number)
        elif len(self.remarks) < MAX_REMARKS and (remark := self.separator.join(row).strip(f"{self.separator} ")):
            self.remarks.append(remark)

    def _too_many_long(self) -> InputError:
        rows = self.flaws.get(Flaw.LONG_ROWS, Flawed(self.line))
        return InputError(
            f"{self.name}: {rows.count:,} rows have more cells than the header, the first at row {rows.first_row:,}. "
            f"Put quotes round cells that hold {self.separator!r}, or name every column."
        )

    def _too_many_short(self, row: int) -> InputError:
        return InputError(
            f"{self.name} is not one table: by row {row:,}, over {MAX_MISFITS:,} rows, the limit, lack the header's "
            f"{self.width} cells. Part the cells of every row by {self.separator!r}."
        )


def _joined(first: Block, second: Block) -> Block:
    cells = {at: pa.concat_arrays([own, second.cells[at]]) for at, own in first.cells.items()}
    return Block(cells, np.concatenate([first.rows, second.rows]))


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a quoted cell holds lines that look like rows, as it does when its quote is never closed."""
    return any(line.count(separator) >= max(width - 1, 1) for cell in row for line in cell.split("\n")[1:])
