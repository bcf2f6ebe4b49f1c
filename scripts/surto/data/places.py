"""Brazil's places: their ids, and the ways in which files and people name them."""

import re
import zlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from surto.data.municipalities import municipalities
from surto.support.text import fold

SYNTHETIC = "ZZ"  # the invented state of the example: no real one has these letters

# Letters: IBGE code, name, number of municipalities in 2020.
STATES = {
    "RO": (11, "Rondônia", 52),
    "AC": (12, "Acre", 22),
    "AM": (13, "Amazonas", 62),
    "RR": (14, "Roraima", 15),
    "PA": (15, "Pará", 144),
    "AP": (16, "Amapá", 16),
    "TO": (17, "Tocantins", 139),
    "MA": (21, "Maranhão", 217),
    "PI": (22, "Piauí", 224),
    "CE": (23, "Ceará", 184),
    "RN": (24, "Rio Grande do Norte", 167),
    "PB": (25, "Paraíba", 223),
    "PE": (26, "Pernambuco", 185),
    "AL": (27, "Alagoas", 102),
    "SE": (28, "Sergipe", 75),
    "BA": (29, "Bahia", 417),
    "MG": (31, "Minas Gerais", 853),
    "ES": (32, "Espírito Santo", 78),
    "RJ": (33, "Rio de Janeiro", 92),
    "SP": (35, "São Paulo", 645),
    "PR": (41, "Paraná", 399),
    "SC": (42, "Santa Catarina", 295),
    "RS": (43, "Rio Grande do Sul", 497),
    "MS": (50, "Mato Grosso do Sul", 79),
    "MT": (51, "Mato Grosso", 141),
    "GO": (52, "Goiás", 246),
    "DF": (53, "Distrito Federal", 1),
    SYNTHETIC: (None, "Estado Sintético", 3),
}
_STATE_SPELLINGS = {
    fold(str(spelling)): letters
    for letters, (code, name, _) in STATES.items()
    for spelling in (letters, name, code or letters, *(f"Estado {of} {name}" for of in ("de", "do", "da")))
}
ALSO_TOWN_NAMES = ("SP", "RJ", "GO", "AP")  # the states that hold a municipality of their own name
_BRAZIL = ("br", "bra", "brasil", "brazil", "76")

# The municipalities whose seventh digit does not follow the rule.
_IRREGULAR = {
    code[:6]: code
    for code in ("2201919", "2201988", "2202251", "2611533", "3117836", "3152131", "4305871", "5203939", "5203962")
}
_DOUBLED = str.maketrans("0123456789", "0246813579")  # the sum of the digits of twice each digit
LEVELS = ("municipality", "health_region", "macro_region")  # the kinds that each make up a state, smallest first
# The Ministry's groups of municipalities. By kind: the word in their ids and patterns, and that before their names.
GROUPINGS = {"health_region": ("health", "Região de Saúde"), "macro_region": ("macro", "Macrorregião")}

_SIGNS = re.compile(r"[<>≤≥=+%]")  # these change the meaning of a name, as other punctuation does not
_TOTAL = re.compile(r"(sub ?)?(total|totais|soma|todos|todas|all|geral)\b.*")
_UNKNOWN = re.compile(
    r"(.* )?(ignorados?|importados?|indefinidos?|desconhecidos?|unknown|unassigned|outros?|outras?|others?)( .*)?"
    r"|.*(sem localizacao|nao (informado|identificado|definido)|em investigacao|sem informacao).*|na|nan|null|"
)
_FOREIGN = re.compile(r"(?!BR)[A-Z]{2}-[A-Z]{2}", re.IGNORECASE)  # ISO 3166-2: US-AL is no town of Alagoas
_WRITTEN = re.compile(r"(?P<name>.+?)(\s*[/,(\u2013-]\s*(?P<state>[A-Za-z]{2})\)?)?(\s*\((?P<code>\d{6,7})\))?")


