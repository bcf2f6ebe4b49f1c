"""Write a region's page."""

from pathlib import Path
from typing import Any

from surto.files import read_json, write_text
from surto.report.region import render_region


def run(folder: Path, language: str, sources: Path, context: dict[str, Any]) -> None:
    """`context` has the settings and versions that the page lists."""
    context = context | {"sources": read_json(sources)["sources"], "today": None}
    write_text(folder / "report.html", render_region(folder, language, context))
