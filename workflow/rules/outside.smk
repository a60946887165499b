rule outside:
    """The run against profiles and fields from elsewhere."""
    input:
        wiring.inputs("outside"),
    output:
        "results/{run}/outside.nc",
    log:
        "logs/{run}/outside.log",
    params:
        job=wiring.job("outside"),
    resources:
        mem_mb=wiring.demand("outside", 4000),
        runtime=wiring.demand("outside", 10, 0.01),
    conda:
        ENVIRONMENT
    shell:
        STEP
