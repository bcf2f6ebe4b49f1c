import sys

# A job that is killed starts again where it stopped. The shared loop gives up a region that is killed twice.
# On a cluster's node it is left to the main process, which submits it again with more memory and time.
RESTARTS = 4 if workflow.is_main_process else 0


wildcard_constraints:
    batch=r"\d+",


def every_batch(*stages, of="ingest"):
    """The manifests of these stages for all batches, which are known only once ingestion has run."""

    def manifests(wildcards):
        getattr(checkpoints, of).get()
        return [manifest(stage, name) for stage in stages for name in batch_names(of)]

    return manifests


def interpreter(wildcards, threads):
    """Snakemake imports pandas to record a parameter, unless it is a function of such as `threads`."""
    return sys.executable


def share_of_cores(wildcards):
    """A few batches share out all the cores, if their replicates can use several; many get one each."""
    if workflow.is_main_process and not needs_threads(checked):
        return 1
    return max(1, (workflow.resource_settings.max_threads or workflow.cores) // len(batch_names()))


def growing(amount):
    """A resource that doubles with each of the first two retries."""
    return lambda wildcards, attempt: amount * 2 ** min(attempt - 1, 2)
