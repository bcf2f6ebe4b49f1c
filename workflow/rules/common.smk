import os
import sys
from functools import partial

# Each rule runs a module of surto.steps. `params.call` holds the step's slice of the config and a hash of its code,
# so a job runs again when either changes. The interpreter is named by a variable, so that moving it redoes nothing.
os.environ.update(SURTO_PYTHON=sys.executable)
STEP = 'exec "$SURTO_PYTHON" -P -m surto.steps {threads} <<< {params.call:q} &> {log:q}'


wildcard_constraints:
    region="[^/]+",
    model="[^/]+",


def after(method, checkpoint="ingest"):
    """Ask the plan only once ingestion has found the regions. Before that, the manifest is the last run's."""

    def wait(wildcards):
        getattr(checkpoints, checkpoint).get()
        return method(**wildcards)

    return wait


def now(method):
    return lambda wildcards: method(**wildcards)


def growing(amount):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def share_of_cores(**wildcards):
    """A few fits share out all the cores; many get one each."""
    cores = workflow.resource_settings.max_threads or workflow.cores
    return max(1, cores // plan.fit_count)
