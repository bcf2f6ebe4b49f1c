"""A region's page: the answers first, then the evidence, then where it came from."""

from collections.abc import Sequence
from dataclasses import replace

from surto.report.alerts import incidence_figure
from surto.report.figures.captions import FOLDER, Titled, named_figures, with_files
from surto.report.pages.answers import answers
from surto.report.pages.blocks import Cell, Notice, Section, Tone, without_tables
from surto.report.pages.render import render
from surto.report.pages.sections.beds import beds_section
from surto.report.pages.sections.breakdown import breakdown_section
from surto.report.pages.sections.changes import changes_section
from surto.report.pages.sections.curve import curve_section
from surto.report.pages.sections.data import data_section
from surto.report.pages.sections.forecast import forecast_section
from surto.report.pages.sections.ledger import ledger_section
from surto.report.pages.sections.level import level_section
from surto.report.pages.sections.models import models_section
from surto.report.pages.sections.next_season import next_season_section
from surto.report.pages.sections.nowcast import nowcast_section
from surto.report.pages.sections.provenance import outages, provenance_section
from surto.report.pages.sections.rt import rt_section
from surto.report.pages.sections.scenarios import scenarios_section
from surto.report.pages.sections.season import season_section
from surto.report.pages.sections.simulation import simulation_section
from surto.report.pages.sections.strata import strata_section
from surto.report.text import Wording, wording
from surto.report.verdicts import stale_notice
from surto.results.provenance import Provenance
from surto.results.region_result import RegionResult

EVIDENCE = (
    curve_section,
    strata_section,
    breakdown_section,
    level_section,
    nowcast_section,
    forecast_section,
    beds_section,
    season_section,
    next_season_section,
    rt_section,
    data_section,
    ledger_section,
    changes_section,
)


def render_region(
    region: RegionResult, language: str, provenance: Provenance, formats: Sequence[str] = (), *, tables: bool = True
) -> str:
    """The page links to the figures' files in `formats`, and to the `tables` if they are published."""
    summary, t = region.summary, wording(language)
    sections = page_sections(region, provenance, t)
    if formats:
        names = page_figures(region, wording("en"))
        sections = with_files(sections, ([f"{FOLDER}/{name}.{suffix}" for suffix in formats] for name in names))
    return render(
        "region.html",
        t,
        name=summary.name,
        disease=t.disease(region.about.disease_title),
        subtitle=_subtitle(region, t),
        notices=_notices(region, provenance, t) + stale_notice(summary, provenance.today, t),
        log=summary.log,
        answers=[] if region.simulated or not region.series else answers(region, t),
        key_figures=[] if region.simulated else _key_figures(region, t),
        sections=sections if tables else list(map(without_tables, sections)),
    )


def page_sections(region: RegionResult, provenance: Provenance, t: Wording) -> list[Section]:
    evidence = (simulation_section,) if region.simulated else EVIDENCE
    sections = [build(region, t) for build in (*evidence, scenarios_section, models_section)]
    sections.append(provenance_section(replace(provenance, sources=()) if region.simulated else provenance, t))
    return [section for section in sections if section.blocks]


def page_figures(region: RegionResult, t: Wording) -> dict[str, Titled]:
    """By name, in the page's order."""
    sections = {each: page_sections(region, Provenance(), each) for each in {t, wording("en")}}
    return named_figures(sections[t], sections[wording("en")])


def _subtitle(region: RegionResult, t: Wording) -> list[str]:
    kind, state, population = region.summary.kind, region.summary.state, region.summary.population
    parts = [
        t.title(kind) if kind and kind != "other" else None,
        state,
        population and t("page.population", people=population),
        region.summary.last_date and not region.simulated and t("page.until", date=region.summary.last_date),
    ]
    return [str(part) for part in parts if part]


def _notices(region: RegionResult, provenance: Provenance, t: Wording) -> list[Notice]:
    summary = region.summary
    notices = [Notice(t("notice.synthetic"), "plain")] if summary.synthetic and not region.simulated else []
    if summary.status != "ok":
        reason = t.say(summary.reason) if summary.reason else ""
        tone: Tone = "bad" if summary.status == "failed" else "unknown"
        notices.append(Notice(t(f"notice.{summary.status}", reason=reason), tone))
    notices += [Notice(t("history.set_aside", file=name)) for name in summary.set_aside]
    return notices + ([Notice(t("notice.simulation"), "plain")] if region.simulated else outages(provenance, t))


def _key_figures(region: RegionResult, t: Wording) -> list[Cell]:
    summary, cells = region.summary, []
    if summary.incidence_4w is not None:
        cells.append(Cell(incidence_figure(summary, t), t("alert.figure", date=summary.last_date)))
    formats = {"cases_7d": t.count, "trend": t.change, "incidence_100k": t.decimal, "deaths_7d": t.count}
    for key, show in formats.items():
        if (figure := getattr(summary, key)) is not None:
            label = t(f"figures.{key}", date=summary.counts_date or summary.last_date)
            if key == "cases_7d" and summary.reported_7d is not None and show(summary.reported_7d) != show(figure):
                label = t("figures.estimated", label=label, reported=summary.reported_7d)
            cells.append(Cell(show(figure), label))
    return cells
