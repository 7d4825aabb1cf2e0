from mzlib.study.tables import plan as tables_jobs


rule scaling:
    """Tabulate a sweep, and fit memory length against m."""
    localrule: True
    input:
        plan.inputs(tables_jobs.scaling),
    output:
        "results/{sweep}/scaling.csv",
        "results/{sweep}/spread.csv",
        "results/{sweep}/fit.csv",
    log:
        "results/{sweep}/logs/scaling.log",
    params:
        order=plan.order(tables_jobs.scaling),
    threads: 1
    shell:
        RUN_JOB


rule summary:
    """Tabulate every case."""
    localrule: True
    input:
        plan.inputs(tables_jobs.summary),
    output:
        "results/summary.csv",
    log:
        "results/logs/summary.log",
    params:
        order=plan.order(tables_jobs.summary),
    threads: 1
    shell:
        RUN_JOB
