# From case files to a report for each region. `surto run` calls this, and so may `snakemake --configfile FILE`.

from pathlib import Path

from surto.config.load import load_config
from surto.support.home import EXAMPLE_CONFIG
from surto.pipeline import hooks
from surto.pipeline.batches import batch_names
from surto.pipeline.layout import BATCH, INDEX, LOCATED, REGIONAL, SCORES, SOURCES, SUMMARY
from surto.pipeline.layout import batch, log_of, manifest, settings
from surto.stages import download
from surto.stages.bootstrap import needs_threads

if workflow.is_main_process:
    with hooks.exiting():
        config_file = Path([EXAMPLE_CONFIG, *workflow.overwrite_configfiles][-1])
        checked = load_config(config_file, workflow.config_settings.config)
        hooks.begin(checked, download.run)


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/estimates.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/backtest.smk"


rule all:
    """The index, and any batch that has lost a result or has a failed region to try again."""
    default_target: True
    input:
        manifest("index"),
        every_batch(*REGIONAL),


onsuccess:
    hooks.finish(checked)


onerror:
    hooks.finish()