@dataclass(frozen=True)
class Region:
    """A place. Rows of kind `unassigned` count only towards their `parent`; those of kind `total` not at all."""

    id: str
    name: str
    state: str | None = None
    kind: str = "other"
    parent: str | None = None

    @property
    def label(self) -> str:
        """A way to write it in a config that leaves no doubt."""
        if (
            self.kind in ("country", "state", *GROUPINGS)
            or self.name == self.id
            or (self.kind == "other" and self.parent)
        ):
            return self.id
        return f"{self.name}/{self.state}" if self.kind == "municipality" and self.state else self.name

    @property
    def is_real(self) -> bool:
        return self.kind not in ("unassigned", "total")

    @property
    def is_grouping(self) -> bool:
        return self.kind in GROUPINGS

    @property
    def ancestors(self) -> tuple["Region", ...]:
        """The places that it lies within, the nearest first."""
        return _lineage(self.parent, self.parent == self.state) if self.parent else ()


BRAZIL = Region("BR", "Brasil", kind="country")
TOTAL = Region("total", "Total", kind="total")
UNNAMED = Region("", "")


def slug(name: str) -> str:
    """A name as an id that is safe as a folder's name."""
    return fold(name).encode("ascii", "ignore").decode().strip().replace(" ", "-")[:80] or name.encode().hex()[:80]


@lru_cache(maxsize=1 << 15)
def ibge_code(code: str) -> str:
    """The seven-digit form of a municipality's code. The last is a Luhn check digit of the first six."""
    six = code[:6]
    luhn = -sum(map(int, six[::2] + six[1::2].translate(_DOUBLED))) % 10
    return _IRREGULAR.get(six, f"{six}{luhn}")


def town_code(name: str, state: str) -> str:
    """The code of the municipality that has this name in this state, or else nothing."""
    return _town_codes(state).get(name_key(name), "")


@cache
def _town_codes(state: str) -> dict[str, str]:
    prefix = str(STATES[state][0]) if state in STATES else "?"
    return {name_key(name): code for code, name in municipalities().items() if code.startswith(prefix)}


def grouping(kind: str, code: str, name: str, state: str) -> Region:
    """A health region or a macro-region. Names repeat among them, and are those of towns too."""
    word, title = GROUPINGS[kind]
    titled = name if re.search("regiao de saude|macro", fold(name)) else f"{title} {name or code}"
    return Region(f"{word}-{code or slug(f'{name} {state}')}", titled, state, kind, state)


def told_apart(places: Iterable[Region]) -> dict[Region, Region]:
    """New ids for the places that would share a slug, as `Zona <5` and `Zona >5` would."""
    by_id: dict[str, set[Region]] = defaultdict(set)
    for place in places:
        by_id[place.id].add(place)
    return {
        place: replace(place, id=f"{place.id}-{zlib.crc32(spelling(place).encode()):08x}")
        for same in by_id.values()
        if len(same) > 1 and len(set(map(spelling, same))) > 1
        for place in same
    }


def spelling(place: Region) -> str:
    """What tells a place from another of the same id. Nothing does, where the id is a code."""
    return name_key(place.name) if place.kind in ("municipality", "other", "derived") and not place.id.isdigit() else ""


@cache
def state_letters(text: str) -> str | None:
    """The state that these letters, this name or this code stand for."""
    return _STATE_SPELLINGS.get(fold(text.removesuffix(".0")))


@lru_cache(maxsize=1 << 15)
def identify(name: str = "", code: str = "", state: str = "", country: str = "", *, town: bool = False) -> Region:
    """The place that a row's cells name. With `town`, a name such as São Paulo is the city's, not the state's."""
    whole = name
    name, code, state = _separate(name, code, state)
    town = town or (name != whole and state_letters(state) in ALSO_TOWN_NAMES)
    letters = state_letters(state) or state_letters(code[:2])
    letters = letters or (state.upper() if re.fullmatch("[A-Za-z]{2}", state) and not _is_brazil(state) else None)
    folded = fold(name)
    coded = len(code) in (6, 7)
    if (coded and code[2:6] in ("0000", "9999")) or (folded and not coded and _UNKNOWN.fullmatch(folded)):
        return Region(f"{letters or ''}?", name, letters, "unassigned", letters)
    if coded:
        return Region(ibge_code(code), _proper_name(name, ibge_code(code)), letters, "municipality", letters)
    if not folded and name.strip(" -\u2013\u2014?._*"):
        return Region(slug(name), name)
    if not folded or is_total(name):
        return _whole(letters, state or country or code, bool(folded))
    if _is_brazil(name) and not letters:
        return BRAZIL
    named = state_letters(name)
    if named and letters in (None, named) and (not town or folded != fold(STATES[named][1]) or len(code) == 2):
        return _state(named)
    if letters:
        return Region(slug(f"{name} {letters}"), name, letters, "municipality", letters)
    parent = identify(country).id if country else None
    within = f" {country}" if parent not in (None, "BR") else ""  # a province may have the name of another country
    return Region(slug(name + within), name, None, "municipality" if town else "other", parent)


