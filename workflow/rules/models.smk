rule kernel:
    """Compile a model, once for all regions."""
    input:
        layout.RECORDS_BEGUN,
    output:
        layout.KERNEL,
    log:
        f"{layout.LOGS}/kernel-{{model}}.log",
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        call=now(plan.kernel),
    shell:
        STEP


rule fit:
    """Find the best parameters."""
    input:
        after(plan.model_inputs),
    output:
        f"{layout.MODEL}/fit.json",
    log:
        f"{layout.LOGS}/{{region}}/fit-{{model}}.log",
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(5),
    params:
        call=after(plan.fit),
    shell:
        STEP


rule bootstrap:
    """Draw the parameters that the data allow."""
    input:
        after(plan.model_inputs),
        rules.fit.output,
    output:
        f"{layout.MODEL}/draws.npz",
    log:
        f"{layout.LOGS}/{{region}}/bootstrap-{{model}}.log",
    group:
        "region"
    threads: after(share_of_cores)
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        call=after(plan.bootstrap),
    shell:
        STEP


rule project:
    """Run the baseline and the scenarios on every draw, and write the model's tables."""
    input:
        after(plan.model_inputs),
        rules.fit.output,
        rules.bootstrap.output,
    output:
        [f"{layout.MODEL}/{name}" for name in layout.PROJECTED],
    log:
        f"{layout.LOGS}/{{region}}/project-{{model}}.log",
    group:
        "region"
    resources:
        mem_mb=growing(500),
        runtime=growing(2),
    params:
        call=after(plan.project),
    shell:
        STEP


for simulation in plan.simulations:

    rule:
        """Run models from given parameters, as a region that has no data."""
        name:
            f"simulate_{simulation}"
        input:
            after(partial(plan.kernel_files, simulation)),
        output:
            plan.simulated(simulation),
        log:
            f"{layout.LOGS}/{simulation}/simulate.log",
        group:
            "region"
        resources:
            mem_mb=growing(500),
            runtime=growing(10),
        params:
            call=after(partial(plan.simulate, simulation)),
        shell:
            STEP
