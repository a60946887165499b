rule population_balance:
    """Bubble sizes, interfacial area and kLa along the column."""
    input:
        wiring.inputs("population_balance"),
    output:
        "results/{run}/population_balance.nc",
    log:
        "logs/{run}/population_balance.log",
    params:
        job=wiring.job("population_balance"),
    resources:
        mem_mb=wiring.demand("population_balance", 1000),
        runtime=wiring.demand("population_balance", 10),
    conda:
        ENVIRONMENT
    shell:
        STEP
