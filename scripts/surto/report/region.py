"""A region's page: the answers first, then the evidence, then where it came from."""

from functools import partial
from pathlib import Path

from surto.report.answers import answers
from surto.report.blocks import Cell, Notice, Section, Tone
from surto.report.page import Context, render
from surto.report.results import Region, read_region
from surto.report.sections.changes import changes_section
from surto.report.sections.data import data_section
from surto.report.sections.forecast import forecast_section
from surto.report.sections.models import models_section
from surto.report.sections.provenance import outages, provenance_section
from surto.report.sections.rt import rt_section
from surto.report.sections.scenarios import scenarios_section
from surto.report.sections.simulation import simulation_section
from surto.report.text import Wording, wording
from surto.report.verdicts import stale_notice


def render_region(folder: Path, language: str, context: Context) -> str:
    """The page for the result files in `folder`, whichever of them there are."""
    region, t = read_region(folder), wording(language)
    summary = region.summary
    return render(
        "region.html",
        t,
        name=summary["name"],
        facts=_facts(region, t),
        notices=_notices(region, context, t) + stale_notice(summary, context.get("today"), t),
        log=summary.get("log") if summary["status"] == "failed" else None,
        answers=[] if region.simulated or summary["status"] == "failed" else answers(region, t),
        key_figures=_key_figures(region, t),
        sections=page_sections(region, context, t),
    )


def page_sections(region: Region, context: Context, t: Wording) -> list[Section]:
    rt = partial(rt_section, settings=context.get("settings", {}))
    evidence = (simulation_section,) if region.simulated else (data_section, rt, forecast_section, changes_section)
    sections = [build(region, t) for build in (*evidence, scenarios_section, models_section)]
    sections.append(provenance_section({**context, "sources": []} if region.simulated else context, t))
    return [section for section in sections if section.blocks]


def _facts(region: Region, t: Wording) -> list[str]:
    kind, state, population = (region.summary.get(key) for key in ("kind", "state", "population"))
    facts = [
        t.title(kind) if kind and kind != "other" else None,
        state,
        population and t("page.population", people=population),
    ]
    return [fact for fact in facts if fact]


def _notices(region: Region, context: Context, t: Wording) -> list[Notice]:
    summary = region.summary
    notices = [Notice(t("notice.synthetic"), "plain")] if summary.get("synthetic") and not region.simulated else []
    if summary["status"] != "ok":
        reason = t.say(summary["reason"]) if summary.get("reason") else ""
        tone: Tone = "bad" if summary["status"] == "failed" else "unknown"
        notices.append(Notice(t(f"notice.{summary['status']}", reason=reason), tone))
    return notices + ([Notice(t("notice.simulation"), "plain")] if region.simulated else outages(context, t))


def _key_figures(region: Region, t: Wording) -> list[Cell]:
    formats = {"cases_7d": t.count, "trend": t.change, "incidence_100k": t.decimal, "deaths_7d": t.count}
    known = {key: figure for key in formats if (figure := region.summary.get(key)) is not None}
    return [Cell(formats[key](figure), t(f"figures.{key}")) for key, figure in known.items()]
