"""A table's rows as numbers and dates, with a record of each row that could not be taken as it stood."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from surto.data.calendar import numbered_day
from surto.data.counts import PUBLISHED, by_place
from surto.data.ledger import Fate
from surto.ingest.layouts.columns import Columns
from surto.ingest.layouts.scan import Coded, Scan
from surto.ingest.notes import config_hint, quoted
from surto.ingest.numbers import decimal_number, parse_numbers
from surto.ingest.source import Source
from surto.support.arrays import Flags, Floats
from surto.support.errors import InputError
from surto.support.messages import Argument, Message
from surto.support.text import fold

_NOT_A_CASE = re.compile(r"descart|suspeit|negativ|investig|inconclus|discard|suspect|nao |^\d+$")
# The only words of a list that advice may repeat.
_A_CASE = re.compile(r"(caso )?(positiv[oae]|confirm(ad[oa]|ed)|reagente|detectavel)( laboratorial| clinico)?")


@dataclass
class Rows:
    """Arrays of one length: each row's place, day since 1970, number in the file, and values by role."""

    place: np.ndarray
    day: np.ndarray
    number: np.ndarray
    values: dict[str, Floats]
    places: int  # how many there are
    left_out: dict[Fate, Floats] = field(default_factory=dict)  # the sum of the `cases` of those rows, by place
    parts: dict[str, np.ndarray] = field(default_factory=dict)  # which part of a day's count it is, as by age band

    @property
    def cases(self) -> Floats:
        """The running total if there is one, or else the new cases."""
        roles = (role for role in ("cumulative_cases", "cases", "new_cases") if role in self.values)
        return self.values[role] if (role := next(roles, None)) else np.zeros(len(self.day))

    def book(self, fate: Fate, which: np.ndarray) -> None:
        """Enter these rows' cases in the ledger, before they are left out."""
        if (cases := np.nan_to_num(self.cases[which])).any():
            self.left_out[fate] = self.left_out.get(fate, 0) + by_place(self.place[which], cases, self.places)

    def keep(self, which: np.ndarray) -> None:
        """One array at a time, since they may take most of the memory."""
        if which.dtype == bool and which.all():
            return
        self.place, self.day, self.number = self.place[which], self.day[which], self.number[which]
        for columns in (self.values, self.parts):
            for role in columns:
                columns[role] = columns[role][which]

    def sort(self, *parts: np.ndarray) -> None:
        """By place, day and these parts. Rows that are alike keep their order."""
        key = (self.place.astype(np.int64) << 32) + self.day
        self.keep(np.lexsort((*parts, key)) if parts else np.argsort(key, kind="stable"))

    def again(self) -> Flags:
        """Whether each row has the place, the day and the parts of the one before."""
        same = np.arange(len(self.day)) > 0
        for column in (self.place, self.day, *self.parts.values()):
            same[1:] &= column[1:] == column[:-1]
        return same

    def merge(self, starts: np.ndarray, values: dict[str, Floats]) -> None:
        """Leave the first row of each group, with the group's values."""
        self.values = {}
        self.keep(starts)
        self.values = values

    def date(self, row: int) -> str:
        return str(numbered_day(self.day[row]))


@dataclass
class Flaws:
    """Notes on rows, kept by place so that a region's page tells of its own."""

    file: str
    found: dict[int, list[Message]] = field(default_factory=dict)

    def add(
        self,
        code: str,
        rows: Rows,
        which: Flags,
        cells: Coded | None = None,
        *,
        lost: Fate | None = None,
        dated: bool = True,
        **details: str,
    ) -> None:
        """Note the count of these rows and the first of them, with its text in `cells`. `lost` rows are booked."""
        if lost:
            rows.book(lost, which)
        flagged = np.flatnonzero(which)
        flagged = flagged[np.lexsort((rows.number[flagged], rows.place[flagged]))]
        cases = rows.values.get("new_cases", rows.values.get("cases"))
        for own in np.split(flagged, np.flatnonzero(np.diff(rows.place[flagged])) + 1) if flagged.size else ():
            note: dict[str, Argument] = {"file": self.file, "count": len(own), "row": int(rows.number[own[0]])}
            if lost:
                note["cases"] = 0.0 if cases is None else float(np.nansum(cases[own]))
            note |= {"value": cells.text(own[0])[:60]} if cells else {}
            note |= {"date": rows.date(own[0])} if dated else {}
            self.found.setdefault(int(rows.place[own[0]]), []).append(Message(code, {**note, **details}))


def read_values(columns: Columns, scanned: Scan, source: Source, rows: Rows, dated: Flags, flaws: Flaws) -> None:
    """Fill `rows.values`."""
    for role in [*columns.quantities, *(role for role in ("population", "rated") if role in columns.roles)]:
        column = scanned.column(columns.roles[role])
        values, bad = parse_numbers(
            column.texts, source.decimal, columns.cite(role), columns.guess, people=role == "population"
        )
        rows.values[role], bad = values[column.codes], bad[column.codes] & dated
        if bad.any() and role in columns.quantities:
            if bad.sum() > (~np.isnan(rows.values[role])).sum():
                first = int(np.argmax(bad))
                raise InputError(
                    f"{columns.cite(role)} holds {bad.sum():,} cells that are not counts, the first at row "
                    f"{rows.number[first]:,}: {columns.quote(column.text(first))!r}. "
                    "Check `columns` and `decimal` in the config."
                )
            shown = Coded(pa.array(map(columns.quote, column.texts.to_pylist())), column.codes)
            flaws.add("bad_numbers", rows, bad, shown, column=columns.named(role))
    for role in PUBLISHED:
        if role in columns.roles:
            column = scanned.column(columns.roles[role])
            rows.values[role] = np.array([decimal_number(text) for text in column.texts.to_pylist()])[column.codes]
    rated = rows.values.pop("rated", None)
    if rated is not None and "rate" in columns.roles and "population" not in rows.values:
        rows.values["population"] = _from_rates(rated, scanned, columns, rows)
    if columns.shape == "line list":
        check_verdicts(columns, scanned, dated)
        rows.values["new_cases"] = np.ones(len(rows.day))


def _from_rates(counts: Floats, scanned: Scan, columns: Columns, rows: Rows) -> Floats:
    """The population that follows from each place's last count above zero and its rate per 100,000."""
    rates = scanned.column(columns.roles["rate"])
    usable = np.flatnonzero(counts > 0)
    usable = usable[np.argsort(rows.day[usable], kind="stable")][::-1]
    population = np.full(len(counts), np.nan)
    for row in usable[np.unique(rows.place[usable], return_index=True)[1]]:
        if (rate := decimal_number(rates.text(row))) > 0:
            population[row] = round(counts[row] / rate * 1e5)
    return population


def check_verdicts(columns: Columns, scanned: Scan, dated: Flags) -> None:
    for at in columns.verdicts:
        column = scanned.column(at)
        texts = [text.strip() for text in column.texts.take(np.unique(column.codes[dated])).to_pylist()]
        if len(texts) > 1 and any(_NOT_A_CASE.search(fold(text)) for text in texts):
            name, cases = columns.table.header[at], sorted({fold(t) for t in texts if _A_CASE.fullmatch(fold(t))})
            raise InputError(
                f"{columns.table.name} may list people who are not cases, as its column {name!r} shows."
                + config_hint(
                    f"where: {{{quoted(name)}: [{', '.join(cases) or 'THE VALUES THAT ARE CASES'}]}}",
                    "line_list: true    # count every row",
                )
            )
