checkpoint backtest_ingest:
    """Read the sources apart from `surto run`, whose published regions a backtest must not disturb."""
    input:
        layout.LOCATED,
        layout.RECORDS_BEGUN,
    output:
        layout.BACKTEST_MANIFEST,
    log:
        f"{layout.LOGS}/backtest-ingest.log",
    resources:
        mem_mb=growing(3000),
        runtime=growing(20),
    params:
        call=now(backtest.ingest),
    shell:
        STEP


rule backtest:
    """Forecast a region from each past Saturday, seeing only the data up to it."""
    input:
        after(backtest.inputs, "backtest_ingest"),
        layout.RECORDS_BEGUN,
    output:
        layout.BACKTEST_REGION,
    log:
        f"{layout.LOGS}/{{region}}/backtest.log",
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(20),
    params:
        call=after(backtest.region, "backtest_ingest"),
    shell:
        STEP


rule scores:
    """Score the past forecasts against the flat baseline. `surto backtest` asks for this."""
    input:
        after(backtest.results, "backtest_ingest"),
    output:
        layout.SCORES,
        f"{layout.BACKTEST}/scores_by_region.csv",
    log:
        f"{layout.LOGS}/scores.log",
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        call=after(backtest.scores, "backtest_ingest"),
    shell:
        STEP
