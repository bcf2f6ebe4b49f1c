"""The text that describes a job in full. Snakemake runs the job again whenever it changes."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from surto.config.base import Section
from surto.files import sha256_of
from surto.runner.code import code_hash


def call(step: str, arguments: Mapping[str, Any], watched: Any = None) -> str:
    """`watched` stands for whatever else the result depends on, apart from the job's input files."""
    job = {"step": step, "arguments": arguments, "code": code_hash(step), "watched": watched}
    return json.dumps(job, default=_plain)


def file_hashes(paths: Iterable[Path]) -> list[str]:
    """Users' files are watched by content, since a file that is put back from a copy may be older than the results."""
    return [_file_hash(path) for path in paths]


@cache
def _file_hash(path: Path) -> str:
    return sha256_of(path)[:16]


def _plain(section: Section) -> dict[str, Any]:
    """Which other regions a section applies to is nothing to the job."""
    return section.model_dump(mode="json", exclude={"regions"})
