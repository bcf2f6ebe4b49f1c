rule kernel:
    """Compile the models, once for all regions."""
    input:
        settings=settings("kernel"),
    output:
        manifest=manifest("kernel"),
    log:
        log_of("kernel"),
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages kernel "
        "--settings {input.settings} --manifest {output.manifest} &> {log}"


rule fit:
    """Find each model's best parameters."""
    input:
        settings=settings("fit"),
        batch=batch(),
        series=rules.nowcast.output.manifest,
        kernels=rules.kernel.output.manifest,
    output:
        manifest=manifest("fit", BATCH),
    log:
        log_of("fit", BATCH),
    retries: RESTARTS
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(20),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages fit "
        "--settings {input.settings} --batch {input.batch} --manifest {output.manifest} &> {log}"


rule bootstrap:
    """Draw the parameters that the data allow."""
    input:
        settings=settings("bootstrap"),
        batch=batch(),
        fits=rules.fit.output.manifest,
    output:
        manifest=manifest("bootstrap", BATCH),
    log:
        log_of("bootstrap", BATCH),
    retries: RESTARTS
    group:
        "region"
    threads: share_of_cores
    resources:
        mem_mb=growing(500),
        runtime=growing(30),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages bootstrap "
        "--settings {input.settings} --batch {input.batch} --cores {threads} --manifest {output.manifest} &> {log}"


rule project:
    """Run the baseline and the scenarios on every draw, and run the simulations."""
    input:
        settings=settings("project"),
        batch=batch(),
        draws=rules.bootstrap.output.manifest,
        forecast=rules.forecast.output.manifest,
    output:
        manifest=manifest("project", BATCH),
    log:
        log_of("project", BATCH),
    retries: RESTARTS
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages project "
        "--settings {input.settings} --batch {input.batch} --manifest {output.manifest} &> {log}"


for simulation in checked.simulations if workflow.is_main_process else ():

    rule:
        """A name by which to ask for a simulation."""
        name:
            f"simulate_{simulation.id}"
        input:
            every_batch("project"),
