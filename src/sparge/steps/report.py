"""The summary table and the report, of all the results that are up to date."""

import sys

from sparge.campaign.job import (
    METHODS,
    PDF,
    REFERENCES,
    REPORT,
    REPORT_FILES,
    REPORT_STAMPS,
    SUMMARY,
)
from sparge.campaign.plan import Plan, plan_campaign
from sparge.campaign.status import Stamp, survey
from sparge.core import InputError
from sparge.io.atomic import write_text
from sparge.io.sheets import write_sheet
from sparge.report.contents import compose
from sparge.report.outcome import Outcome
from sparge.report.page import render_page
from sparge.report.pdf import write_pdf
from sparge.report.pictures import draw_all
from sparge.steps.salvage import salvage


def write_report(plan: Plan, threads: int = 1) -> Outcome:
    """Write every file of the report, whether or not every stage has finished.

    An outdated result that could not be redone is removed, so that none can pass for current.
    """
    outcome = Outcome.of(plan, salvage(survey(plan)))
    outdated = [each.job.output for each in outcome.missing]
    for path in (*REPORT_STAMPS.glob("*"), *REPORT_FILES, *outdated):
        path.unlink(missing_ok=True)
    write_sheet(SUMMARY, outcome.summary_rows())
    report = compose(plan, outcome)
    write_text(METHODS, report.methods.markdown)
    write_text(REFERENCES, report.methods.bibtex)
    drawn = draw_all(report.pictures, report.embedded, threads)
    write_text(REPORT, render_page(report, drawn))
    if problem := write_pdf(PDF, report, drawn):
        print(problem, file=sys.stderr)
        write_text(REPORT, render_page(report, drawn, problem))
    if not outcome.missing:
        Stamp(sorted(path for each in drawn.values() for path in each.files), problem).save(plan)
    return outcome


def main(threads: int) -> int:
    """A PDF that failed leaves the status at 0, since Snakemake would else remove the page."""
    try:
        return int(bool(write_report(plan_campaign(), threads).missing))
    except InputError as error:
        print(error, file=sys.stderr)
        return 1
