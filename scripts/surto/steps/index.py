"""Publish the run: summary.csv, then the index of all regions."""

from pathlib import Path
from typing import Any

from surto.files import read_json, write_text
from surto.report.index import render_index
from surto.report.text import say
from surto.results.summary import COLUMNS
from surto.tables import write_table


def run(results: Path, summaries: list[Path], language: str, sources: Path, context: dict[str, Any]) -> None:
    regions = [read_json(path) for path in summaries]
    rows = (region | {"reason": region["reason"] and say(region["reason"], "en")} for region in regions)
    write_table(results / "summary.csv", COLUMNS, ([row[name] for name in COLUMNS] for row in rows))
    context = context | {"sources": read_json(sources)["sources"]}
    write_text(results / "index.html", render_index(results, regions, language, context))
