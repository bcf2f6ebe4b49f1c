"""The cells of a TabNet export, checked against its own totals."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surto.ingest.formats.table import Table
from surto.ingest.headers import week_number
from surto.ingest.layouts.columns import Columns
from surto.ingest.layouts.places import plain_label
from surto.ingest.layouts.tabnet_heading import label_column
from surto.ingest.layouts.tabnet_places import are_places
from surto.ingest.notes import NotData
from surto.ingest.numbers import are_numbers, parse_numbers
from surto.ingest.source import Source
from surto.support.arrays import Flags, Floats
from surto.support.errors import InputError
from surto.support.messages import Message
from surto.support.text import fold


@dataclass(frozen=True)
class Grid:
    """The cells without their totals, turned so that each column is a week."""

    corner: str  # the heading of the file's column of labels
    axis: str  # what the rows are
    labels: list[str]
    weeks: list[int | None]  # None is a column of cases whose week is unknown
    cells: Floats
    footnotes: list[str]
    intact: bool  # the cells add up to the totals
    cut_off: bool  # it has a title, and stops before its totals and its footnotes

    @property
    def subtotals(self) -> Flags:
        """The rows that have others nested within them, which have more dots before their labels."""
        return np.diff([len(label) - len(label.lstrip(".\u2026")) for label in self.labels], append=0) > 0


def read_grid(columns: Columns, source: Source) -> Grid:
    table, label = columns.table, label_column(columns.table)
    weeks_across = any(week_number(name) is not None for name in table.header)
    if week_number(table.header[label]) is not None:
        raise InputError(f"{table.name} has a column for each week, and none that names its rows. Add one of places.")
    counts = [at for at in range(len(table.header)) if at != label and _holds_counts(table, at, weeks_across)]
    down, numbers, cells, footnotes = _rows(columns, source, label, counts)
    across, axis = [plain_label(table.header[at]) for at in counts], table.header[label]
    columns.notes += (doubts := _discrepancies(table, across, down, cells, numbers))
    cut_off = bool(table.title and weeks_across and not any(footnotes) and not any(map(_is_total, down)))
    if not weeks_across:
        across, down, cells = down, across, cells.T
        axis = re.sub(r"Semana.*?( e |$)", "", table.title.partition(" por ")[2].partition("\n")[0])
    weeks = [at for at, name in enumerate(across) if not _is_total(name)]
    rows = [at for at, name in enumerate(down) if not _is_total(name) or len(down) == 1]
    numbered = [week_number(across[at]) for at in weeks]
    labels, cells = [down[at] for at in rows], cells[rows][:, weeks]
    return Grid(table.header[label], axis, labels, numbered, cells, footnotes, not doubts, cut_off)


def holds_only_counts(table: Table) -> bool:
    """Whether it is surely TabNet's, with no column beside the counts in which an office could have named people."""
    label = label_column(table)
    weeks_across = any(week_number(name) is not None for name in table.header)
    others = (at for at in range(len(table.header)) if at != label and table.sampled(at))
    known = (
        re.search(r"Per[ií]odo ?:", table.title)
        or not weeks_across
        or are_places(table.header[label], table.sampled(label))
    )
    return bool(known) and all(_holds_counts(table, at, weeks_across) for at in others)


def _holds_counts(table: Table, at: int, weeks_across: bool) -> bool:
    name = table.header[at]
    if weeks_across:
        return week_number(name) is not None or _is_total(name) or bool(re.search(r"\b(ign|branco)", fold(name)))
    return bool(name and table.sampled(at)) and are_numbers(table.sampled(at)) and not name.startswith("Unnamed")


def _rows(
    columns: Columns, source: Source, label: int, counts: list[int]
) -> tuple[list[str], np.ndarray, Floats, list[str]]:
    """The label, the number in the file and the cells of each row down to the totals, and the footnotes."""
    table = columns.table
    blocks = list(table.blocks(sorted({label, *counts})))
    table.require_whole()
    table.notes.clear()  # its footnotes are short rows; the totals show whether any cell was lost
    empty = NotData(f"{table.name} has no rows of data below its header.")
    if not counts or not any(len(block.rows) for block in blocks):
        raise empty
    numbers = np.concatenate([block.rows for block in blocks])
    labels = [plain_label(text) for block in blocks for text in block.cells[label].to_pylist()]
    coded = pa.concat_arrays([block.cells[at] for at in counts for block in blocks]).dictionary_encode()
    codes, texts = coded.indices.to_numpy().reshape(len(counts), -1).T, coded.dictionary.to_pylist()
    values, bad = parse_numbers(coded.dictionary, source.decimal, table.name, columns.guess)
    dashes = np.array([text.strip() in ("-", "\N{EN DASH}") for text in texts], dtype=bool)
    filled = (~np.isnan(values) | dashes)[codes].any(axis=1) & (np.array(labels) != table.header[label])
    ends = [at for at in np.flatnonzero(filled) if _is_total(labels[at])]
    # A table that was sorted by its totals has them first.
    if not (rows := np.flatnonzero(filled[: ends[-1] + 1 if ends and 2 * ends[-1] >= filled.sum() else None])).size:
        raise empty
    if (wrong := np.argwhere((bad | (values < 0) | (values % 1 > 0))[codes[rows]])).size:
        row, column = rows[wrong[0, 0]], wrong[0, 1]
        raise InputError(
            f"{table.name}, row {numbers[row]:,}: {texts[codes[row, column]][:60]!r} under "
            f"{table.header[counts[column]]!r} is not a count of cases. Export the table again, with counts."
        )
    below = (" ".join([labels[at], *(texts[code] for code in codes[at])]).strip() for at in np.flatnonzero(~filled))
    footnotes = [*table.remarks, *below]  # a separator within one splits it over several cells
    return [labels[at] for at in rows], numbers[rows], np.nan_to_num(values)[codes[rows]], footnotes


def _discrepancies(table: Table, across: list[str], down: list[str], cells: Floats, rows: np.ndarray) -> list[Message]:
    """Where the cells do not add up to TabNet's own totals, the file was cut off or edited."""
    column, row = (np.array([_is_total(name) for name in names]) for names in (across, down))
    differ = np.zeros(len(down), dtype=bool)
    if column.any() and not column.all():
        differ = cells[:, ~column].sum(axis=1) != cells[:, column][:, 0]
    if row.any() and not row.all():
        outermost = np.array([not name.startswith((".", "\u2026")) for name in down]) & ~row
        differ |= row & (cells != cells[outermost].sum(axis=0)).any(axis=1)
    found = (
        [Message.of("totals_differ", file=table.name, count=int(differ.sum()), row=int(rows[differ][0]))]
        if differ.any()
        else []
    )
    if table.title and len(down) > 1 and not row.any():
        found.append(Message.of("no_total", file=table.name, row=int(rows[-1])))
    return found


def _is_total(label: str) -> bool:
    return label.lower() == "total"
