from mzlib.study.assembly import plan as assembly_jobs


rule memory_and_decay:
    """Sum the shards. One job writes both files, since reading the shards is its whole cost."""
    input:
        plan.inputs(assembly_jobs.assembly),
    output:
        "results/{case}/memory.nc",
        "results/{case}/decay.nc",
    log:
        "results/{case}/logs/assembly.log",
    params:
        order=plan.order(assembly_jobs.assembly),
    threads: 1
    resources:
        mem_mb=plan.mem_mb(assembly_jobs.assembly),
        runtime=plan.runtime(assembly_jobs.assembly),
    shell:
        RUN_JOB