def _proper_name(name: str, code: str) -> str:
    """The official name, where a file has none or has it in capitals."""
    official = municipalities().get(code, name or code)
    return official if not name or (name.isupper() and name_key(name) == name_key(official)) else name


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(fold(text)))


def best_named(first: Region, second: Region) -> Region:
    """Of two spellings of one place, the first, unless it is a bare code or in capitals and the second is not."""
    return min(first, second, key=lambda region: (region.name == region.id, region.name.isupper()))


def answers_to(region: Region, text: str) -> bool:
    """Whether `text` names the region: by id, code or name in any case, or by a pattern such as `BA/*`."""
    if text.endswith("*"):
        within = text[:-1].strip("/ ")
        if not within:
            return True
        area, _, word = within.rpartition("/")
        if kind := next((kind for kind, names in GROUPINGS.items() if word.lower() == names[0]), None):
            return region.kind == kind and (not area or _is_brazil(area) or region.state == state_letters(area))
        if _is_brazil(within):
            return region.kind == "state"
        return region.kind == "municipality" and region.state == (state_letters(within) or within.upper())
    folded, named = _request(text)
    if named.kind != "other" and named.id == region.id:
        return True
    names = [name_key(region.name), name_key(municipalities().get(region.id, region.name))]
    if named.kind == "municipality" and not named.id.isdigit():
        return region.kind == "municipality" and named.state == region.state and name_key(named.name) in names
    if region.is_grouping:
        names += [region.id.partition("-")[2], name_key(region.name + (region.state or ""))]
    return folded in (name_key(region.id), *names)


@cache
def _request(text: str) -> tuple[str, Region]:
    return name_key(text), identify(text)


@cache
def name_key(name: str) -> str:
    """Spaces go too: Santa Bárbara d'Oeste is also written D Oeste and DOeste."""
    return cell_key(name).replace(" ", "") or name.strip()


def cell_key(text: str) -> str:
    """A text without the case, accents and punctuation that people write as they please."""
    return fold(text) + "".join(_SIGNS.findall(text))


def _separate(name: str, code: str, state: str) -> tuple[str, str, str]:
    """Move a code or a state that is written within the name, as in `292740 Salvador` or `Salvador/BA`."""
    code = re.sub(r"[.,]0{1,2}$|[.,\s]", "", code)
    if _FOREIGN.fullmatch(name):
        return name, "", ""
    if leading := re.fullmatch(r"(\d{6,7}|\d\d(?=\.0$|$))(?:\.0)?(?:[\s-]+(\D.*))?", name):
        code, name = leading[1], leading[2] or ""
    elif (numbered := re.fullmatch(r"(\d\d) (\D+)", name)) and state_letters(numbered[1]) == (
        state_letters(numbered[2]) or ""
    ):
        code, name = numbered[1], numbered[2]
    elif (written := _WRITTEN.fullmatch(name)) and (not written["state"] or state_letters(written["state"])):
        name, code, state = written["name"], written["code"] or code, written["state"] or state
    elif state and name.upper().endswith(f"/{state.upper()}"):
        name = name[: -len(state) - 1]
    return name, code if code.isascii() and code.isdigit() else "", state


def _whole(letters: str | None, above: str, total: bool) -> Region:
    """The place of a row that names no municipality."""
    if letters:
        return _state(letters)
    if _is_brazil(above) or is_total(above):
        return BRAZIL
    if not _UNKNOWN.fullmatch(fold(above)) and not above.isdigit():
        return Region(slug(above), above)
    return TOTAL if total else Region("?", "", kind="unassigned")


@cache
def _lineage(name: str, is_state: bool) -> tuple[Region, ...]:
    region = _state(name) if is_state else identify(name)
    return region, *region.ancestors


def _state(letters: str) -> Region:
    return Region(letters, STATES[letters][1] if letters in STATES else letters, letters, "state", "BR")


def _is_brazil(text: str) -> bool:
    return fold(text.removesuffix(".0")) in _BRAZIL
