rule rt:
    """Estimate R(t) from the cases alone."""
    input:
        settings=settings("rt"),
        batch=batch(),
        series=rules.nowcast.output.manifest,
    output:
        manifest=manifest("rt", BATCH),
    log:
        log_of("rt", BATCH),
    retries: RESTARTS
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages rt "
        "--settings {input.settings} --batch {input.batch} --manifest {output.manifest} &> {log}"


rule forecast:
    """Forecast the next weeks. It waits for no fit."""
    input:
        settings=settings("forecast"),
        batch=batch(),
        series=rules.nowcast.output.manifest,
        kernels=manifest("kernel"),
    output:
        manifest=manifest("forecast", BATCH),
    log:
        log_of("forecast", BATCH),
    retries: RESTARTS
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages forecast "
        "--settings {input.settings} --batch {input.batch} --manifest {output.manifest} &> {log}"
