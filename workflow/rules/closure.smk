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
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        STEP
