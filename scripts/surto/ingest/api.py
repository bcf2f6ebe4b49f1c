"""Case files to series, from Python. The keywords are those of a source in the config."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from os import PathLike, fspath
from typing import Any

from pydantic import TypeAdapter, ValidationError

from surto.data.series import RawSeries, Series
from surto.estimate.clean.prepare import prepare
from surto.ingest.assembly.diseases import check_one
from surto.ingest.assembly.populations import with_population
from surto.ingest.assembly.reading import Located
from surto.ingest.catalogue import NoData
from surto.ingest.derived import Derived
from surto.ingest.folders import source_files
from surto.ingest.publishers import is_remote
from surto.ingest.region_data import RegionData
from surto.ingest.selection import Day, select
from surto.ingest.source import Source
from surto.support.errors import InputError, suggest

Where = str | PathLike[str]


def read_series(path: Where | Sequence[Where], region: str | int | None = None, **keys: Any) -> Series:
    """`read_region`'s series, prepared."""
    return prepare(read_raw(path, region, **keys))


def read_raw(path: Where | Sequence[Where], region: str | int | None = None, **keys: Any) -> RawSeries:
    """`read_region`'s series, as it was reported."""
    return read_region(path, region, **keys).raw


def read_region(
    path: Where | Sequence[Where],
    region: str | int | None = None,
    *,
    start: Day = None,
    end: Day = None,
    as_of: Day = None,
    disease: Where | None = None,
    **keys: Any,
) -> RegionData:
    """One region from a file or a glob, or a list of them, with the reader's notes. A file of one needs no `region`.

    In a list, `keys` are those of the first.
    """
    name = None if region is None else str(region)
    first, *others = path if isinstance(path, list | tuple) and path else [path]
    read = partial(
        read_regions, regions=[name] if name else [], start=start, end=end, as_of=as_of, disease=disease, inputs=None
    )
    people = _source({"population": keys.pop("population", None)}).population if name else None
    try:
        found = read([{"path": first, **keys}, *others])
    except NoData:
        if not people:
            raise
        # With a population, the name is also the source's `region`, and so is lent to a file's one place.
        found = read([{"path": first, "region": name, **keys}, *others])
    if len(found) > 1:
        raise InputError(f"{region!r} stands for {len(found):,} regions. Name one, such as {next(iter(found))!r}.")
    [data] = found.values()
    return replace(data, raw=with_population(data.raw, {0: people})) if people else data


def read_regions(
    sources: Where | Sequence[Where | Mapping[str, Any]],
    regions: Sequence[str | int] = ("*",),
    *,
    start: Day = None,
    end: Day = None,
    population: Mapping[str, float] | None = None,
    derived: Sequence[Derived] = (),
    as_of: Day = None,
    disease: Where | None = None,
    inputs: Collection[str] | None = (),
) -> dict[str, RegionData]:
    """Many regions by id, from one reading of each source. The arguments are those of `select`."""
    items = [sources] if isinstance(sources, str | PathLike) else sources
    texts = [regions] if isinstance(regions, str) else [str(region) for region in regions]
    located = [_located(item) for item in items]
    found = select(located, texts, start, end, population, derived, as_of, str(disease) if disease else None, inputs)
    by_id: dict[str, RegionData] = {}
    for data in found.series:
        check_one((each.raw.disease, each.region.label) for each in (by_id.setdefault(data.region.id, data), data))
    return by_id


def _located(item: Where | Mapping[str, Any]) -> Located:
    keys = dict(item) if isinstance(item, Mapping) else {"path": item}
    if not isinstance(keys.get("path"), str | PathLike):
        raise InputError(f"A source is the path of a file, and not a {type(keys.get('path')).__name__}.")
    source = _source(keys | {"path": fspath(keys["path"])})
    if is_remote(source.path):
        raise InputError(f"{source.path} is an address. Only `surto run` downloads; give the path of a copy here.")
    return source, source_files(source)


def _source(keys: dict[str, Any]) -> Source:
    known = [each.name for each in fields(Source)]
    if unknown := [key for key in keys if key not in known]:
        raise InputError(f"Unknown keyword {unknown[0]!r}.{suggest(unknown[0], [*known, 'start', 'end', 'as_of'])}")
    if isinstance(where := keys.get("where"), Mapping):
        lists = {name: cells if isinstance(cells, list | tuple | set) else [cells] for name, cells in where.items()}
        keys["where"] = {name: ["" if cell is None else str(cell) for cell in cells] for name, cells in lists.items()}
    try:
        source = TypeAdapter(Source).validate_python(keys)
    except ValidationError as error:
        found = error.errors()[0]
        raise InputError(f"{found['loc'][0]}: found {found['input']!r:.80}. {found['msg']}.") from None
    if source.population is not None and not 1 <= source.population < 1e11:
        raise InputError(f"population is {source.population:g}. Give the number of people, 1 or more.")
    return source
