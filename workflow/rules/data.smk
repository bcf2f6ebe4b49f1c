checkpoint ingest:
    """Read each source once, and share the regions out into batches."""
    input:
        settings=settings("ingest"),
        sources=LOCATED,
    output:
        manifest=manifest("ingest"),
    log:
        log_of("ingest"),
    resources:
        mem_mb=growing(3000),
        runtime=growing(20),
        spread_over=workflow.cores,  # the cores that the batches must keep busy
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages ingest "
        "--settings {input.settings} --cores {resources.spread_over} --manifest {output.manifest} &> {log}"


rule clean:
    """Fill gaps, spread revisions, and weigh the flaws of reporting."""
    input:
        settings=settings("clean"),
        batch=batch(),
    output:
        manifest=manifest("clean", BATCH),
    log:
        log_of("clean", BATCH),
    retries: RESTARTS
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages clean "
        "--settings {input.settings} --batch {input.batch} --manifest {output.manifest} &> {log}"


rule nowcast:
    """Add to the latest counts what has yet to be reported."""
    input:
        settings=settings("nowcast"),
        batch=batch(),
        series=rules.clean.output.manifest,
    output:
        manifest=manifest("nowcast", BATCH),
    log:
        log_of("nowcast", BATCH),
    retries: RESTARTS
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages nowcast "
        "--settings {input.settings} --batch {input.batch} --manifest {output.manifest} &> {log}"
