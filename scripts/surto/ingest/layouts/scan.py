"""One pass over a table, which keeps the rows of the places that are wanted."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surto.data.ledger import Fate
from surto.data.places import Region, cell_key
from surto.ingest.dates import ORDERS, read_date, week_end
from surto.ingest.formats.table import Block, Flaw, is_remark
from surto.ingest.headers import week_number
from surto.ingest.layouts.columns import PLACES, TIMES, Columns
from surto.ingest.layouts.places import Key, place_of, places_of
from surto.ingest.notes import listed
from surto.ingest.numbers import digits, is_blank
from surto.ingest.source import MAX_ROWS
from surto.support.arrays import Flags
from surto.support.errors import InputError

Wanted = Callable[[Region], bool]


@dataclass(frozen=True)
class Coded:
    """A column as its distinct texts, and each row's position among them."""

    texts: pa.Array
    codes: np.ndarray

    def flags(self, test: Callable[[str], bool]) -> np.ndarray:
        return np.array([test(text) for text in self.texts.to_pylist()], dtype=bool)[self.codes]

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])].as_py()


@dataclass
class Scan:
    places: list[Region]  # all of the table's, wanted or not
    dated: set[int]  # those that have a row with a date: the rest are blanks and footnotes
    times: list[str]  # all distinct texts of the date, likewise
    place: np.ndarray  # of each row that was kept, as a position in `places`
    time: np.ndarray
    rows: np.ndarray
    cells: dict[int, list[pa.Array]]
    partial: set[int]  # the places that are not wanted, of which only the last rows are kept
    unselected: float  # the cases of the rows that the config's `where` leaves out

    def column(self, at: int) -> Coded:
        coded = pa.chunked_array(self.cells[at], pa.dictionary(pa.int32(), pa.string())).combine_chunks()
        return Coded(coded.dictionary, coded.indices.to_numpy())


def scan(columns: Columns, wanted: Wanted | None) -> Scan:
    """Rows are dropped only from published layouts. Of any other table, every row helps to show how it is written."""
    table, roles = columns.table, columns.roles
    naming = [role for role in PLACES if role in roles]
    timing = [roles[role] for role in TIMES if role in roles]
    kept = {at for role, at in roles.items() if role not in (*PLACES, *TIMES)} | {
        *columns.verdicts,
        *columns.results,
        *columns.coded.values(),
        *columns.traits.values(),
    }
    kept |= set() if columns.layout or columns.shape == "reports" else {0}  # a line of totals is labelled there
    sieve = _Sieve(columns, wanted) if wanted and columns.layout and not columns.layout.weekly else None
    keys: dict[tuple[str, ...], int] = {}
    times: dict[tuple[str, ...], int] = {}
    days = np.zeros((0, len(ORDERS)), np.int32)
    dated: set[int] = set()
    place, time, rows, count, unselected = [], [], [], 0, 0.0
    cells: dict[int, list[pa.Array]] = {at: [] for at in kept}
    for block in table.blocks(sorted({*roles.values(), *kept, *columns.where})):
        if (count := count + len(block.rows)) > MAX_ROWS:
            raise InputError(f"{table.name} has over {MAX_ROWS:,} rows, the limit. Split it by region.")
        block = _where(block, {at: own for at, own in columns.where.items() if at not in columns.selected})
        if columns.selected:
            unselected += _cases_in(block, columns)
            block = _where(block, {at: columns.where[at] for at in columns.selected})
            unselected -= _cases_in(block, columns)
        here = _numbered(block, [roles[role] for role in naming], keys)
        when = _numbered(block, timing, times)
        days = np.vstack([days, *(_readings(parts) for parts in islice(times, len(days), None))])
        dated.update(np.unique(here[days.max(axis=1)[when] > 0]).tolist())
        if sieve:
            sieve.meet(naming, keys, dated)
        keep = sieve.rows(here, days, when) if sieve else np.arange(len(here))
        place.append(here[keep])
        time.append(when[keep])
        rows.append(block.rows[keep])
        for at in kept:
            cells[at].append((block.cells[at].take(keep) if sieve else block.cells[at]).dictionary_encode())
    if columns.layout or columns.shape in ("line list", "reports"):  # its totals would be short
        table.require_whole()
    if columns.where and not keys:
        asked = " and ".join(f"{table.header[at]} {listed(map(repr, sorted(v)))}" for at, v in columns.where.items())
        raise InputError(f"No row of {table.name} has {asked}. Check the file, and the spelling of any `where`.")
    named = [Key(zip(naming, key, strict=True)) for key in keys]
    blank = {role for role in naming if all(is_blank(key[role].strip()) or key[role] == "0" for key in named)}
    if blank and not columns.layout:
        named = [{role: cell for role, cell in key.items() if role not in blank} for key in named]
        columns.roles = {role: at for role, at in roles.items() if role not in blank}
    places = places_of(named, sieve.places if sieve else [place_of(key, columns) for key in named], columns)
    joined = [np.concatenate([np.zeros(0, np.int32), *pieces]) for pieces in (place, time, rows)]
    whole = {places[at].id for at in np.flatnonzero(sieve.keep)} if sieve else set()
    partial = {at for at, each in enumerate(places) if sieve and each.id not in whole}
    return Scan(places, dated, list(map(_time, times)), joined[0], joined[1], joined[2], cells, partial, unselected)


