checkpoint ingest:
    """Read each source once. A region's raw file is left untouched if its data are, so its jobs do not run again."""
    input:
        layout.LOCATED,
        layout.RECORDS_BEGUN,
    output:
        layout.MANIFEST,
    log:
        layout.INGEST_LOG,
    resources:
        mem_mb=growing(3000),
        runtime=growing(20),
    params:
        call=now(plan.ingest),
    shell:
        STEP


rule clean:
    """Fill gaps, spread revisions, and list the repairs."""
    input:
        after(plan.raw),
        layout.RECORDS_BEGUN,
    output:
        [f"{layout.REGION}/{name}" for name in layout.CLEANED],
    log:
        f"{layout.LOGS}/{{region}}/clean.log",
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(1),
    params:
        call=after(plan.clean),
    shell:
        STEP
