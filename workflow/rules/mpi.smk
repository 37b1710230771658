# engine=mpi: one job makes what the nine stages would, and keeps those files that are up to date.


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
    > barcode


rule mpi:
    """Run the stages that are due."""
    input:
        words.point_file,
    output:
        words.if_mpi(sample_file("partition.h5")),
        every_zone_file("points.h5"),
        every_zone_file("triangulation.h5"),
        sample_file("seam.h5"),
        every_zone_file("complex.h5"),
        every_zone_file("first_page.h5"),
        sample_file("second_page/row0.h5"),
        sample_file("second_page/row1.h5"),
        every_zone_file("lifts.h5"),
        sample_file("extension.h5"),
        sample_file("barcode.h5"),
    log:
        sample_file("logs/mpi.log"),
    conda:
        "../envs/alphaquilt.yaml"
    threads: words.mpi_threads
    resources:
        mpi=words.mpi_launcher,
        tasks=words.mpi_ranks,
        mem_mb_per_cpu=words.mpi_mem_mb_per_cpu,
        runtime=runtime("mpi"),
    params:
        script=words.mpi_script,
    message:
        "{wildcards.sample}: all stages under MPI"
    shell:
        "{params.script:q} {log:q}"
