from mzlib.study.kernel import plan as kernel_jobs


rule kernel:
    """Compute the kernels of one shard of the seeds."""
    input:
        plan.inputs(kernel_jobs.shard),
    output:
        "results/{case}/kernel/shard-{number}-of-{total}.nc",
    log:
        "results/{case}/logs/shard-{number}-of-{total}.log",
    params:
        order=plan.order(kernel_jobs.shard),
    threads: 1
    resources:
        mem_mb=plan.mem_mb(kernel_jobs.shard),
        runtime=plan.runtime(kernel_jobs.shard),
    shell:
        RUN_JOB
