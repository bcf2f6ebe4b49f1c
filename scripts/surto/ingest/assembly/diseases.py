"""Which disease each table is read for: the config's, or else that which it names."""

import logging
from collections.abc import Iterable, Sequence

from surto.data.calendar import day_number
from surto.data.diseases import COVID_19, Disease, builtin_diseases
from surto.data.guesses import Guess
from surto.data.places import name_key
from surto.ingest.assembly.reading import Loaded
from surto.ingest.layouts.dataset import Dataset
from surto.ingest.notes import config_hint, listed
from surto.support.errors import InputError
from surto.support.messages import Message

BEFORE_COVID = day_number("2019-11-01")


def by_disease(tables: Sequence[Loaded]) -> list[tuple[Disease | None, list[Loaded]]]:
    """Each disease's tables, with the disease if the config chose it. Tables of places serve them all."""
    counts = [each for each in tables if each.table.measures]
    chosen = {disease.name: disease for each in tables for disease in each.source.diseases}
    named = {each.table.disease.name for each in counts if each.table.disease and each.table.has_counts}
    names = {each.number: _name(each, named) for each in counts if each.source.diseases or each.table.disease}
    sole = next(iter(found)) if len(found := set(names.values()) - {None}) == 1 else None
    for each in counts:  # a guess gives way to the one disease that the other files name
        if each.number not in names and each.table.columns.assumed and sole in (None, COVID_19.name):
            names[each.number] = each.table.columns.assumed.name
    names |= {each.number: _name_by_place(each, counts, names) for each in counts if each.number not in names}
    order = [name for name in dict.fromkeys([*chosen, *(names[each.number] for each in counts)]) if name]
    found_any = [name for name in order if name in names.values()]
    for name in (name for name in order if name not in found_any and found_any):
        logging.warning("No source has cases of %s.", name)
    return [
        (chosen.get(name), [each for each in tables if names.get(each.number, name) == name])
        for name in found_any or order[:1] or [COVID_19.name]
    ]


def _name(loaded: Loaded, named: set[str]) -> str | None:
    """None for a table of a disease that was not asked for."""
    table, chosen = loaded.table, [disease.name for disease in loaded.source.diseases]
    own = table.disease.name if table.disease else None
    if not chosen or own in chosen:
        return own
    if len(chosen) == 1:
        # The severe cases of a respiratory disease may stand beside its others.
        severe = own == "srag" and loaded.source.diseases[0].case_definition.counted == "confirmed"
        if not own or severe or not table.has_counts:
            return chosen[0]
        if chosen[0] not in named and len(named) == 1:
            _check_overruled(table, chosen[0])
            return chosen[0]
    elif not own:
        if table.columns.assumed and table.columns.assumed.name in chosen:
            return table.columns.assumed.name
        raise _which(table, chosen)
    logging.warning("%s is left out: it counts %s, and the run is of %s.", table.name, own, listed(chosen))
    return None


def _check_overruled(table: Dataset, chosen: str) -> None:
    """The config may overrule a file's name, or bring its own disease file. What a table says of itself stands."""
    assert table.disease
    stated = table.columns.states_disease or "ID_AGRAVO" in table.columns.coded
    of_srag = chosen == "srag" and table.disease.case_definition.counted == "confirmed"
    if stated and chosen in builtin_diseases() and not of_srag:
        raise InputError(
            f"{table.name} lists cases of {table.disease.name}, and the disease is set to {chosen}. Give a file of "
            f"{chosen}, or set --disease, or at the top of the config:\n    disease: {table.disease.name}"
        )


def _name_by_place(loaded: Loaded, tables: Sequence[Loaded], names: dict[int, str | None]) -> str:
    """A table that names no disease goes with the tables that have its places."""
    found = {name for name in names.values() if name}
    if len(found) > 1 and (own := {name_key(place.name) for place in loaded.table.places if place.id}):
        near = (each for each in tables if any(name_key(place.name) in own for place in each.table.places))
        found = {name for each in near if (name := names.get(each.number))}
    if len(found) > 1:
        raise _which(loaded.table, sorted(found))
    return next(iter(found), COVID_19.name)


def _which(table: Dataset, names: Iterable[str]) -> InputError:
    lines = (f"disease: {name}" for name in names)
    return InputError(f"{table.name} does not say which of the run's diseases it counts.{config_hint(*lines)}")


def disease_of(tables: Sequence[Dataset], chosen: Disease | None) -> tuple[Disease, list[Message]]:
    """That of a region's tables, with a note if it had to be assumed, or if the config and the tables differ."""
    counting = [table for table in tables if table.has_counts]
    if named := [(table.disease, table.name) for table in counting if table.disease]:
        disease, file = named[-1]
        if chosen and chosen.name not in (each.name for each, _ in named) and chosen.name in builtin_diseases():
            return chosen, [Message.of("other_disease", file=file, named=disease.name, disease=chosen.name)]
        return chosen or disease, []
    assumed = [(table.columns.assumed, table.name) for table in counting if table.columns.assumed]
    early = [(COVID_19, table.name) for table in counting if table.coverage.first < BEFORE_COVID]
    for disease, file in () if chosen else (*assumed, *early):
        return disease, [Message.of("disease_assumed", file=file, disease=disease.name)]
    return chosen or COVID_19, []


def guesses_of(tables: Sequence[Dataset], chosen: Disease | None) -> list[Guess]:
    """Those made in reading a region's tables, and that of its disease if neither they nor the config name one."""
    found = [guess for table in tables for guess in table.columns.guesses]
    counting = [table for table in tables if table.has_counts]
    if counting and not chosen and not any(table.disease for table in counting):
        disease = disease_of(tables, None)[0]
        likeliest = next((table for table in counting if table.columns.assumed == disease), None)
        evidence = "likeliest_disease" if likeliest else "no_disease"
        found.append(Guess((likeliest or counting[0]).name, "disease", evidence, "disease", {"disease": disease.name}))
    return found


def check_one(found: Iterable[tuple[Disease, str]]) -> None:
    """Refuse to make one series of several diseases. Each comes with the region that has it."""
    named = {disease.name: f"{disease.title['en']} (in {where})" for disease, where in found}
    if len(named) > 1:
        raise InputError(
            f"The sources hold cases of {' and '.join(named.values())}, and a series is of one disease. Choose by "
            f"--disease, or by the key or keyword:\n    disease: {min(named)}"
        )
