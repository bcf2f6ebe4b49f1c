"""What a TabNet export says of itself, in its title, its header and its footnotes."""

import re
from collections.abc import Sequence
from itertools import chain

from surto.data.counts import Definition
from surto.data.places import UNNAMED, Region, identify
from surto.ingest.dates import ANY_YEAR
from surto.ingest.formats.table import Table
from surto.ingest.headers import DEATHS, WEEK, meaning, week_number, words
from surto.ingest.layouts.place_tables import town_codes
from surto.ingest.numbers import are_numbers
from surto.ingest.source import Source
from surto.support.errors import InputError
from surto.support.messages import Message
from surto.support.text import fold

_MONTH = re.compile(r"(\d{4} )?(jan|fev|mar|abr|mai|jun|jul|ago|set|out|nov|dez)[a-z]{0,6}( \d{4})?")
_PLACES = {"resid": "residence", "res ": "residence", "infec": "infection", "notif": "notification"}
_PLACE_SELECTIONS = "munic|uf|regi|macro|micro|capital"
_TIMES = {"sint": "onset", "notif": "notification"}


def is_tabnet(table: Table) -> bool:
    """Whether its columns are headed `Semana 01`; or its rows are, and its columns are parts of one count."""
    if any(week_number(name) is not None for name in table.header):
        return True
    if (weeks := _column_of_weeks(table)) is None:
        return False
    others = [name for at, name in enumerate(table.header) if name and at != weeks and are_numbers(table.sampled(at))]
    if any(
        meaning(name) in ("year", "date", "town", "state", "region", "code", "cumulative_cases")
        for name in table.header
    ):
        return False
    # Columns with no total, such as cases and deaths, are not parts of one count.
    parts = (re.fullmatch(ANY_YEAR, name) or identify(name).state for name in others)
    return len(others) == 1 or "total" in map(str.lower, others) or any(parts)


def label_column(table: Table) -> int:
    """The first, unless an analyst has added or moved some."""
    texts = (
        at for at, name in enumerate(table.header) if week_number(name) is None and not are_numbers(table.sampled(at))
    )
    found = (find(table) for find in (_column_of_weeks, town_codes))
    return next(at for at in chain(found, texts, [0]) if at is not None)


def _column_of_weeks(table: Table) -> int | None:
    """Its first cell may be `Em Branco/ign`."""
    numbered = (any(week_number(cell) is not None for cell in table.sampled(at)[:2]) for at in range(len(table.header)))
    return next((at for at, found in enumerate(numbered) if found), None)


def check_period(table: Table) -> None:
    """Refuse an export that has no weeks."""
    by_month_or_year = any(
        2 * sum(bool(_MONTH.fullmatch(fold(cell)) or re.fullmatch(ANY_YEAR, cell)) for cell in cells) >= len(cells) > 0
        for cells in ([name for name in table.header[1:] if name != "Total"], table.sampled(0))
    )
    if re.search(r"Per[ií]odo ?:", table.title) or (by_month_or_year and "Total" in (*table.header, *table.sampled(0))):
        raise InputError(
            f"{table.name} looks like a TabNet export by month or by year, and weekly counts are needed. In TabNet, "
            'set Linha to "Município de residência" and Coluna to "Semana epidem. 1º Sintomas(s)", choose one year '
            'under "Períodos Disponíveis", and save with "Copia como .CSV". Give each year\'s file as a source.'
        )


def quantity(table: Table, source: Source) -> str:
    """`cases` or `deaths`. Rates and shares are refused."""
    said = words(re.split(r" por | segundo ", _subject(table))[0]) | words(table.header[-1])
    if said & {"taxa", "incidencia", "coeficiente", "proporcao", "letalidade"} and not source.wide:
        raise InputError(f"{table.name} holds rates, and counts are needed. In TabNet, set Conteúdo to the cases.")
    outcomes = re.search(r"(?im)^\W*Evolu\w+ ?:(.*)", table.title)
    died = outcomes and all(words(outcome) & DEATHS for outcome in outcomes[1].split(","))
    return source.wide.rpartition("_")[2] if source.wide else "deaths" if said & DEATHS or died else "cases"


