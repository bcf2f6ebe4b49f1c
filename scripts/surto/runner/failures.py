"""Publish a run in which regions failed, since Snakemake runs no job that depends on a failed one."""

from pathlib import Path

from snakemake.jobs import Job
from snakemake.logging import logger
from snakemake.workflow import Workflow

from surto.files import write_json
from surto.results import layout, logs, summary
from surto.results.retire import keep_models
from surto.runner.plan import Plan
from surto.steps.dispatch import run_step


def failed_jobs(workflow: Workflow) -> dict[Job, logs.Log]:
    """The jobs that failed, with their logs. On a cluster all the jobs of a submission fail together."""
    jobs = [job for failed in workflow.scheduler.failed for job in (failed if failed.is_group() else [failed])]
    return {job: logs.read_log(Path(job.log[0])) for job in jobs}


def refusal(failed: dict[Job, logs.Log]) -> str | None:
    """What is wrong with the input, if that stopped a job that serves all regions."""
    return next((log.text for job, log in failed.items() if log.ending == logs.REFUSED and not _is_regional(job)), None)


def publish_failures(workflow: Workflow, plan: Plan, failed: dict[Job, logs.Log]) -> None:
    """Give each region that could not finish a page that says why, then write the index."""
    dag = workflow.dag
    blocked = set(dag.bfs(dag.depending, *failed))
    for job in blocked:
        if job.name != "index":
            _remove_outputs(job)  # they come from other data or settings
    reports = [job for job in blocked if job.name == "report"]
    index = [job for job in blocked if job.name == "index"]
    if not reports or not index or not blocked.issuperset(dag.needrun_jobs()):
        return  # nothing was planned yet, or the run was interrupted

    for report in reports:
        upstream = list(dag.bfs(dag.dependencies, report))
        # These marks make the next run redo the pages, which would otherwise look like those jobs' own work.
        for job in [report, *(job for job in upstream if job.name == "outlook"), *index]:
            workflow.persistence.started(job)
        causes = [job for job in _in_order(workflow, upstream) if job in failed]
        cause = next((job for job in causes if failed[job].ending != logs.DONE), causes[0])
        _publish_region(plan, report.wildcards.region, cause, failed[cause])
    run_step(plan.index())


def _publish_region(plan: Plan, region: str, cause: Job, log: logs.Log) -> None:
    folder = Path(layout.REGION.format(region=region))
    keep_models(plan.labels(region), folder)
    link = str(Path(cause.log[0]).relative_to(layout.RESULTS))
    write_json(folder / "summary.json", summary.failure(plan.about(region), f"{cause.name}: {log.problem}", link))
    try:
        run_step(plan.report(region))
    except Exception as error:  # whatever broke the region's job may break its page, and the index must still come
        logger.warning(f"There is no page for {region}: {error}")


def _in_order(workflow: Workflow, jobs: list[Job]) -> list[Job]:
    return [job for level in workflow.dag.toposorted(set(jobs)) for job in level]


def _is_regional(job: Job) -> bool:
    return any(path.startswith(f"{layout.REGIONS}/") for path in job.output)


def _remove_outputs(job: Job) -> None:
    for path in job.output:
        Path(path).unlink(missing_ok=True)
