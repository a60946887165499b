"""What can be saved of the stages that compare, when a result that they wait for has failed."""

from dataclasses import replace

from sparge.campaign.status import State, Status
from sparge.core import Flag
from sparge.io.netcdf import write_result
from sparge.steps.inputs import Inputs
from sparge.steps.runner import step_module

_TOLERANT = ("closure", "outside")


def _salvaged(status: Status, current: set[tuple[str, str]]) -> Status:
    whole = status.job
    kept = {name: each for name, each in whole.upstream.items() if whole.source(name) in current}
    job = replace(whole, upstream=kept)
    flag = Flag(
        "made_in_part",
        f"There is no result of {', '.join(n for n in whole.upstream if n not in kept)}, so "
        "whatever rests on that is left out.",
        "Mend the stage that failed, and repeat the run.",
    )
    try:
        inputs = Inputs(job)
        result = step_module(job.stage).compute(inputs)
        result.flag([*inputs.flags, flag])
        write_result(job.output, result, inputs.provenance() | job.identity)
    except Exception:  # The report must be written whatever happens here.
        return status
    return Status(job, State.CURRENT)


def salvage(statuses: list[Status]) -> list[Status]:
    """The statuses, after each comparison that a failure blocks is made from the other results.

    Such a result does not bear the fingerprint of the planned job, so the next run redoes it.
    """
    failed = {each.job.run for each in statuses if each.state is State.FAILED}
    current = {(each.job.run, each.job.stage) for each in statuses if each.state is State.CURRENT}
    return [
        _salvaged(each, current)
        if each.state is State.BLOCKED and each.job.stage in _TOLERANT and each.job.run in failed
        else each
        for each in statuses
    ]
