"""CSV and other delimited text: how a file is encoded and separated, and its lines a block at a time."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice

import numpy as np

from surto.ingest.formats.errors import damaged, long_cell, too_many_rows
from surto.ingest.formats.parser import Parser
from surto.ingest.formats.table import HEADER_ROWS, SAMPLE_ROWS, Block, Chunks, Table, find_header, headed
from surto.ingest.notes import NotData
from surto.ingest.source import MAX_ROWS, Source
from surto.support.errors import InputError
from surto.support.text import decoder, detect_encoding

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
MAX_LINE = 1_000_000  # characters; a column for each day of sixty years takes a quarter of this


def read_delimited(name: str, chunks: Chunks, source: Source) -> Table:
    head = next(chunks(), b"")
    encoding = source.encoding or detect_encoding(head)
    text = _unix_newlines(decoder(encoding).decode(head))
    _check_is_table(name, text)
    lines = text.split("\n", HEADER_ROWS + SAMPLE_ROWS)[: HEADER_ROWS + SAMPLE_ROWS]
    if long := next((at for at, line in enumerate(lines, 1) if len(line.rstrip("\0")) > MAX_LINE), None):
        raise _long_row(name, long)
    text = "\n".join(lines).replace("\0", "")
    text = text if len(text) <= MAX_LINE else text[: text.rfind("\n", 0, MAX_LINE + 1) + 1]
    declared = re.match(r'"?sep=(.)"?\s*\n', text)
    needless = [mark for mark in SEPARATORS if mark not in text][1:]  # they would all give the same rows
    marks = declared[1] if declared else [mark for mark in SEPARATORS if mark not in needless]
    trials = {mark: _first_rows(text, mark) for mark in marks}
    headers = {mark: find_header(rows, source) for mark, (rows, _) in trials.items()}
    separator = max(trials, key=lambda mark: (headers[mark][1][:2], _regularity(trials[mark][0], headers[mark][0])))
    (rows, ends), at = trials[separator], headers[separator][0]
    form = f"text in {encoding}, separated by {SEPARATORS.get(separator, repr(separator))}"

    def blocks(columns: Sequence[int]) -> Iterator[Block]:
        _count_rows(name, chunks)
        parser = Parser(name, separator, len(table.header), columns, ends[at] + 1)
        for piece in _whole_lines(name, chunks, encoding, skip=ends[at]):
            yield parser.parse(piece)
        table.notes[:], table.remarks[:] = parser.notes(), parser.remarks
        table.flaws.update(parser.flaws)

    if not rows and text.strip():
        raise long_cell(name, 1)
    table = replace(headed(name, form, rows, at, blocks), encoding=encoding)
    return table


def _count_rows(name: str, chunks: Chunks) -> None:
    """Refuse too many rows or bytes before any is parsed, which takes tens of times as long as counting."""
    count = 0
    for chunk in chunks():
        content = np.frombuffer(chunk, np.uint8)
        ends = np.count_nonzero(content == ord("\n")) or np.count_nonzero(content == ord("\r"))
        if (count := count + int(ends)) > MAX_ROWS + HEADER_ROWS:
            raise too_many_rows(name)


def _whole_lines(name: str, chunks: Chunks, encoding: str, skip: int) -> Iterator[str]:
    """The text after the first lines, in pieces that end where a row ends."""
    decode, rest = decoder(encoding).decode, ""
    with closing(chunks()) as stream:  # type: ignore[type-var]
        for chunk in stream:
            text = rest + decode(chunk)
            held = "\r" * min(len(text) - len(text.rstrip("\r")), 2)  # its line feed may come with the next chunk
            text = _unix_newlines(text[: len(text) - len(held)])
            while skip and "\n" in text:
                text, skip = text.partition("\n")[2], skip - 1
            cut = text.rfind("\n") + 1
            if '"' in text and text.count('"', 0, cut) % 2:
                cut = text.rfind("\n", 0, text.rfind('"', 0, cut)) + 1 or cut
            if cut:
                yield text[:cut]
            rest = text[cut:] + held
            if len(rest) > MAX_LINE:
                raise damaged(name, "it has zeros in place of text") if "\0" * 512 in rest else _long_row(name, None)
    if (rest := _unix_newlines(rest + decode(b"", True)).rstrip("\x1a\0 ")) and not skip:
        yield rest


def _long_row(name: str, row: int | None) -> InputError:
    where = f"{name}, row {row:,}: the line" if row else f"{name}: a line"
    return InputError(f"{where} is over {MAX_LINE:,} characters long, the limit. Give each row a line of its own.")


def _unix_newlines(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _first_rows(text: str, separator: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and the line on which each ends."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, ends = [], []
    try:
        for row in islice(reader, HEADER_ROWS + SAMPLE_ROWS):
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:
        pass  # a cell too long for any table: the separator is another, or reading will name the row
    return rows, ends


def _regularity(rows: list[list[str]], at: int) -> int:
    return sum(len(row) == len(rows[at]) > 1 for row in rows[at:])


def _check_is_table(name: str, text: str) -> None:
    start = text.lstrip("\ufeff \t\n\0")[:200].lower()
    if re.match(r"<[!?a-z]", start):
        raise NotData(f"{name} is a web page or XML, not a table. Save the data as CSV or xlsx, or use their address.")
    if start.startswith("version https://git-lfs"):
        raise NotData(f"{name} is a Git LFS pointer, not the data. Run `git lfs pull`.")
    visible = text[:4000].replace("\0", "")  # DATASUS pads cells with NULs
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", visible)) > 1 + len(visible) / 100:
        raise NotData(f"{name} is not text, a workbook, Parquet, dBase, gz or zip. Get the data as CSV or xlsx.")
