"""Sum up each region, and write its page and its figures."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pydantic_core import to_jsonable_python

from surto.config.root import Config
from surto.data.guesses import Guess
from surto.pipeline.code import versions
from surto.pipeline.layout import ESTIMATING, RegionFiles
from surto.pipeline.loop import Task, failures, outputs_of
from surto.pipeline.regions import applying, capacity, entries, guesses_of, simulation, why_no_models
from surto.pipeline.sources import credits_of
from surto.report.figures.captions import FOLDER, caption
from surto.report.pages.region import page_figures, render_region
from surto.report.text import wording
from surto.results import history
from surto.results.provenance import Credit, Provenance
from surto.results.region import RegionInfo
from surto.results.region_result import read_result
from surto.stages import summary
from surto.support.files import write_text


def tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    simulated = simulation(region, config)
    labels = [entry.label for entry in (simulated.models if simulated else entries(region, config))]
    region = replace(region, skip_models=why_no_models(region, config))
    failure, replay = next(failures(files, ESTIMATING), None), config.as_of is not None
    arguments = (region, labels, config.rt, capacity(region, config), failure, replay)
    summary_files, histories = [files.result("summary.json"), files.tables() / "rt.csv"], history.files(files.result())
    yield Task("summary", summary.run, arguments, [], summary_files, summary.inputs(files, labels), keeps=histories)

    # Hashes and dates of download are left out here, so that the page is redone only if this region's data changed.
    credits = [replace(credit, sha256=None, retrieved=None) for credit in credits_of(files.root)]
    provenance = Provenance(credits, _settings(region, config), versions())
    read = [*outputs_of(files, ESTIMATING), *histories]
    page, formats = files.result("report.html"), sorted(set(config.figures))
    shown = (config.language, provenance, formats, guesses_of(files))
    yield Task("report", run, shown, summary_files, [page], uses=read)

    if formats and page.exists():  # the page has been made by now, so its figures can be listed
        names = page_figures(read_result(files.result()), wording("en"))
        drawn = [path for name in names for path in _paths(files, name, formats)]
        yield Task("figures", draw, (config.language, credits, formats), summary_files, drawn, uses=read)


def run(
    files: RegionFiles, language: str, provenance: Provenance, formats: Sequence[str], guesses: Sequence[Guess]
) -> None:
    provenance = replace(provenance, sources=credits_of(files.root))
    result = replace(read_result(files.result()), guesses=guesses)
    page = render_region(result, language, provenance, formats, tables=not files.packed)
    write_text(files.result("report.html"), page)


def draw(files: RegionFiles, language: str, credits: Sequence[Credit], formats: Sequence[str]) -> None:
    from surto.report.figures.plots.files import plot, write_figure  # Matplotlib is slow to import

    region, t = read_result(files.result()), wording(language)
    for name, figure in page_figures(region, t).items():
        write_figure(partial(plot, [figure], caption(region, credits, t)), _paths(files, name, formats))


def _paths(files: RegionFiles, name: str, formats: Sequence[str]) -> list[Path]:
    return [files.result(FOLDER, f"{name}.{suffix}") for suffix in formats]


def _settings(region: RegionInfo, config: Config) -> dict[str, str]:
    """Only what bears on this region, so that a change elsewhere leaves its page alone."""
    settings: dict[str, object] = {"start": config.start, "end": config.end, "skip": config.skip}
    if region.simulated:
        settings = {"simulation": simulation(region, config)}
    if region.estimated:
        settings |= {"rt": config.rt, "forecast": config.forecast}
    if not region.skip:
        settings |= {"seed": config.seed}
    if models := entries(region, config):
        settings |= {"models": models, "bootstrap": config.bootstrap, "capacity": capacity(region, config)}
        settings |= {"scenarios": applying(config.scenarios, region)}
    plain = to_jsonable_python(settings, exclude_none=True)
    return {key: json.dumps(value, ensure_ascii=False) for key, value in plain.items() if value is not None}
