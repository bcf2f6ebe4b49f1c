"""`surto init`: a config to start from."""

import shlex
import shutil
from pathlib import Path

import click

from surto.errors import InputError
from surto.files import replacing, write_text
from surto.home import EXAMPLE_CONFIG, EXAMPLE_DATA


@click.command()
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Write a commented starter config.

    DIR (by default, here) gets config.yaml and the synthetic data that it reads until you name your own.
    """
    config, data = folder / "config.yaml", folder / EXAMPLE_DATA.name
    for path in (config, data):
        if path.exists():
            raise InputError(f"{path} exists already. Move it away, or give another folder: surto init DIR")
    with replacing(data) as scratch:
        shutil.copyfile(EXAMPLE_DATA, scratch)
    write_text(config, EXAMPLE_CONFIG.read_text("utf-8").replace("../resources/example/", ""))
    click.echo(f"Wrote {config}. Edit its sources and regions, then: surto run {shlex.quote(str(config))}")
