from mzlib.study.trust import plan as trust_jobs


rule trust:
    """Compare the paper's kernel with the path kernel and the true one, case by case."""
    input:
        plan.targets("trust"),
        "results/trust.html",


rule claims:
    """Judge the paper's claims, and draw the Brusselator's true kernel beside the paper's."""
    input:
        plan.inputs(trust_jobs.claims),
    output:
        "results/claims.csv",
        figure_pair(catalogue.KERNEL_PAIR_FILES, "Trust", "kernels"),
    log:
        "results/logs/claims.log",
    params:
        order=plan.order(trust_jobs.claims),
    threads: 1
    resources:
        mem_mb=plan.mem_mb(trust_jobs.claims),
        runtime=plan.runtime(trust_jobs.claims),
    shell:
        RUN_JOB


rule methods:
    """Tabulate and draw one case by each kernel method."""
    input:
        plan.inputs(trust_jobs.methods),
    output:
        "results/trust/{case}/methods.csv",
        figure_pair(catalogue.methods_files("{case}")[1:], "Trust", "{case}"),
    log:
        "results/trust/{case}/logs/methods.log",
    params:
        order=plan.order(trust_jobs.methods),
    threads: 1
    resources:
        mem_mb=plan.mem_mb(trust_jobs.methods),
        runtime=plan.runtime(trust_jobs.methods),
    shell:
        RUN_JOB


rule trust_page:
    """Another name for the report. A link cannot go stale, but not every disk has links."""
    localrule: True
    input:
        "results/report.html",
    output:
        "results/trust.html",
    log:
        "results/logs/trust.log",
    shell:
        "ln -sf report.html {output} 2> {log} || cp {input} {output}"
