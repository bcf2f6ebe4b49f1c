"""Compile each model once, before the batches need it."""

import logging
from pathlib import Path

from surto.config.models import ModelEntry, all_entries
from surto.config.root import Config
from surto.models.fit.defaults import NONE_IMMUNE
from surto.models.fit.descent import compile_descent, compile_differences
from surto.models.fit.losses import compile_loss
from surto.models.fit.settings import FitSettings
from surto.models.system import System
from surto.pipeline.batches import Manifest
from surto.pipeline.logs import describe
from surto.pipeline.regions import by_default
from surto.support.files import save


def run(config: Config, manifest: Path, cores: int) -> None:
    entries = all_entries(config)
    if by_default(config):  # a disease with seasons gives the default model another day 0, and so another kernel
        entries += [entry.model_copy(update={"fixed": NONE_IMMUNE}) for entry in config.models]
    for entry in entries:
        try:
            _compile(entry)
        except Exception as error:  # each fit meets it again, and what needs no model goes on
            logging.warning("The model %s could not be compiled. %s", entry.label, describe(error))
    save(manifest, Manifest())


def _compile(entry: ModelEntry) -> None:
    model = entry.model()
    if entry.groups:
        from surto.models.groups.reading import read_staying  # SciPy's sparse arrays are slow to import
        from surto.models.groups.system import compile_grouped

        staying = read_staying(model, entry.groups.model_dump(mode="json"))
        compile_grouped(model, staying, swarm=not entry.groups.sizes)
    else:
        System(model, population=1).compile()
    for loss in (entry.loss, FitSettings.loss):
        compile_loss(loss)
    compile_descent()
    compile_differences()
