"""From a template and its values to one self-contained page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from surto.report.charts.layers import swatch
from surto.report.text import Wording

TEMPLATES = Path(__file__).parent / "templates"

Context = Mapping[str, Any]  # sources, settings, versions, and today as an ISO date or None


def render(template: str, t: Wording, **values: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        bytecode_cache=FileSystemBytecodeCache(),  # compiling takes longer than rendering
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(t=t, inline=_inline, swatch=swatch, kind=lambda block: type(block).__name__)
    return environment.get_template(template).render(values) + "\n"


def _inline(name: str) -> Markup:
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))
