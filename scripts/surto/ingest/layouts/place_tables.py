"""Tables with no dates that say something of each place: its population, or the health regions that it lies in."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from surto.data.municipalities import municipalities
from surto.data.places import Region, grouping, state_letters
from surto.ingest.dates import ANY_YEAR
from surto.ingest.formats.table import Table
from surto.ingest.headers import meaning, words
from surto.ingest.numbers import are_numbers, digits
from surto.support.text import fold

# The digits in the Ministry's code of each kind, and the words by which a column is known to be of it.
_GROUPINGS = {
    "macro_region": (4, re.compile(r"macro(?!region\b)|macsaud")),
    "health_region": (5, re.compile(r"regional|regsaud|\bcir\b|(regiao|reg) (de )?saude|health region")),
}
_NAME = frozenset(("nome", "name", "no", "nm", "ds", "nomepad"))

GROUP_ROLES = tuple(f"{kind}_{part}" for kind in _GROUPINGS for part in ("code", "name"))


def grouping_columns(table: Table) -> dict[str, int]:
    """The columns that hold the codes and the names of health regions and of macro-regions."""
    roles: dict[str, int] = {}
    free = set(range(len(table.header)))
    for kind, (length, known) in _GROUPINGS.items():
        own = sorted(at for at in free if known.search(fold(table.header[at])) and table.sampled(at))
        free.difference_update(own)
        numeric = [at for at in own if are_numbers(table.sampled(at))]
        codes = [at for at in numeric if len(digits(table.sampled(at)[-1])) == length]
        names = [at for at in own if at not in numeric and "status" not in words(table.header[at])]
        if codes:
            roles[f"{kind}_code"] = codes[0]
        if names:
            roles[f"{kind}_name"] = max(names, key=lambda at: bool(words(table.header[at]) & _NAME))
    return roles


def town_codes(table: Table) -> int | None:
    """The first column that holds the codes of municipalities, whatever its name."""
    known = _short_codes()
    for at in range(len(table.header)):
        cells = table.sampled(at)
        codes = (digits(cell) for cell in cells if len(cell) >= 6)
        if 10 * sum(len(code) < 8 and code[:6] in known for code in codes) > 9 * len(cells):
            return at
    return None


@cache
def _short_codes() -> frozenset[str]:
    return frozenset(code[:6] for code in municipalities())


def groupings_of(cells: dict[str, str], town: Region) -> tuple[Region, ...]:
    """The health region and the macro-region in a town's row."""
    found = []
    for kind in _GROUPINGS:
        code, name = (cells.get(f"{kind}_{part}", "").strip() for part in ("code", "name"))
        code = digits(code) if digits(code).isdigit() else ""
        if (code or name) and (state := state_letters(code[:2]) or town.state):
            found.append(grouping(kind, code, name, state))
    return tuple(found)


def year_columns(table: Table) -> list[int]:
    """The columns of a table of populations that has one for each year."""
    spoken = " ".join((table.title, table.name, *table.header))
    if not re.search(r"popula|\bpop", fold(spoken)):
        return []
    bare = [at for at, name in enumerate(table.header) if re.fullmatch(ANY_YEAR, name)]
    named = [at for at, name in enumerate(table.header) if meaning(name) == "population" and re.search(ANY_YEAR, name)]
    return bare or (named if len(named) > 1 else [])


def years_of(table: Table, column: str, cells: Sequence[str]) -> np.ndarray:
    """The year of each cell of a population table's column of years. If it has none, that which it names, or 0."""
    named = (set(re.findall(ANY_YEAR, text)) for text in (column, table.title, table.name))
    default = next((int(years.pop()) for years in named if len(years) == 1), 0)
    return np.array(
        [int(year[0]) if (year := re.search(ANY_YEAR, digits(cell))) else default for cell in cells], dtype=np.int32
    )
