rule outlook:
    """Estimate R(t), forecast, sum up, and add to the history."""
    input:
        after(plan.outlook_inputs),
    output:
        [f"{layout.REGION}/{name}" for name in layout.OUTLOOK],
    log:
        f"{layout.LOGS}/{{region}}/outlook.log",
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(2),
    params:
        call=after(plan.outlook),
    shell:
        STEP


rule report:
    """Write a region's page."""
    input:
        after(plan.tables),
        rules.outlook.output,
    output:
        f"{layout.REGION}/report.html",
    log:
        f"{layout.LOGS}/{{region}}/report.log",
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(1),
    params:
        call=after(plan.report),
    shell:
        STEP


rule index:
    """Publish the run, last. The old index stays until the new one takes its place."""
    input:
        after(plan.pages),
        layout.SOURCES,
    output:
        update(layout.INDEX),
        update(layout.SUMMARY),
    log:
        f"{layout.LOGS}/index.log",
    localrule: True
    params:
        call=after(plan.index),
    shell:
        STEP
