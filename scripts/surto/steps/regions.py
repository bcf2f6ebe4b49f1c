"""Settle the regions of the run: ingest the sources, and put aside the results of all other regions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from surto.errors import InputError
from surto.files import read_json, write_json
from surto.results.retire import keep_regions


def run(
    located: Path,
    settings: Mapping[str, Any],
    raw: Path,
    manifest: Path,
    simulations: Sequence[str],
    regions: Path,
    retired: Path,
) -> None:
    if settings["sources"]:
        from surto.steps import ingest  # slow to import, and simulations do without it

        ingest.run(located, dict(settings), raw, manifest)
    else:
        write_json(manifest, {"regions": []})
    found = {region["id"] for region in read_json(manifest)["regions"]}
    if both := found.intersection(simulations):
        raise InputError(f"A simulation and a region would share the folder {min(both)!r}. Rename the simulation.")
    keep_regions(found.union(simulations), regions, retired)
