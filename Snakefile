"""Sparge: from raw bubble-column measurements to results/report.html.

The campaign is the working directory, and its settings are config/config.yaml.
"""

from snakemake.utils import min_version

min_version("9.20")


include: "workflow/rules/common.smk"
include: "workflow/rules/tracer.smk"
include: "workflow/rules/gamma.smk"
include: "workflow/rules/ert.smk"
include: "workflow/rules/pressure.smk"
include: "workflow/rules/carpt.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/gas_mixing.smk"
include: "workflow/rules/scale_up.smk"
include: "workflow/rules/disengagement.smk"
include: "workflow/rules/population_balance.smk"
include: "workflow/rules/closure.smk"
include: "workflow/rules/outside.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.report.output,
        wiring.overlooked(),


onstart:
    wiring.start()


onerror:
    wiring.after_failure()
