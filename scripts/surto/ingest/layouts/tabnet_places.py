"""The places that label a TabNet export's rows, or its columns."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache

from surto.data.municipalities import municipalities
from surto.data.places import STATES, Region, grouping, identify, name_key, slug, state_letters, town_code
from surto.support.text import fold

_LABEL = re.compile(r"(?P<dots>[.\u2026]*)\s*(?:(?P<code>\d{6,7}(?=[^\W\d])|\d{1,7}(?=\s))\s*)?(?P<name>.*)", re.DOTALL)
_TOWNS = re.compile(r"\bmun(ic|\b)")  # TabWin cuts it short, as in `Mun US Noti`
_AXIS = re.compile(r"\b(munic|mun\b|uf\b|unidade da fed|estado|reg\b|regi|macro|micro|capital|divisao|cir\b)")
# "Em branco" means left blank. Branco alone is also in the names of towns, such as Rio Branco.
_UNKNOWN = re.compile(r"(.* )?(ign|ignorad[oa]|em branco|exterior)( .*)?|branco")


def are_places(axis: str, labels: Sequence[str]) -> bool:
    """Whether the axis of this name is one of places, and not of ages or outcomes."""
    named = sum(identify(label).kind in ("municipality", "state") for label in labels[:20])
    return bool(_AXIS.search(fold(axis))) or 2 * named > len(labels[:20])


def is_of_towns(axis: str) -> bool:
    return bool(_TOWNS.search(fold(axis)))


def labelled_places(
    axis: str, labels: Sequence[str], state: str | None
) -> tuple[list[Region | None], dict[int, tuple[Region, ...]]]:
    """The place of each label, and by position the health regions that it lies in.

    Nested rows have more dots the deeper they lie. A row with others within it is their total, and has no place.
    """
    parts = [match.groupdict("") for label in labels if (match := _LABEL.fullmatch(label.strip()))]
    axis, of_towns = fold(axis), is_of_towns(axis)
    depths = [len(part["dots"]) for part in parts]
    places: list[Region | None] = []
    groups: dict[int, tuple[Region, ...]] = {}
    outer: list[tuple[int, Region]] = []
    for at, part in enumerate(parts):
        while outer and outer[-1][0] >= depths[at]:
            outer.pop()
        within = next((place.state for _, place in reversed(outer) if place.state), state) if outer else state
        is_total = at + 1 < len(parts) and depths[at + 1] > depths[at]
        place = _place(part["code"], part["name"], within, axis, town=of_towns and not is_total)
        places.append(None if is_total else place)
        if is_total:
            outer.append((depths[at], place))
        elif outer and (health := tuple(place for _, place in outer if place.is_grouping)):
            groups[at] = health
    return places, groups


@cache  # each year's file has the same labels
def _place(code: str, name: str, state: str | None, axis: str, town: bool) -> Region:
    state = state_letters(code[:2]) or state
    if _UNKNOWN.fullmatch(fold(name)) or not (code or name):
        state = identify(name).state or state
        return Region(f"{state or ''}?", name, state, "unassigned", state)
    if len(code) in (4, 5) and state:
        if "saude" in axis or "cir" in axis.split():
            return grouping("macro_region" if len(code) == 4 else "health_region", code, name, state)
        return Region(slug(f"{name} {code}"), name, state, "other", state)
    if town and not code and state:
        code = town_code(name, state) or _respelled(name, state)
    place = identify(name, code if len(code) > 5 else "", state or "" if town else "", town=town)
    return Region(place.id, place.name, parent=state or "BR") if place.kind == "other" else place


def _respelled(name: str, state: str) -> str:
    """TabNet keeps old spellings, such as Brasópolis for Brazópolis."""
    own = {name_key(town): code for code, town in municipalities().items() if code[:2] == str(STATES[state][0])}
    close = get_close_matches(name_key(name), own, 2, 0.88)
    return own[close[0]] if len(close) == 1 else ""
