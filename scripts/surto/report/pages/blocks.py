"""What a page is made of. `templates/blocks.html` has a macro of the same name for each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal
from urllib.parse import quote

from markupsafe import Markup

from surto.report.figures.charts.figure import Figure
from surto.report.pages.diagram import Diagram
from surto.results.model import ModelResult

Tone = Literal["plain", "good", "bad", "caution", "unknown"]


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Notice:
    text: str
    tone: Tone = "caution"
    hidden_until: str = ""  # an ISO date, by the reader's clock


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""  # in small print below
    tone: Tone = "plain"
    link: str = ""


@dataclass(frozen=True)
class Table:
    """The first `words` columns hold words and the rest numbers. On a phone each row becomes a card."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    file: str = ""
    words: int = 1


@dataclass(frozen=True)
class Figures:
    """Figures side by side, as many as fit."""

    figures: Sequence[Figure]
    size: Literal["wide", "half", "small"] = "half"


@dataclass(frozen=True)
class Structure:
    """A model's flow diagram and its equations, each a row of terms in MathML."""

    diagram: Diagram
    alt: str
    compartments: Sequence[tuple[Markup, str]]
    equations: Sequence[Sequence[Markup]]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence["Block"]
    anchor: str = ""
    folded: bool = False


Block = Text | Notice | Table | Figures | Structure | Section


def changed(section: Section, change: Callable[[Block], Block]) -> Section:
    """With that change made to each block in turn, in the sections within it too."""
    blocks = [changed(block, change) if isinstance(block, Section) else change(block) for block in section.blocks]
    return replace(section, blocks=blocks)


def without_tables(section: Section) -> Section:
    """With no link to a table."""

    def unlinked(block: Block) -> Block:
        if isinstance(block, Figures):
            return replace(block, figures=[replace(figure, table="") for figure in block.figures])
        return replace(block, file="") if isinstance(block, Table) else block

    return changed(section, unlinked)


def link(model: ModelResult, file: str) -> str:
    return f"{quote(model.label)}/{file}"
