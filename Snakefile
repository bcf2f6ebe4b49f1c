# From case files to a report for each region. `surto run` calls this, and so may `snakemake --configfile FILE`.

from surto.results import layout
from surto.runner import hooks
from surto.runner.backtest import BacktestPlan

plan = hooks.begin(workflow)
backtest = BacktestPlan(plan.config)


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/backtest.smk"


rule all:
    """The index, and any result that has been deleted."""
    default_target: True
    input:
        layout.INDEX,
        after(plan.lost),


onerror:
    hooks.after_failure(workflow, plan)
