"""Run the workflow in this process, so that ending the command ends the scheduler too."""

import io
import logging
import shutil
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click
from snakemake.cli import args_to_api, parse_args
from snakemake_interface_common.exceptions import WorkflowError

from surto.config.load import dump_config
from surto.config.root import Config
from surto.errors import InputError
from surto.files import write_text
from surto.home import HOME
from surto.results import layout
from surto.runner.hooks import Stop
from surto.runner.lock import hold_lock
from surto.runner.progress import Display

PROFILES = HOME / "workflow" / "profiles"
SNAKEMAKES_RATE_LIMIT = {"max_jobs": 100, "timespan": 1}


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    published: bool  # the product describes this run, with any failed regions


def launch(
    config: Config, rule: str, product: Path, cores: int | None, profile: str | None, extra: Sequence[str]
) -> Outcome:
    """Make `product`, by way of `rule` unless the `extra` arguments for Snakemake name other targets."""
    parser, arguments = _parse([*_arguments(cores, profile), *extra])
    arguments.targets = arguments.targets or [rule]
    if vars(arguments.max_jobs_per_timespan) == SNAKEMAKES_RATE_LIMIT:
        # Under a limit, each round of scheduling starts a timer that starts another round, so the rounds of a second
        # grow with the jobs done. The cores, or a profile's `jobs`, are limit enough.
        arguments.max_jobs_per_timespan = None
    hold_lock(Path(layout.LOCK).absolute())
    write_text(Path(layout.CONFIG), dump_config(config))

    before = _modified(product)
    succeeded, display = _execute(parser, arguments)
    if not succeeded and arguments.group_components and _modified(product) != before:
        # One bad region fails every region in its submission, so each of those now gets a submission of its own.
        arguments.group_components = {}
        succeeded, display = _execute(parser, arguments)
    published = _modified(product) not in (before, None) or (succeeded and not extra)
    if not succeeded and not published:
        raise click.ClickException(f"The run stopped before {product} was written.\n{display.problem()}".strip())
    return Outcome(succeeded, published)


def _arguments(cores: int | None, profile: str | None) -> list[str]:
    arguments = ["--configfile", layout.CONFIG, "--snakefile", str(HOME / "Snakefile")]
    if profile:
        arguments += ["--profile", _profile(profile)]
    if cores or not profile:
        arguments += ["--cores", str(cores or "all")]
    if cores:
        arguments += ["--max-threads", str(cores)]
    return [*arguments, "--workflow-profile", str(PROFILES / "default")]


def _profile(name: str) -> str:
    if name != "slurm":
        return name
    if not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("Slurm needs Snakemake's plugin. Install it: pip install snakemake-executor-plugin-slurm")
    if not shutil.which("sbatch"):
        raise InputError("There is no sbatch here. Use --profile slurm on a cluster's login node, or leave it out.")
    return str(PROFILES / name)


def _parse(arguments: list[str]) -> tuple[Any, Namespace]:
    with redirect_stderr(io.StringIO()) as said:
        try:
            return parse_args(arguments)
        except WorkflowError as error:
            raise InputError(f"Snakemake says: {error}") from error
        except SystemExit as stop:
            if not stop.code:
                raise
            raise InputError(f"Snakemake says: {said.getvalue().rpartition('error: ')[2].strip()}") from stop


def _execute(parser: Any, arguments: Namespace) -> tuple[bool, Display]:
    logging.raiseExceptions = False  # on a full disk, each line that the log file refuses would print a traceback
    with Display(quiet=not (arguments.dryrun or arguments.verbose or arguments.printshellcmds)) as display:
        try:
            return args_to_api(arguments, parser), display
        except Stop as stop:
            raise stop.error from None


def _modified(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None
