rule case_figures:
    """Draw the standard figures of a case."""
    input:
        plan.inputs(figures.case_figures),
    output:
        [
            figure_pair(catalogue.figure_files("{case}", name), "{case}", name)
            for name in catalogue.CASE_FIGURES
        ],
    log:
        "results/{case}/logs/case_figures.log",
    params:
        order=plan.order(figures.case_figures),
    threads: plan.drawing_cores
    resources:
        mem_mb=plan.mem_mb(figures.case_figures),
        runtime=plan.runtime(figures.case_figures),
    shell:
        RUN_JOB_ON_CORES


rule sweep_figures:
    """Draw a sweep's memory lengths and errors."""
    localrule: True
    input:
        plan.inputs(figures.sweep_figures),
    output:
        [
            figure_pair(catalogue.figure_files("{sweep}", name), "{sweep}", name)
            for name in catalogue.SWEEP_FIGURES
        ],
    log:
        "results/{sweep}/logs/sweep_figures.log",
    params:
        order=plan.order(figures.sweep_figures),
    threads: 1
    shell:
        RUN_JOB


for group, numbers in catalogue.PAPER_GROUPS.items():
    planner = partial(figures.paper_figures, group=group)

    rule:
        name:
            f"paper_figures_{group}"
        input:
            plan.inputs(planner),
        output:
            [
                figure_pair(catalogue.paper_files(number), "The paper", f"{number:02}")
                for number in numbers
            ],
        log:
            f"results/logs/figures-{group}.log",
        params:
            order=plan.order(planner),
        threads: 1
        resources:
            mem_mb=plan.mem_mb(planner),
            runtime=plan.runtime(planner),
        shell:
            RUN_JOB
