"""The summary table and the report, of all the results that are up to date."""

import sys

from sparge.campaign.job import REPORT, REPORT_STAMPS, SUMMARY
from sparge.campaign.plan import Plan, plan_campaign
from sparge.campaign.status import survey
from sparge.core import InputError
from sparge.io.atomic import write_text
from sparge.io.sheets import write_sheet
from sparge.report.outcome import Outcome
from sparge.report.page import render_page
from sparge.steps.salvage import salvage


def write_report(plan: Plan, threads: int = 1) -> Outcome:
    """Write both files, whether or not every stage has finished.

    An outdated result that could not be redone is removed, so that none can pass for current.
    """
    outcome = Outcome.of(plan, salvage(survey(plan)))
    outdated = [each.job.output for each in outcome.missing]
    for path in (*REPORT_STAMPS.glob("*"), REPORT, SUMMARY, *outdated):
        path.unlink(missing_ok=True)
    write_sheet(SUMMARY, outcome.summary_rows())
    write_text(REPORT, render_page(plan, outcome, threads))
    if not outcome.missing:
        write_text(plan.report_stamp, "")
    return outcome


def main(threads: int) -> int:
    try:
        return int(bool(write_report(plan_campaign(), threads).missing))
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
