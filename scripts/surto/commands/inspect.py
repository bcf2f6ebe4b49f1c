"""`surto inspect`: how a file is read."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import numpy as np

from surto.config.load import load_config
from surto.config.root import Config
from surto.data.diseases import Disease
from surto.data.guesses import Guess
from surto.data.ledger import Fate, Ledger, much_lost
from surto.estimate.clean.clean import clean
from surto.estimate.clean.table import series_columns
from surto.ingest.assembly.absent_states import absent_states
from surto.ingest.assembly.accounts import ledger_of
from surto.ingest.assembly.diseases import check_one, disease_of, guesses_of
from surto.ingest.assembly.place_names import places_in
from surto.ingest.layouts.dataset import Dataset
from surto.ingest.layouts.neighbourhoods import NEIGHBOURHOOD
from surto.ingest.notes import gathered, listed
from surto.ingest.region_data import RegionData
from surto.ingest.selection import choose, read_catalogues
from surto.report.pages.sections.guesses import guess_words
from surto.report.text import say, wording
from surto.results.schemas import SERIES
from surto.stages.download import find_sources
from surto.support.errors import InputError
from surto.support.messages import Message

Line = tuple[str, str]


@click.command()
@click.argument("file")
@click.option("--region", metavar="R", help="Show this region's totals and repairs. A file of one region needs none.")
@click.option("--disease", metavar="NAME", help="A built-in disease or a disease file. By default, what the file says.")
@click.option("--as-of", metavar="DATE", help="Use only what had been reported by this date, such as 2024-03-31.")
@click.option("--csv", is_flag=True, help="Print the region's series.csv, and nothing else.")
def command(file: str, region: str | None, disease: str | None, as_of: str | None, csv: bool) -> None:
    """Show how a file is read: layout, encoding, columns, regions, span and repairs.

    FILE is a path, a glob, a URL or a built-in name; or a config (.yaml), whose sources are read as a run would.
    """
    config = _config(file, {"regions": region and [region], "disease": disease, "as_of": as_of})
    settings = config.data_settings()
    with TemporaryDirectory() as downloads:
        found = find_sources(config, Path(downloads))
        located = [(source, [each.file for each in files if each.file]) for source, files in found]
        asked = (config.regions, config.start, config.end, settings["derived"], config.as_of, settings["disease"])
        tables, catalogues = read_catalogues(located, *asked)
    diseases = {each.number: catalogue.disease for catalogue in catalogues for each in catalogue.tables}
    told = [
        note for each in tables for note in (*each.table.notes, *_disease(each.table, diseases.get(each.number))[1])
    ]
    regions = {region.id for catalogue in catalogues for region in catalogue.regions if region.kind != NEIGHBOURHOOD}
    if not csv:
        for each in tables:
            _show(each.table.name, _table(each.table, diseases.get(each.number)))
        if ledger := ledger_of(tables, (), diseases, rest=Fate.COUNTED):
            _show("What becomes of the cases, if every place is asked for", _ledger(ledger))
    if csv or config.regions or config.derived or len(regions) == 1:
        series = choose(catalogues, config.regions, config.population, settings["derived"])
        if csv:
            _print_csv([data for own in series for data in (own[:1] if region and "*" not in region else own)])
            return
        for data in (data for own in series for data in own):
            disease = f", {data.raw.disease.title['en']}" if len(catalogues) > 1 else ""
            _show(f"{data.region.name} ({data.region.id}){disease}", _region(data, told))
    elif regions:
        click.echo("For a region's totals and repairs, add --region.")


def _config(file: str, flags: Mapping[str, Any]) -> Config:
    given = {key: value for key, value in flags.items() if value}
    if Path(file).suffix.lower() in (".yaml", ".yml") and "://" not in file:
        return load_config(Path(file), given)
    return load_config(None, {"sources": [file], **given})


def _print_csv(chosen: Sequence[RegionData]) -> None:
    check_one((data.raw.disease, data.region.label) for data in chosen if data.region.id == chosen[0].region.id)
    if len(chosen) > 1:
        raise InputError(f"--csv is for one region. Give --region one of {listed(d.region.label for d in chosen)}.")
    for note in (note for note in chosen[0].notes if note.is_warning):
        click.echo(f"Warning: {say(note, 'en')}", err=True)
    click.echo(SERIES.text(SERIES.from_arrays(series_columns(chosen[0].raw))), nl=False)


def _show(title: str, named: Iterator[Line]) -> None:
    lines = [title, *(f"  {name:<12}{text}" for name, text in named if text), ""]
    for line in lines:  # a file's own text must not steer the terminal
        click.echo("".join(letter if letter.isprintable() else " " for letter in line))


def _table(dataset: Dataset, chosen: Disease | None) -> Iterator[Line]:
    columns, header = dataset.columns, dataset.columns.table.header
    yield "Layout", columns.description
    yield "Format", columns.table.form
    yield "Credit", columns.credit or ""
    disease, of_disease = _disease(dataset, chosen)
    yield "Disease", disease
    read = [f"{role}: {columns.named(role) or '(no name)'}" for role in columns.roles if role != "rated"]
    read += [f"case definition: {listed(columns.coded)}"] if columns.coded else []
    read += [f"result: {header[at]}" for at in columns.results]
    read += [f"rows where {header[at]} is {listed(map(repr, sorted(cells)))}" for at, cells in columns.where.items()]
    yield from (("" if at else "Columns", line) for at, line in enumerate(read))
    if columns.shape not in ("wide", "tabnet"):
        used = {*columns.roles.values(), *columns.coded.values(), *columns.results, *columns.where}
        yield "Not read", listed(name for at, name in enumerate(header) if name and at not in used)
    places = [place for place in places_in(dataset).values() if place.id and place.is_real]
    kinds = ", ".join(f"{kind} {count:,}" for kind, count in Counter(place.kind for place in places).items())
    yield "Regions", f"{len(places):,} ({kinds}): {listed((p.label for p in places), 6)}" if places else "one, unnamed"
    groups = Counter(group.kind for group in {group for groups in dataset.groups.values() for group in groups})
    yield "Groups", ", ".join(f"{kind} {count:,}" for kind, count in sorted(groups.items(), reverse=True))
    if years := sorted({year for people in dataset.populations.values() for year in people} - {0}):
        yield "Years", f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])
    yield from _guesses(guesses_of([dataset], chosen))
    if not dataset.measures:
        return
    coverage = dataset.coverage
    first, last, known_on = np.array([*coverage.periods[[0, -1]], coverage.known_on]).astype("datetime64[D]")
    yield (
        "Span",
        f"{first} to {last}, {'weekly, dated by the last day of each week' if coverage.step == 7 else 'daily'}",
    )
    if dataset.of_notifications:
        yield "Known on", str(known_on)
        for measure, counts in dataset.measures.items():
            yield measure.removeprefix("new_").title(), f"{counts.count.sum(dtype=float):,.0f}"
    lacking = [absence.note for own in absent_states(dataset).values() for absence in own]
    yield from _notes([*of_disease, *dataset.notes, *lacking, *dataset.notes_on(range(len(dataset.places)))])


def _guesses(guesses: Sequence[Guess]) -> Iterator[Line]:
    for guess in guesses:
        yield "Guess", " ".join(guess_words(guess, wording("en")))
        yield "", f"To overrule it, set {guess.key}"


def _disease(table: Dataset, chosen: Disease | None) -> tuple[str, list[Message]]:
    disease, notes = disease_of([table], chosen)
    return disease.title["en"] if table.has_counts else "", notes


def _ledger(ledger: Ledger) -> Iterator[Line]:
    lost = much_lost(ledger)
    for file, entries in groupby(ledger, lambda entry: entry.file):
        fates = {entry.fate: entry.cases for entry in entries}
        yield "File", f"{file}: {sum(fates.values()):,.0f} cases"
        yield from _fates("", fates)
        yield from _notes([Message.of("much_lost", file=file, share=lost[file])] if file in lost else [])


def _fates(name: str, fates: Mapping[Fate, float]) -> Iterator[Line]:
    lines = (f"{cases:,.0f} {wording('en').term(f'fate_{fate}')}" for fate, cases in fates.items())
    return (("" if at else name, line) for at, line in enumerate(lines))


def _region(data: RegionData, told: Sequence[Message]) -> Iterator[Line]:
    series, t = clean(data.raw), wording("en")
    yield "Span", f"{series.dates[0]} to {series.dates[-1]}"
    unknown = "unknown: give --population to `surto run`, or `population` or an IBGE table in the config"
    yield "Population", f"{series.population:,.0f}" if series.population else unknown
    for name, values in series.values.items():
        if name in series.before:
            before = f", of which {series.before[name]:,.0f} came before" if series.before[name] >= 0.5 else ""
            yield t.title(name), f"{series.before[name] + np.nansum(values):,.0f}{before}"
        elif (known := np.flatnonzero(~np.isnan(values))).size:
            yield "Beds", f"{name}: {values[known[-1]]:,.0f} in use on {series.dates[known[-1]]}"
    yield from _fates("Ledger", data.ledger if data.shares else {})
    repairs = Counter((repair.series, repair.kind) for repair in series.repairs)
    lines = [f"{name}: {t.term(kind)} ({count:,})" for (name, kind), count in repairs.items()]
    yield from (("" if at else "Repairs", line) for at, line in enumerate(lines or ["none"]))
    if late := data.raw.late:
        copies = f"{len(late.snapshots)} earlier copies" if late.snapshots else "no dates of report"
        evidence = "dates of report" if late.own else "the publisher's estimate" if late.published else copies
        yield "Late cases", f"expected; as known on {late.known_on}, with {evidence}"
    yield from _notes([note for note in data.notes if "row" not in note.arguments and note not in told])


def _notes(notes: Sequence[Message]) -> Iterator[Line]:
    return (("Note" if note.is_warning else "Counted", say(note, "en")) for note in gathered(notes))
