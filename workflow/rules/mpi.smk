# engine=mpi: every stage in one job.


ruleorder: mpi > barcode


rule mpi:
    """Run the stages that are due.

    The other stage files are not outputs, since Snakemake would delete them before it resumes.
    """
    input:
        wiring.mpi_inputs,
    output:
        wiring.file("barcode"),
    log:
        wiring.log("mpi"),
    wildcard_constraints:
        sample=wiring.any_mpi_sample,
    conda:
        "../envs/alphaquilt.yaml"
    threads: wiring.mpi_threads
    resources:
        mpi="mpiexec",
        tasks=wiring.mpi_ranks,
        mem_mb_per_cpu=wiring.mem_mb("mpi"),
        runtime=wiring.runtime("mpi"),
    params:
        job=wiring.mpi_job,
    message:
        "{wildcards.sample}: all stages on {resources.tasks} MPI ranks"
    shell:
        "{params.job:q}"