def remark_rows(columns: Columns, scanned: Scan) -> Flags:
    """The rows that are footnotes, totals, the header again, or, in a line list, blank."""
    header = columns.table.header
    remark = np.array([bool(text) and (is_remark([text]) or text in header) for text in scanned.times])[scanned.time]
    remark |= np.array([place.kind == "total" for place in scanned.places])[scanned.place]
    if 0 in scanned.cells:
        first = scanned.column(0)
        remark |= first.flags(lambda text: bool(text.strip()) and is_remark([text]))
        if columns.shape == "line list":
            nowhere = np.array([not place.name for place in scanned.places])[scanned.place]
            remark |= nowhere & first.flags(lambda text: not text.strip())
    return remark


def unread_cases(columns: Columns, scanned: Scan) -> dict[Fate, float]:
    """Those of the rows that were not kept. In a list, a row with too many cells is one."""
    long = None if columns.quantities else columns.table.flaws.get(Flaw.LONG_ROWS)
    return {Fate.NOT_SELECTED: scanned.unselected, Fate.UNREADABLE: long.count if long else 0}


class _Sieve:
    """Keeps a place if it is wanted, or if it lies within one that is wanted and has shown no rows of its own.

    Of the others it keeps the latest row, whose running total says how many cases the file holds.
    """

    def __init__(self, columns: Columns, wanted: Wanted) -> None:
        self.columns, self.wanted = columns, wanted
        self.places: list[Region] = []
        self.chains: list[list[tuple[str, bool]]] = []
        self.keep = np.zeros(0, dtype=bool)

    def rows(self, here: np.ndarray, days: np.ndarray, when: np.ndarray) -> np.ndarray:
        keep = self.keep[here]
        for order in {each.tobytes(): each for each in days.T}.values() if len(here) else ():
            latest = np.ones(len(self.keep), days.dtype)
            np.maximum.at(latest, here, order[when])
            keep |= order[when] == latest[here]
        return np.flatnonzero(keep)

    def meet(self, naming: Sequence[str], keys: Collection[tuple[str, ...]], dated: set[int]) -> None:
        if len(keys) > len(self.chains):
            for key in islice(keys, len(self.chains), None):
                region = place_of(Key(zip(naming, key, strict=True)), self.columns)
                self.places.append(region)
                self.chains.append(
                    [(step.id, not step.id or self.wanted(step)) for step in (region, *region.ancestors)]
                )
            seen = {self.chains[at][0][0] for at in dated}
            self.keep = np.array([self._needed(chain, seen) for chain in self.chains])

    @staticmethod
    def _needed(chain: list[tuple[str, bool]], seen: set[str]) -> bool:
        for position, (name, wanted) in enumerate(chain):
            if position and name in seen:
                return False
            if wanted:
                return True
        return False


def _time(parts: Sequence[str]) -> str:
    """The cell of a date, or those of a year and a week, as one text."""
    return " ".join(str(week_number(part) or (digits(part) if len(parts) > 1 else part)) for part in parts).strip()


def _readings(parts: Sequence[str]) -> list[int]:
    """The ordinal of its date in each order of day and month, or 0."""
    text = _time(parts)
    days = read_date(text) if any(read_date(text)) else (week_end(text),) * len(ORDERS)
    return [day.toordinal() if day else 0 for day in days]


def _cases_in(block: Block, columns: Columns) -> float:
    """A row is a case, unless there is a column of them."""
    if (at := columns.roles.get("new_cases", columns.roles.get("cases"))) is None:
        return len(block.rows)
    counted = block.cells[at].value_counts().to_pylist()
    return sum(int(text) * each["counts"] for each in counted if (text := digits(each["values"].strip())).isdecimal())


def _where(block: Block, where: Mapping[int, set[str]]) -> Block:
    for at, values in where.items():
        accepted = [text for text in block.cells[at].unique().to_pylist() if _accepted(text, values)]
        keep = pc.indices_nonzero(pc.is_in(block.cells[at], pa.array(accepted, pa.string()))).to_numpy()
        block = Block({column: cells.take(keep) for column, cells in block.cells.items()}, block.rows[keep])
    return block


def _accepted(text: str, values: set[str]) -> bool:
    return bool({cell_key(text), cell_key(digits(text))} & values) or ("" in values and is_blank(text.strip()))


def _numbered(block: Block, columns: Sequence[int], known: dict[tuple[str, ...], int]) -> np.ndarray:
    """Each row's number in `known`, by its cells in these columns. New combinations are added."""
    if not columns or not len(block.rows):
        return np.full(len(block.rows), known.setdefault((), 0) if len(block.rows) else 0, dtype=np.int32)
    coded = pc.binary_join_element_wise(*(block.cells[at] for at in columns), "\x1f").dictionary_encode()
    keys = (tuple(text.split("\x1f", len(columns) - 1)) for text in coded.dictionary.to_pylist())
    return np.array([known.setdefault(key, len(known)) for key in keys], dtype=np.int32)[coded.indices.to_numpy()]
