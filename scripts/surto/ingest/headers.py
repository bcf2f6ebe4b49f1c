"""What a column's name means, in Portuguese or English.

A name is known only if every word of it is: "casos suspeitos" and "cases per 100k" are not cases.
"""

import re
from functools import lru_cache

from surto.ingest.other_diseases import without_other_diseases
from surto.support.text import fold


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


FILLER = word_set("de do da dos das no na em por the of by in per at ao a covid covid19 19 sars cov 2 coronavirus")
DISEASES = word_set("dengue chikungunya chik chikv zika zikv srag influenza sarampo measles mpox")
NEW = word_set("novos novo novas nova new diarios diario diarias daily dia day 24h 24 h semana semanais week weekly")
CUMULATIVE = word_set("acumulado acumulados acumulada acumuladas acum acc cumulative cumulativo cum cumul accumulated")
DEATHS = word_set("obitos obito mortes morte mortos deaths death ndeaths fatalities falecimentos")
TOWN = word_set("municipio municipios mun munic cidade cidades city town municipality")
_EPI = word_set("epi epid epidem epidemiologica epidemiologico epidemiological")
WEEK = word_set("semana sem se week wk epiweek isoweek") | _EPI
YEAR = word_set("ano anio year yr")
WEEK_START = word_set("inicio ini inicial start starting beginning commencing")
WEEK_END = word_set("fim final termino end ending")
ONSET = word_set("sintomas sintoma primeiros sin pri onset symptom symptoms")
REPORT = word_set("report reported notificacao notific notification registro digitacao digita entry")

_CONFIRMED = word_set("confirmados confirmado confirmadas confirmacoes confirmed conf positivos positive")
CASES = word_set("casos cases case ncases ncasos infectados infected notificacoes") | _CONFIRMED
_AMOUNT = word_set("n num nr numero number qtd qtde qt quantidade count total totais registrados reported notificados")
_BEDS = word_set("internacoes internados pacientes leitos ocupados beds patients occupied use uso hospitalizados")
_DATE = word_set("data datas date dates dt dia day datahora datetime timestamp")
_OF_DATE = (
    WEEK
    | WEEK_START
    | WEEK_END
    | ONSET
    | REPORT
    | word_set(
        "ref referencia reference boletim publicacao confirmacao diagnostico coleta resultado hora time divulgacao "
        "atualizacao caso event evento"
    )
)
_OF_WEEK = ONSET | word_set("notificacao notific notif not 1 s nu n num nr numero iso mmwr")
_CODE = word_set("codigo cod co cd code id ibge geocodigo geocode codmun codibge")
_OF_PLACE = word_set("nome name nm ds residencia res resid resi residence notificacao not")
_STATE = word_set("uf estado estados state states sigla sg federacao")
_PLACE = word_set("region regiao regioes local localidade location place lugar territorio pais country")
_POPULATION = word_set("populacao population pop habitantes")
_RUN_TOGETHER = CASES | DEATHS | NEW | CUMULATIVE | WEEK | YEAR | {"total", "iso", "mmwr"}

# Each meaning: the words of which the name must hold one, and the others that it may hold.
_MEANINGS = {
    "deaths": (DEATHS, _CONFIRMED | _AMOUNT | NEW | CUMULATIVE),
    "cases": (CASES, _AMOUNT | NEW | CUMULATIVE | word_set("provaveis probable")),
    "icu": (word_set("uti utis icu cti"), _BEDS | _AMOUNT),
    "ward": (word_set("enfermaria enfermarias enf ward wards clinicos"), _BEDS | _AMOUNT),
    "date": (_DATE, _OF_DATE),
    "year": (YEAR, _EPI | _OF_WEEK | word_set("ref referencia base calendario calendar")),
    "week": (WEEK, WEEK_START | WEEK_END | YEAR | _OF_WEEK),
    "month": (word_set("mes month"), word_set("")),
    "population": (_POPULATION, word_set("estimada estimated estimativa residente total tcu municipio ibge")),
    "disease": (word_set("disease doenca agravo"), word_set("nome name id")),
    "state": (_STATE, _OF_PLACE | word_set("unidade unidades brasil e")),
    "town": (TOWN, _OF_PLACE),
    "state_code": (_STATE | {"coduf"}, _CODE),
    "code": ((_CODE - {"id", "co"}) | TOWN, _CODE | _OF_PLACE | word_set("6 7 region")),
    "region": (_PLACE, _OF_PLACE),
}


@lru_cache(maxsize=1 << 12)
def words(name: str) -> frozenset[str]:
    """The words of a name such as casosAcumulado, without years, fillers or a format in brackets."""
    spaced = re.sub(r"(?<=[a-zà-ú])(?=[A-Z])|(?<=[A-Za-z]{3})(?=\d)|[ºª°]|\(\W*[dmay]+\W[dmay/-]+\)", " ", name[:200])
    found = without_other_diseases(fold(spaced)).split()
    return frozenset(word for word in found if not re.fullmatch(r"(19|20)\d\d", word)) - FILLER - DISEASES


@lru_cache(maxsize=1 << 12)
def meaning(name: str) -> str | None:
    """A key of `_MEANINGS`, with `new_` or `cumulative_` before cases and deaths where the name says which."""
    if week_number(name) is not None:
        return "week_number"
    found = frozenset(part for word in words(name) for part in _split(word))
    for what, (needed, allowed) in _MEANINGS.items():
        if found & needed and found <= needed | allowed:
            if what in ("cases", "deaths") and found & (NEW | CUMULATIVE):
                return f"cumulative_{what}" if found & CUMULATIVE else f"new_{what}"
            return what
    return None


def week_number(name: str) -> int | None:
    """The number in a heading such as TabNet's `Semana 07`."""
    found = re.fullmatch(r"\W*(?:semana|sem|se)[\s._]*(\d\d?)\W*", name, re.IGNORECASE)
    return int(found[1]) if found else None


def _split(word: str) -> tuple[str, ...]:
    """Two words that were run together, as in CASOSNOVOS or epiyear."""
    if word in WEEK or word in NEW:
        return (word,)
    cuts = (at for at in range(3, len(word) - 1) if word[:at] in _RUN_TOGETHER and word[at:] in _RUN_TOGETHER)
    return next(((word[:at], word[at:]) for at in cuts), (word,))
