"""Profiles of the loss and Sobol indices, where the config asks for them. They are tasks of the `project` stage."""

from collections.abc import Iterator, Sequence

from surto.config.root import Config
from surto.models.fit.search import Fit
from surto.models.naming import plain_name
from surto.models.uncertainty.profiles import profile
from surto.models.uncertainty.sensitivity import Ranges, quantities, sensitivity
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task
from surto.results.schemas import PROFILES, SENSITIVITY
from surto.stages.fit import load_fit
from surto.stages.problems import Choice


def exploration_tasks(files: RegionFiles, choice: Choice, config: Config) -> Iterator[Task]:
    label = choice.label
    needs = [*choice.needs(files), files.result(label, "fit.json")]
    if config.profiles:
        outputs = [files.tables(label) / PROFILES.file]
        yield Task(f"profiles-{label}", write_profiles, (choice, config.profiles), needs, outputs)
    if config.sensitivity:
        ranges = {} if config.sensitivity is True else config.sensitivity
        outputs = [files.tables(label) / SENSITIVITY.file]
        yield Task(f"sensitivity-{label}", write_sensitivity, (choice, ranges), needs, outputs)


def write_profiles(files: RegionFiles, choice: Choice, names: Sequence[str]) -> None:
    """Of those that this model fitted in this region. A plain name stands for that of each group."""
    fit = _fit(files, choice)
    own = [name for name in fit.problem.space.fitted if name in names or plain_name(name) in names]
    rows = [(name, *row) for name in own for row in zip(*(part.tolist() for part in profile(fit, name)), strict=True)]
    PROFILES.write(files.tables(choice.label), rows)


def write_sensitivity(files: RegionFiles, choice: Choice, ranges: Ranges) -> None:
    """Over those of the `ranges` that this model has."""
    fit = _fit(files, choice)
    known = quantities(fit)
    own = {name: ranges[key] for name in known for key in (plain_name(name), name) if key in ranges}
    rows = sensitivity(fit, choice.rng(files, "sensitivity"), own) if own or not ranges else []
    SENSITIVITY.write(files.tables(choice.label), rows)


def _fit(files: RegionFiles, choice: Choice) -> Fit:
    return load_fit(files, choice).restored(choice.problem(files, choice.series(files))[0])
