rule closure:
    """Whether the run's balances close."""
    input:
        wiring.inputs("closure"),
    output:
        "results/{run}/closure.nc",
    log:
        "logs/{run}/closure.log",
    params:
        job=wiring.job("closure"),
    resources:
        mem_mb=wiring.demand("closure", 1000),
        runtime=wiring.demand("closure", 10),
    conda:
        ENVIRONMENT
    shell:
        STEP
