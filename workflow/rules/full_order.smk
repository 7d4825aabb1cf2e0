from mzlib.study.full_order import plan as full_order_jobs


rule full_order:
    """Run the full-order model, or read its snapshots."""
    input:
        plan.inputs(full_order_jobs.full_order),
    output:
        "results/{case}/full_order.nc",
    log:
        "results/{case}/logs/full_order.log",
    params:
        order=plan.order(full_order_jobs.full_order),
    threads: lambda wildcards: full_order_jobs.threads(study, wildcards.case)
    resources:
        mem_mb=plan.mem_mb(full_order_jobs.full_order),
        runtime=plan.runtime(full_order_jobs.full_order),
    shell:
        RUN_JOB
