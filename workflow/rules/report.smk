from surto.pipeline.layout import BOUNDARIES


rule report:
    """Sum up each region, add to its history, and write its page and any figures."""
    input:
        settings=settings("report"),
        batch=batch(),
        sources=SOURCES,
        rt=rules.rt.output.manifest,
        forecast=rules.forecast.output.manifest,
        models=rules.project.output.manifest,
    output:
        manifest=manifest("report", BATCH),
    log:
        log_of("report", BATCH),
    retries: RESTARTS
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(30),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages report "
        "--settings {input.settings} --batch {input.batch} --manifest {output.manifest} &> {log}"


rule index:
    """Publish the run, last. The old index stays until the new one takes its place."""
    input:
        settings=settings("index"),
        sources=SOURCES,
        boundaries=BOUNDARIES,
        regions=manifest("ingest"),
        pages=every_batch("report"),
    output:
        manifest=manifest("index"),
        page=update(INDEX),
        table=update(SUMMARY),
    log:
        log_of("index"),
    localrule: True
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages index "
        "--settings {input.settings} --manifest {output.manifest} &> {log}"
