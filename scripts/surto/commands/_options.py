"""The command line that `surto run` and `surto backtest` share."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from surto.config.load import load_config
from surto.config.root import Config
from surto.ingest.publishers import is_remote
from surto.stages.server import serving
from surto.support.errors import InputError
from surto.support.home import EXAMPLE_CONFIG

EXTRA = "surto.snakemake"  # the key in Click's ctx.meta


class WorkflowCommand(click.Command):
    """Keeps what follows `--` for Snakemake, which Click would take for the optional CONFIG."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta[EXTRA] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- SNAKEMAKE ARGS]"]


def workflow_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.argument("config", required=False, type=click.Path(path_type=Path)),
        click.option(
            "--source",
            "sources",
            multiple=True,
            metavar="FILE",
            help="A file, folder, glob, URL or built-in name, in place of the config's sources. May be repeated.",
        ),
        click.option(
            "--region",
            "regions",
            multiple=True,
            metavar="R",
            help='Such as BA, Salvador/BA, 3106200 or "MG/*", in place of the config\'s regions. May be repeated.',
        ),
        click.option(
            "--population",
            type=click.IntRange(min=1),
            metavar="N",
            help="The population of the one region, where the source has none.",
        ),
        click.option(
            "--disease",
            "diseases",
            multiple=True,
            metavar="NAME",
            help="Such as dengue, or a disease file. May be repeated.  [default: what the source says, else covid19]",
        ),
        click.option(
            "--as-of",
            type=click.DateTime(["%Y-%m-%d"]),
            metavar="DATE",
            help="Use only what had been reported by this date.",
        ),
        click.option(
            "--data-dir",
            type=click.Path(exists=True, file_okay=False, path_type=Path),
            help="Look here, subfolders too, for each source's file before downloading it.",
        ),
        click.option("--cores", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [default: all]"),
        click.option("--profile", metavar="P", help="`slurm`, or a Snakemake profile of your own."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def configure(
    config: Path | None,
    sources: Sequence[str],
    regions: Sequence[str],
    population: int | None,
    data_dir: Path | None,
    diseases: Sequence[str] = (),
    as_of: datetime | None = None,
    language: str | None = None,
    boundaries: Sequence[str] = (),
) -> Config:
    """The config with the options in place of its keys. Their paths are relative to the shell's folder."""
    overrides: dict[str, Any] = {}
    if sources:
        overrides["sources"] = [source.path for source in load_config(None, {"sources": list(sources)}).sources]
    if regions:
        overrides["regions"] = list(regions)
    if data_dir:
        overrides["data_dir"] = data_dir.absolute()
    if diseases:
        overrides["disease"] = [str(Path(name).absolute()) if Path(name).is_file() else name for name in diseases]
    if as_of:
        overrides["as_of"] = as_of.date()
    if language:
        overrides["language"] = language
    if boundaries:
        overrides["boundaries"] = [each if is_remote(each) else str(Path(each).absolute()) for each in boundaries]
    path = config or (None if sources else EXAMPLE_CONFIG)
    loaded = load_config(path, overrides)
    return load_config(path, overrides | _with_population(loaded, population)) if population else loaded


def run_workflow(config: Config, rule: str, cores: int | None, profile: str | None, extra: Sequence[str]) -> bool:
    local = not (profile or extra or "SNAKEMAKE_PROFILE" in os.environ)  # any of those can send the jobs elsewhere
    with serving() if local else nullcontext():
        if local:
            _ignore_executor_plugins()
        # These take a second to import: a wrong config need not wait for it, and the server warms up meanwhile.
        from surto.pipeline.launch import launch
        from surto.stages import download

        return launch(config, download.run, rule, cores, profile, extra)


def _ignore_executor_plugins() -> None:
    """Snakemake imports each one that is installed, and Slurm's takes as long as Snakemake itself."""
    from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

    ExecutorPluginRegistry.module_prefix = "no package"  # type: ignore[assignment,method-assign]


def _with_population(config: Config, population: int) -> dict[str, Any]:
    if len(config.regions) == 1 and "*" not in config.regions[0]:
        return {"population": {**config.population, config.regions[0]: population}}
    if not config.regions and len(config.sources) == 1:
        return {"sources": [config.sources[0].model_dump(exclude_unset=True) | {"population": population}]}
    raise InputError(
        "--population is for one region. Name it with one --region, "
        "or list several in a config, as in `population: {Salvador/BA: 2886698}`."
    )
