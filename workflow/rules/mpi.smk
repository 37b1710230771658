# engine=mpi: one job makes what a cloud's stages would, and keeps those files that are up to date.


ruleorder:
    mpi
    > partition
    > triangulation
    > seam
    > complex
    > first_page
    > second_page
    > lifts
    > extension
    > mesh
    > reduction
    > join1
    > join2
    > join3
    > barcode


rule mpi:
    """Run the stages that are due."""
    input:
        words.point_file,
    output:
        **{str(kind): words.mpi_file(kind) for stage in STAGES.values() for kind in stage.writes},
    log:
        cloud_file("logs/mpi.log"),
    conda:
        ENVIRONMENT
    threads: words.mpi_threads
    resources:
        mpi=words.mpi_launcher,
        tasks=words.mpi_ranks,
        mem_mb_per_cpu=words.mpi_mem_mb_per_cpu,
        runtime=costs("mpi")["runtime"],
    params:
        script=words.mpi_script,
    message:
        "{wildcards.sample}: all stages under MPI"
    shell:
        "{params.script:q} {log:q}"
