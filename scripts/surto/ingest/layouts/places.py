"""The place of each row, from the cells that name it."""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from surto.data.municipalities import municipalities
from surto.data.places import (
    ALSO_TOWN_NAMES,
    BRAZIL,
    STATES,
    TOTAL,
    UNNAMED,
    Region,
    best_named,
    grouping,
    identify,
    is_total,
    slug,
    spelling,
    state_letters,
    town_code,
)
from surto.ingest.layouts.columns import Columns
from surto.ingest.numbers import digits
from surto.ingest.same_place import fuller_names, unified

Key = dict[str, str]  # cells by role

BRASILIA = "5300108"

_MARKS = re.compile(r"\s*(\(\d{1,2}\)|\(?\*+\)?)$")
_MARKUP = re.compile(r"</?(a|b|i|u|p|br|em|strong|span|font|div|td|th)\b[^<>]*>|\x1b\[[\d;]*m|[\u200b\ufeff]", re.I)


@lru_cache(maxsize=1 << 15)  # each year's file has the same labels
def plain_label(text: str) -> str:
    """Without what copying it from a web page, or through a spreadsheet, leaves in it."""
    text = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), _MARKUP.sub("", text))
    if "\n" in text and state_letters(unbroken := re.sub(r"-?[\r\n]+", "", text)):  # a line break within a word
        text = unbroken
    return unicodedata.normalize("NFC", " ".join(text.split())).lstrip("'* ")


def place_of(key: Key, columns: Columns) -> Region:
    cells = {role: _MARKS.sub("", plain_label(text)) for role, text in key.items()}
    cells = {role: "" if text in ("NA", "NaN", "nan", "NULL", "null", "-") else text for role, text in cells.items()}
    code, state_code = digits(cells.get("code", "")), digits(cells.get("state_code", ""))
    if state_code and code.isdigit() and len(code) <= 5 and code != state_code:  # IBGE splits the code in two
        code = state_code + code.zfill(5)
    elif columns.layout and columns.layout.weekly and (len(code) > 9 or "e" in code.lower()):
        code = _code_in_id(code)
    name = cells.get("town") or cells.get("region", "")
    state = cells.get("state") or state_code or (columns.layout.state if columns.layout else "")
    if columns.is_notifications and "code" in cells:
        return _of_a_case(code, state)
    if columns.layout and columns.layout.weekly and len(code) == 4 and (letters := state_letters(code[:2])):
        return grouping("macro_region", code, name, letters)
    if not state and not name and not code and (not cells or (columns.layout and columns.layout.weekly)):
        return UNNAMED
    if city := re.fullmatch(r"(?:Munic[ií]pio|Cidade) d[eo] (.+)", name):
        return identify(city[1], code, state or (identify(city[1]).state or ""), town=True)
    region = identify(name, code, state, cells.get("country", ""), town="town" in cells)
    if columns.shape in ("line list", "reports") and region.kind == "state" and cells.keys() & {"town", "code"}:
        region = Region(f"{region.id}?", "", region.id, "unassigned", region.id)  # a case with no town is no total
    return replace(region, id=region.id + slug(name)) if region.kind == "unassigned" else region


def _code_in_id(text: str) -> str:
    """InfoDengue's row id starts with the town's code. A spreadsheet may have rounded it, even to 4.1e+17."""
    found = re.fullmatch(r"(\d)[.,]?(\d{6})\d+(e\+?1\d|[.,]0)?", text, re.IGNORECASE)
    return found[1] + found[2] if found and found[1] + found[2] in municipalities() else ""


def _of_a_case(town: str, state: str) -> Region:
    """The town of a notification, from its code; SIVEP-Gripe has its name too."""
    place = identify(town, "", "" if town[:1].isdigit() else state, town=True)
    letters = place.state or state_letters(state)
    if letters == "DF":  # SINAN gives codes to the districts of its one municipality
        return identify(code=BRASILIA)
    if place.kind == "municipality" and place.state:
        return (
            place
            if place.id.isdigit()
            else identify(place.name, town_code(place.name, place.state), place.state, town=True)
        )
    return Region(f"{letters or ''}?", "", letters, "unassigned", letters)


def distinct(places: Sequence[Region]) -> tuple[list[Region], np.ndarray]:
    """Each place once, however many ways it is written, and the position among those of each one given."""
    keys = [(place.id, spelling(place)) for place in places]
    best: dict[tuple[str, str], Region] = {}
    for key, place in zip(keys, places, strict=True):
        best[key] = best_named(best[key], place) if key in best else place
    position = {name: at for at, name in enumerate(best)}
    return list(best.values()), np.array([position[key] for key in keys], dtype=np.int32)


def places_of(keys: Sequence[Key], places: list[Region], columns: Columns) -> list[Region]:
    """The `place_of` each key, revised: the places of a whole table show what some of them mean."""
    if not columns.layout and "region" in columns.roles and "code" not in columns.roles:
        places = _among_their_kind(places, [key["region"] for key in keys])
    if not columns.layout and len({place.state for place in places} - {None}) < 27:  # a total of some is not Brazil's
        named = ("bra" in slug(" ".join(key.values())) or not any(map(is_total, key.values())) for key in keys)
        places = [TOTAL if place == BRAZIL and not said else place for place, said in zip(places, named, strict=True)]
    if UNNAMED in places and len(others := set(places) - {UNNAMED}) == 1:  # rows whose id has lost the town's code
        places = [others.pop()] * len(places)
    fuller = fuller_names(places)
    places = [unified(place, fuller) for place in places]
    states = {place.state for place in places if place.kind in ("municipality", "state")}
    if len(states) == 1 and (state := states.pop()):
        places = [
            replace(p, state=state, parent=state) if p.kind == "unassigned" and not p.state else p for p in places
        ]
    return places


def _among_their_kind(places: list[Region], written: list[str]) -> list[Region]:
    """São Paulo is the city in a list of towns, and the state in a list of states. SP and São Paulo/SP are plain."""
    doubtful = [
        state_letters(place.name) in ALSO_TOWN_NAMES and slug(text).startswith(slug(place.name)) and "/" not in text
        for place, text in zip(places, written, strict=True)
    ]
    kinds = [place.kind for place, doubt in zip(places, doubtful, strict=True) if not doubt]
    states, towns = kinds.count("state"), kinds.count("municipality") + kinds.count("other")
    return [
        identify(place.name, state=place.state or "", town=towns > states) if doubt and towns != states else place
        for place, doubt in zip(places, doubtful, strict=True)
    ]


def area_of(places: Sequence[Region], cases: np.ndarray) -> frozenset[str]:
    """The town, the states or the country whose notifications a table holds. A few cases are always of visitors."""
    towns: Counter[str] = Counter()
    states: Counter[str] = Counter()
    for place, count in zip(places, cases.tolist(), strict=True):
        if place.kind == "municipality" and count:
            towns[place.id] += count
        if place.state and count:
            states[place.state] += count
    if len(towns) == 1:
        return frozenset(towns)
    if len(states) > len(STATES) / 2 and max(states.values()) < 0.9 * states.total():
        return frozenset({"BR"})
    return frozenset(state for state, count in states.items() if count >= 0.02 * states.total())


def with_unknown_places(places: Sequence[Region], area: frozenset[str]) -> list[Region]:
    """The cases of no known place count in the table's state, if it has just one, or else in Brazil."""
    state = next(iter(area)) if len(area) == 1 and area <= STATES.keys() else None
    return [
        replace(place, state=state, parent=state or "BR") if place.kind == "unassigned" and not place.state else place
        for place in places
    ]
