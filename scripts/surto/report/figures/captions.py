"""A page's figures, each with the name, title and caption that it needs to stand alone."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from urllib.parse import unquote

from surto.data.places import slug
from surto.report.figures.charts.figure import Figure
from surto.report.pages.blocks import Block, Figures, Section, changed
from surto.report.text import Wording
from surto.results.provenance import Credit
from surto.results.region_result import RegionResult
from surto.results.summary import Summary

FOLDER = "figures"
NAMED_SOURCES = 3


@dataclass(frozen=True)
class Titled:
    title: str
    figure: Figure


@dataclass(frozen=True)
class Caption:
    heading: str
    source: str


def named_figures(sections: Sequence[Section], in_english: Sequence[Section]) -> dict[str, Titled]:
    """A name is the section's, any model's and the English title, so that it is the same in every language."""
    named, seen = {}, Counter[str]()
    for section, english in zip(sections, in_english, strict=True):
        for titled, other in zip(figures_in([section]), figures_in([english]), strict=True):
            model = unquote(other.figure.table).rpartition("/")[0]
            name = slug(f"{section.anchor} {model} {other.figure.title.replace('R(t)', '')}")
            seen[name] += 1
            named[name if seen[name] == 1 else f"{name}_{seen[name]}"] = titled
    return named


def figures_in(blocks: Sequence[Block], within: tuple[str, ...] = ()) -> Iterator[Titled]:
    for block in blocks:
        if isinstance(block, Section):
            yield from figures_in(block.blocks, (*within, block.title))
        elif isinstance(block, Figures):
            yield from (Titled(" · ".join(dict.fromkeys((*within, each.title))), each) for each in block.figures)


def with_files(sections: Sequence[Section], files: Iterator[Sequence[str]]) -> list[Section]:
    """The sections with each figure's files, which come in the order of the figures."""

    def linked(block: Block) -> Block:
        if isinstance(block, Figures):
            return replace(block, figures=[replace(figure, files=next(files)) for figure in block.figures])
        return block

    return [changed(section, linked) for section in sections]


def caption(region: RegionResult, sources: Sequence[Credit], t: Wording) -> Caption:
    summary = region.summary
    if region.simulated:
        return Caption(summary.name, f"{t('notice.simulation')} {t('caption.made')}")
    return Caption(heading(region, t), source_line(sources, [summary], t))


def source_line(sources: Sequence[Credit], summaries: Sequence[Summary], t: Wording) -> str:
    credits = list(dict.fromkeys(t.pick(source.credit) or source.name for source in sources))
    named = [*credits[:NAMED_SOURCES], *["\N{HORIZONTAL ELLIPSIS}"] * (len(credits) > NAMED_SOURCES)]
    last = max((each.last_date or "" for each in summaries), default="")
    sentences = [
        t("notice.synthetic") if any(each.synthetic for each in summaries) else "",
        t("caption.source", names="; ".join(named)) if named else "",
        t("caption.until", date=last) if last else "",
        t("caption.made"),
    ]
    return " ".join(filter(None, sentences))


def heading(region: RegionResult, t: Wording) -> str:
    summary = region.summary
    place = f"{summary.name} ({summary.state})" if summary.state not in (None, summary.region) else summary.name
    return " · ".join(filter(None, (t.disease(region.about.disease_title), place)))
