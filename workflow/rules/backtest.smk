checkpoint backtest_ingest:
    """Read the sources apart from `surto run`, whose published regions a backtest must not disturb."""
    input:
        settings=settings("backtest_ingest"),
        sources=LOCATED,
    output:
        manifest=manifest("backtest_ingest"),
    log:
        log_of("backtest_ingest"),
    resources:
        mem_mb=growing(3000),
        runtime=growing(20),
        spread_over=workflow.cores,  # the cores that the batches must keep busy
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages backtest_ingest "
        "--settings {input.settings} --cores {resources.spread_over} --manifest {output.manifest} &> {log}"


rule backtest:
    """Forecast from each past Saturday, seeing only the data up to it."""
    input:
        settings=settings("backtest"),
        batch=batch(of="backtest_ingest"),
        kernels=rules.kernel.output.manifest,
    output:
        manifest=manifest("backtest", BATCH),
    log:
        log_of("backtest", BATCH),
    retries: RESTARTS
    group:
        "region"
    resources:
        mem_mb=growing(1000),
        runtime=growing(120),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages backtest "
        "--settings {input.settings} --batch {input.batch} --manifest {output.manifest} &> {log}"


rule scores:
    """Score the past forecasts against the flat baseline. `surto backtest` asks for this."""
    input:
        settings=settings("scores"),
        regions=manifest("backtest_ingest"),
        forecasts=every_batch("backtest", of="backtest_ingest"),
    output:
        manifest=manifest("scores"),
        scores=SCORES,
    log:
        log_of("scores"),
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        python=interpreter,
    shell:
        "{params.python:q} -P -m surto.stages scores "
        "--settings {input.settings} --manifest {output.manifest} &> {log}"
