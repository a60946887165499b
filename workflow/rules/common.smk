import os

from snakemake.settings.types import DeploymentMethod

from sparge.campaign.job import METHODS, REFERENCES, REPORT, SUMMARY
from sparge.campaign.wiring import Wiring, step_environment

wiring = Wiring(ancient, config)
os.environ.update(
    step_environment(
        in_conda=DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
    )
)

ENVIRONMENT = "../../envs/environment.yaml"
# `exec` makes the step Snakemake's own child, so that it can end when Snakemake does.
# PYTHONPATH is set here, since Snakemake clears it on entering a conda environment.
STEP = (
    '[ -z "$STEP_PATH" ] || export PYTHONPATH="$STEP_PATH"; '
    'exec "$STEP_PYTHON" -P -m sparge.steps {threads} {params.job:q} 2> {log:q}'
)


wildcard_constraints:
    run="[^/]+",
