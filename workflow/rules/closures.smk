from mzlib.study.closures import plan as closure_jobs


rule closures:
    """Rank the closed models of every case that sets `closures`."""
    input:
        plan.targets("closures"),
        "results/report.html",


rule calibration:
    """Calibrate the closed models on a case's own run."""
    input:
        plan.inputs(closure_jobs.calibration),
    output:
        "results/{case}/closures/coefficients.nc",
    log:
        "results/{case}/logs/calibration.log",
    params:
        order=plan.order(closure_jobs.calibration),
    threads: 1
    resources:
        mem_mb=plan.mem_mb(closure_jobs.calibration),
        runtime=plan.runtime(closure_jobs.calibration),
    shell:
        RUN_JOB


rule closure_test:
    """Run the full-order model and each closed one from an unseen start."""
    input:
        plan.inputs(closure_jobs.trial),
    output:
        "results/{case}/closures/test-{test}.nc",
    log:
        "results/{case}/logs/test-{test}.log",
    params:
        order=plan.order(closure_jobs.trial),
    threads: 1
    resources:
        mem_mb=plan.mem_mb(closure_jobs.trial),
        runtime=plan.runtime(closure_jobs.trial),
    shell:
        RUN_JOB


rule closure_table:
    """Tabulate and rank the closed models."""
    localrule: True
    input:
        plan.inputs(closure_jobs.table),
    output:
        "results/{case}/closures.csv",
    log:
        "results/{case}/logs/closure_table.log",
    params:
        order=plan.order(closure_jobs.table),
    threads: 1
    shell:
        RUN_JOB


rule closure_figures:
    """Draw the energy, the spectra and the cost of the closed models."""
    localrule: True
    input:
        plan.inputs(closure_jobs.figures),
    output:
        [
            figure_pair(catalogue.figure_files("{case}", name), "{case}", name)
            for name in catalogue.CLOSURE_FIGURES
        ],
    log:
        "results/{case}/logs/closure_figures.log",
    params:
        order=plan.order(closure_jobs.figures),
    threads: 1
    shell:
        RUN_JOB