def selected_place(table: Table) -> Region:
    """The one place that the export was made for: that of a selection, or else that of the title."""
    chosen = re.findall(rf"(?im)^\W*({_PLACE_SELECTIONS})[^:\n]*:(.*)", table.title)
    if chosen:
        kind, name = min(chosen, key=lambda line: line[0].lower() == "uf")
        place = identify(name.strip(), town=kind.lower() != "uf")
        return place if "," not in name and place.kind in ("municipality", "state") else UNNAMED
    places = (identify(line.rpartition(" - ")[2].strip()) for line in table.title.splitlines() if " - " in line)
    return next((place for place in places if place.kind in ("country", "state")), UNNAMED)


def selected_parts(table: Table) -> set[str] | None:
    """The ids of the towns and health regions that it was made for, as far as codes give them. None if it was not."""
    lines = re.findall(r"(?im)^\W*(?:munic|capital|micro|macro|reg[^:\n]*(?:sa[uú]de|metro))[^:\n]*:(.*)", table.title)
    codes = re.findall(r"\b\d{4,7}\b", " ".join(lines))
    kinds = {4: "macro-", 5: "health-"}
    ids = {kinds[len(code)] + code if len(code) in kinds else identify(code=code).id for code in codes}
    return ids if lines else None


def description(table: Table, corner: str, labels: Sequence[str]) -> tuple[Definition, list[Message]]:
    """What is counted, by which place and by which week, and what that leaves in doubt. `corner` heads the labels."""
    content, _, axes = _subject(table).partition(" por ")
    of_weeks = corner if words(corner) & WEEK else axes[max(axes.find("Semana"), 0) :].partition(" e ")[0]
    selections = re.findall(r"(?im)^\W*((?:munic|uf|regi|macro)[^:\n]*):", table.title)
    of_places = [text for text in (corner, axes, *selections) if re.match(r"(?i).*(munic|\buf\b|reg|capital)", text)]
    place = _first(_PLACES, [re.sub(r"Semana.*?( e |$)", "", text) for text in of_places])
    time = _first(_TIMES, [of_weeks] if "emana" in of_weeks else [])
    notes = [Message.info("counted_by", place=f"place_of_{place}", time=f"week_of_{time}")]
    if axes:
        notes.insert(0, Message.info("counted_tabnet", content=content.strip()[:80]))
    if selection := _selection_of_cases(table):
        notes.append(Message.info("counted_selection", selection=selection))
    classified = re.search(r"(?im)^\W*Class[^:\n]*:", table.title) or "Descartado" in labels
    if notified := bool(re.match("todos|notificacoes", fold(content)) and not classified):
        notes.append(Message.of("with_discarded"))
    return Definition(place, time, selection, "provave" in fold(content) and bool(axes), notified), notes


def _selection_of_cases(table: Table) -> str:
    """The lines such as `Sexo: Feminino`, which choose neither the place nor the time."""
    lines = re.findall(rf"(?im)^\W*(?!{_PLACE_SELECTIONS}|per[ií]odo|ano\b|semana)(\w[^:\n]*:.+)", table.title)
    return "; ".join(sorted(line.strip() for line in lines if line.strip() != table.title.partition("\n")[0].strip()))


def _subject(table: Table) -> str:
    """The line such as `Casos Prováveis por Município infecção e Semana epidem. 1º Sintomas(s)`."""
    lines = [line.replace(" segundo ", " por ") for line in table.title.splitlines()]
    return next((line for line in lines if " por " in line and "emana" in line), "")


def _first(meanings: dict[str, str], texts: Sequence[str]) -> str:
    return next((name for text in texts for part, name in meanings.items() if part in f"{fold(text)} "), "unstated")
