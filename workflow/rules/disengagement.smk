rule disengagement:
    """Bubble classes from the decay of the holdup after shut-off."""
    input:
        wiring.inputs("disengagement"),
    output:
        "results/{run}/disengagement.nc",
    log:
        "logs/{run}/disengagement.log",
    params:
        job=wiring.job("disengagement"),
    resources:
        mem_mb=wiring.demand("disengagement", 1000),
        runtime=wiring.demand("disengagement", 10),
    conda:
        ENVIRONMENT
    shell:
        STEP
