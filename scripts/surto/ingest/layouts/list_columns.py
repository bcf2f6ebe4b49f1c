"""Which tables are lists of cases, outside SINAN's own names, and which of their columns are read."""

import re
from collections import defaultdict

import numpy as np

from surto.data.places import state_letters
from surto.ingest.dates import date_columns, is_date, read_date, week_end
from surto.ingest.formats.table import Table
from surto.ingest.headers import WEEK, meaning, word_set, words
from surto.ingest.layouts.by_name import by_name, could_count, is_row_number
from surto.ingest.layouts.columns import TIMES, Columns
from surto.ingest.layouts.place_tables import town_codes
from surto.ingest.layouts.results import verdict_of
from surto.ingest.list_headers import list_field
from surto.ingest.notes import NotData
from surto.ingest.numbers import are_numbers, digits
from surto.ingest.source import QUANTITIES, Source
from surto.support.text import fold

_COUNT = word_set("n count counts qtd qtde qt quant quantidade contagem total freq frequencia frequency confirm")
_OF_COUNT = word_set("new novos num numero number obs observed reports reported notificados registros")
_DATE = word_set("data dt date")
_BEGINNING = word_set("inicio")
_VISIT = word_set("atendimento consulta")
_RESULT = word_set("resultado resultados result classificacao classification")
_SEASON = 400  # days within which a number is taken for one of the dates below it


def refuse_headerless(table: Table, source: Source) -> None:
    """A first row of data must not be taken for names, which messages quote: it may be a patient's."""
    given = {fold(name) for name in source.columns.values() if name}
    if (given and given <= set(map(fold, table.header))) or date_columns(table.header, table.sample[:20]):
        return
    cells = [(cell, table.sampled(at)) for at, cell in enumerate(table.header) if cell]
    named = sum(bool(meaning(cell) or list_field(cell)) for cell, below in cells if cell not in below)
    if any(_is_one_of_the_dates(cell, below) or (not named and cell in below) for cell, below in cells):
        raise NotData(
            f"{table.name} has no header: its first row holds data. Add a first row that names the columns, such as "
            "date,new_cases, or for a list of cases Início dos sintomas,Data da notificação,Resultado."
        )


def _is_one_of_the_dates(cell: str, below: list[str]) -> bool:
    if is_date(cell):
        return 2 * sum(map(is_date, below)) >= len(below)
    if not (day := read_date(cell)[0]):
        return False
    near = sum(abs((other - day).days) < _SEASON for text in below if (other := read_date(text)[0]))
    return 2 * near > len(below)


def date_roles(table: Table, source: Source) -> dict[str, int]:
    """The columns of onset, notification and entry, by day or else by week, if there is one of onset and another."""
    found = _fields(table)
    chosen = {}
    for field in ("onset", "notified", "entered"):
        dated = (at for at in (*found[field], *found[f"{field}_week"]) if _holds_dates(table, at))
        if (at := next(dated, None)) is not None:
            chosen[field] = at
    if "onset" not in chosen:
        chosen |= _stand_in(table, "onset", WEEK if chosen.get("entered") in found["entered_week"] else _BEGINNING)
    elif len(chosen) == 1 and found["person"]:
        chosen |= _stand_in(table, "notified", _DATE | _VISIT)
    if "onset" not in chosen or len(chosen) < 2 or "date" in source.columns:
        return {}
    roles = {"date": chosen["onset"], "report_date": chosen.get("entered", chosen.get("notified", 0))}
    if "notified" in chosen:
        roles["notified"] = chosen["notified"]
    for role, field in (("onset_week", "onset"), ("notified_week", "notified")):
        if found[field] and chosen.get(field) == found[field][0] and found[role]:
            roles[role] = found[role][0]
    if "report_date" in source.columns:
        del roles["report_date"]
    return roles


def _stand_in(table: Table, field: str, signs: frozenset[str]) -> dict[str, int]:
    """For a field that no column is named for: the one column of dates whose name has only such `signs`."""
    named = [at for at, name in enumerate(table.header) if words(name) & signs and words(name) <= signs | _DATE]
    dated = [at for at in named if _holds_dates(table, at)]
    return {field: dated[0]} if len(dated) == 1 else {}


