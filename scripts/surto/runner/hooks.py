"""What the Snakefile does before the first job, and after the last when some have failed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from snakemake.logging import logger
from snakemake.workflow import Workflow

from surto.config.load import load_config
from surto.errors import InputError
from surto.home import EXAMPLE_CONFIG
from surto.results import layout
from surto.runner.failures import failed_jobs, publish_failures, refusal
from surto.runner.forking import start_fork_server
from surto.runner.lock import hold_lock
from surto.runner.plan import Plan
from surto.runner.recovery import expire_unfinished, remove_scraps
from surto.steps.dispatch import run_step


class Stop(SystemExit):
    """Carries an error out through Snakemake, which would print any other exception with a traceback."""

    def __init__(self, error: Exception) -> None:
        super().__init__(2 if isinstance(error, InputError) else 1)
        self.error = error


def begin(workflow: Workflow) -> Plan:
    """Check the config. On the machine where the run was started, also lock the folder and refresh the sources."""
    with _stopping():
        path = Path([EXAMPLE_CONFIG, *workflow.overwrite_configfiles][-1])
        plan = Plan(load_config(path, workflow.config_settings.config))
        if workflow.is_main_process:
            hold_lock(Path(layout.LOCK).absolute())
            _recover()
            run_step(plan.download())
        start_fork_server()
        return plan


def after_failure(workflow: Workflow, plan: Plan) -> None:
    with _stopping():
        failed = failed_jobs(workflow)
        publish_failures(workflow, plan, failed)
        if message := refusal(failed):
            raise InputError(message)


def _recover() -> None:
    begun = Path(layout.RECORDS_BEGUN)
    if not begun.exists():
        begun.parent.mkdir(exist_ok=True)
        begun.touch()
    expire_unfinished(begun.parent)
    for folder in (layout.RESULTS, layout.DOWNLOADS):
        remove_scraps(Path(folder))


@contextmanager
def _stopping() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        logger.error(f"Error: {error}", extra={"stops": True})
        raise Stop(error) from error
