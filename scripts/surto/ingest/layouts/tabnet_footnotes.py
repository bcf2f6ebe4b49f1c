"""What the notes round a TabNet export say of its date, and of a state that it lacks."""

import datetime
import re
from collections.abc import Sequence

from surto.data.calendar import day_number
from surto.ingest.dates import ANY_YEAR, read_date
from surto.support.text import fold

_DAY = re.compile(
    r"(?<!\d)(?:\d{4}-\d\d-\d\d|\d\d?[/.-](?:\d\d?|[a-z]{3})[/.-](?:\d{4}|\d\d)|\d\d?[º°o]? de \w+ de \d{4})(?!\d)",
    re.IGNORECASE,
)
# What stands before the date of the data, the surest first. They are put on TabNet some days after they are extracted.
_LEADS = (
    re.compile(r"atualiza|considerad|extrai|extracao|exporta|obtid|coletad|processad|consolidad|congelad"),
    re.compile(r"\b(base|banco|posicao|situacao|dados)\b( \w+){0,6} (em|ate|de|dia)$|\bdata d[aeo]s? (base|dados)"),
    re.compile(r"disponibilizad|gerad|emitid|acesso|acessad|consulta"),
)
_OTHER_SUBJECT = re.compile(r"\b(corrigid|incluid|populac|portaria|a partir de$)")


def date_of_data(notes: Sequence[str], year: int) -> datetime.date | None:
    """From a note such as `Dados de 2025 atualizados em 29/09/2025`, or else one that names no year."""
    found = []
    for line in notes:
        for lead, text in zip(_DAY.split(line), _DAY.findall(line), strict=False):
            lead = fold(re.split(r"\.\s+(?=[A-Z*])", lead)[-1])
            years = [int(named) for named in re.findall(ANY_YEAR, lead)]
            day = read_date(re.sub(r"(?<=\d)[º°o]", "", text))[0]
            ranks = [rank for rank, pattern in enumerate(_LEADS) if pattern.search(lead)]
            last = year if "a partir" in lead or "em diante" in lead else max(years, default=year)
            applies = min(years, default=year) <= year <= last and not _OTHER_SUBJECT.search(lead)
            if day and ranks and applies and day.year >= year:
                found.append(((not years, len(_LEADS) if "disponibilizad" in lead else ranks[0]), day))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def lacking_state(notes: Sequence[str], year: int) -> tuple[str, int] | None:
    """Espírito Santo left SINAN in 2020. A footnote says so, and names any year for which its cases were added."""
    said = " ".join(notes)
    left = "Espírito Santo passou a utilizar" in said and not re.search(rf"{year} [^.]*dados do ES", said)
    return ("ES", day_number("2020-01-01")) if left and year >= 2020 else None
