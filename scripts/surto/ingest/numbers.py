"""Numbers as people and programs write them. The decimal mark is settled for a whole column at once."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surto.ingest.notes import Record, config_hint
from surto.support.arrays import Flags, Floats
from surto.support.errors import InputError

MAX_COUNT = 1e11  # more than there are people

_BLANK = re.compile(r"|[-\u2013\u2014.?]+|n[./]?[ad]\.?|#n/[ad]|nan|null|none|<na>|s/[id]", re.IGNORECASE)
# Footnote marks and padding.
_DRESSING = re.compile(r"(?<=\d)\s*(\(\d+\)|\(?[*¹²³]+\)?)$|^=|[\s'\"\u2019\u200b\ufeff]")
_WORD = re.compile("[A-Za-z]{2}")  # which no number holds
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(rf"[-+]?(\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+|(?=\{mark}\d))(\{mark}\d*)?(e[-+]?\d{{1,3}})?", re.I)
    for mark, other in (".,", ",.")
}


def parse_numbers(
    texts: pa.Array, decimal: str | None, where: str, guess: Record | None = None, *, people: bool = False
) -> tuple[Floats, Flags]:
    """The value of each distinct text of a column of counts, and whether it is neither a number nor blank.

    A count of 2.000 may be two, but so many `people` are two thousand.
    """
    plain = pc.match_substring_regex(texts, r"^-?[0-9]{1,11}$")
    values = pc.cast(pc.if_else(plain, texts, "nan"), pa.float64()).to_numpy().copy()
    others = np.flatnonzero(np.isnan(values))
    written = [_bare(text) for text in texts.take(others).to_pylist()]
    mark = decimal or _decimal_mark(written, people or len(others) < len(texts), where)
    if guess and not decimal and (example := next(filter(_EITHER.fullmatch, written), None)):
        reading = ("decimals", "fractions") if mark in example else ("thousands", "whole_counts")
        guess(*reading, f'decimal: "{"," if mark == "." else "."}"', example=example)
    values[others] = [_value(text, mark) for text in written]
    bad = np.zeros(len(values), dtype=bool)
    bad[others] = [not is_blank(text) for text in written]
    return values, bad & np.isnan(values)


@lru_cache(maxsize=1 << 12)
def is_blank(text: str) -> bool:
    return bool(_BLANK.fullmatch(text))


@lru_cache(maxsize=1 << 12)
def is_number(text: str) -> bool:
    return text.isdecimal() or any(form.fullmatch(_bare(text)) for form in _FORMS.values())


def are_numbers(texts: Sequence[str]) -> bool:
    """Whether most of the cells that say anything are numbers."""
    filled = [text for text in texts if not is_blank(text)]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def decimal_number(text: str) -> float:
    """A number that a program wrote, with either decimal mark and no thousands separator."""
    return _value(_bare(text), "," if text.rfind(",") > text.rfind(".") else ".")


@lru_cache(maxsize=1 << 12)
def digits(text: str) -> str:
    """A code or a year that was saved as a number, such as 292740.0, 292.740 or 2.9274E+05. Other text stays."""
    if (text.isascii() and text.isdigit()) or _WORD.search(text):
        return text
    bare = _bare(unicodedata.normalize("NFKC", text))
    if grouped := re.fullmatch(r"(\d{1,3}([.,]\d{3})+|\d+)([.,]00?)?", bare, re.ASCII):
        return re.sub(r"\D", "", grouped[1])
    value = decimal_number(bare) if re.fullmatch(r"[\d.,]+e\+?0?\d", bare, re.IGNORECASE) else np.nan
    return str(int(value)) if value % 1 == 0 else text


def _bare(text: str) -> str:
    text = unicodedata.normalize("NFKC", _DRESSING.sub("", text.strip())).replace("\u2212", "-")
    return re.sub(r"^\((\d[\d.,]*)\)$|^(\d[\d.,]*)-$", r"-\1\2", text)  # an accountant's negative


def _value(text: str, mark: str) -> float:
    if not _FORMS[mark].fullmatch(text):
        return np.nan
    value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    return value if abs(value) < MAX_COUNT else np.nan


def _decimal_mark(texts: Sequence[str], some_plain: bool, where: str) -> str:
    """Counts are whole, so 1.234 is above a thousand unless the column shows that it has fractions."""
    marked = [text for text in texts if ("." in text or "," in text) and is_number(text)]
    sure = {mark: [t for t in marked if _FORMS[mark].fullmatch(t) and not _EITHER.fullmatch(t)] for mark in ".,"}
    either = [text for text in marked if _EITHER.fullmatch(text)]
    if not either:
        return max(sure, key=lambda mark: len(sure[mark]))
    thousands = either[0][-4]
    decimal = "," if thousands == "." else "."
    if all(text[-4] == thousands for text in either):
        fractions = sure[thousands]
        if not fractions and (some_plain or sure[decimal] or not all(text.endswith("000") for text in either)):
            return decimal
        places = {len(text.rpartition(thousands)[2]) for text in fractions}
        if not sure[decimal] and fractions and (max(places) > 3 or places == {3}):
            return thousands
    raise InputError(
        f"{where} has ambiguous numbers: the mark in {either[0]!r} could set off thousands or decimals."
        + config_hint(
            f'decimal: "{decimal}"    # {either[0]} is {either[0].replace(thousands, "")}', f'decimal: "{thousands}"'
        )
    )