def _result_columns(table: Table, found: dict[str, list[int]]) -> list[int]:
    """By their names; or else those of verdicts that discard cases, or have such a word in a longer name."""
    if named := [at for at in (*found["classification"], *found["result"]) if any(map(verdict_of, table.sampled(at)))]:
        return named

    def holds_results(at: int) -> bool:
        cells = table.sampled(at)
        said = words(table.header[at]) & _RESULT or any(fold(cell).startswith("descartad") for cell in set(cells))
        return bool(said) and 2 * sum(bool(verdict_of(cell)) for cell in cells) > len(cells)

    return list(filter(holds_results, found[""]))


def own_sheet(table: Table, source: Source, given: dict[str, int]) -> Columns | None:
    """A list that an office keeps for itself, with a row a patient, if the table is one."""
    found, dates = _fields(table), date_roles(table, source)
    named = any(not are_numbers(table.sampled(at)) for at in found["person"])
    if given.keys() & set(QUANTITIES) or source.wide:
        return None
    results = _result_columns(table, found)
    if "result" in source.columns:
        results = [given["result"]] if "result" in given else []
    details = results or found["neighbourhood"]
    if not (named or found["trait"] or (dates and details) or "result" in given) or not (dates or details or named):
        return None
    numeric = [at for at in range(len(table.header)) if at not in given.values() and could_count(table, at)]
    counted = any(meaning(table.header[at]) in QUANTITIES for at in numeric) or count_column(table) is not None
    if not source.line_list and (counted or (numeric and not named)):
        return None
    if not dates and "date" not in given:
        plain = [at for at, name in enumerate(table.header) if meaning(name) == "date" and len(words(name)) == 1]
        if not (dated := [at for at in (*found["onset"], *found["notified"], *plain) if _holds_dates(table, at)]):
            return None
        dates = {"date": dated[0]}
    roles = _place_roles(table, source, found, given) | dates | given
    roles.pop("result", None)
    if found["number"]:
        roles["number"] = found["number"][0]
    sheet = Columns(table, roles, shape="reports", results=results, is_own_sheet=True)
    if "result" not in source.columns and not source.where and not source.line_list:
        # They hold codes, which only the office can explain.
        sheet.verdicts = [at for at in (*found["classification"], *found["result"]) if not results]
    if not source.line_list:
        sheet.guess("row_is_case", "patient_columns", "columns: {new_cases: NAME}")
    return sheet


def _place_roles(table: Table, source: Source, found: dict[str, list[int]], given: dict[str, int]) -> dict[str, int]:
    """And that of the disease. In a sheet, `Código` and `Estado` may be the patient's."""
    taken = {*given.values(), *found["neighbourhood"], *(found["notifying_town"] if found["home_town"] else ())}
    settled = {*TIMES, "day", "report_date", *QUANTITIES, *source.columns}
    roles = by_name(table, settled | ({"town", "code", "state"} if "region" in source.columns else set()), taken)
    if "code" in roles and town_codes(table) is None:
        del roles["code"]
    if "state" in roles and not any(map(state_letters, table.sampled(roles["state"]))):
        del roles["state"]
    if found["neighbourhood"] and "region" not in source.columns:
        roles.pop("region", None)
        roles["neighbourhood"] = found["neighbourhood"][0]
    return roles


def count_column(table: Table) -> int | None:
    """The one whose name says only that it is a number of things, as where rows that were alike have been counted."""
    for at, name in enumerate(table.header):
        said, cells = words(name), table.sampled(at)
        named = said & _COUNT and said <= _COUNT | _OF_COUNT
        if named and cells and are_numbers(cells) and not is_row_number(table, at):
            return at
    return None


def unnamed_counts(found: Columns, free: list[int]) -> list[int]:
    """Columns of small whole numbers, in a table whose rows never share a place and dates, as patients soon do."""
    table = found.table
    keys = {tuple(row[at] for at in found.roles.values()) for row in table.sample}
    if len(keys) < max(len(table.sample), 50):  # fewer patients may all differ by chance
        return []
    numbers = {at: [digits(cell) for cell in table.sampled(at)] for at in free if not list_field(table.header[at])}
    whole = [at for at, cells in numbers.items() if all(re.fullmatch(r"\d{1,4}", cell) for cell in cells)]
    return [at for at in whole if np.mean([int(cell) <= 1 for cell in numbers[at]]) > 0.1]


def _fields(table: Table) -> dict[str, list[int]]:
    found = defaultdict(list)
    for at, name in enumerate(table.header):
        found[list_field(name) or ""].append(at)
    return found


def _holds_dates(table: Table, at: int) -> bool:
    cells, weekly = table.sampled(at), bool(words(table.header[at]) & WEEK)
    return 2 * sum(any(read_date(cell)) or bool(weekly and week_end(cell)) for cell in cells) > len(cells)
