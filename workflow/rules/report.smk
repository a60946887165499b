rule report:
    """The table of all estimates, and the report: page, PDF, methods and figures.

    The stamp lists the figures, and the PDF is no output, so that its failure costs nothing else.
    """
    input:
        wiring.results(),
    output:
        page=str(REPORT),
        summary=str(SUMMARY),
        methods=str(METHODS),
        references=str(REFERENCES),
        stamp=wiring.agenda.report_stamp,
    log:
        "logs/report.log",
    params:
        job="report",
    localrule: True
    threads: 4
    conda:
        ENVIRONMENT
    shell:
        STEP
