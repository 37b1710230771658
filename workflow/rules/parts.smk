# For a large cloud, these take the work of partition and barcode, with a job for each {part}.
# Their files are temporary. For any other cloud every_part() is empty, and none of them runs.
# The zones' rules have priority over these, so that keep=results can free the disk first.


rule partition_read:
    """Read a share of the input."""
    input:
        words.point_file,
    output:
        temp(part_file("partition_read")),
    log:
        sample_file("logs/partition_read/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("partition_read"),
        runtime=runtime("partition_read"),
    params:
        script=script("partition_read.py"),
    message:
        "{wildcards.sample}: reading part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule partition_sample:
    """Sample a share of the points, for the cuts between zones."""
    input:
        words.point_file,
        every_part("partition_read"),
    output:
        temp(part_file("partition_sample")),
    log:
        sample_file("logs/partition_sample/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("partition_sample"),
        runtime=runtime("partition_sample"),
    params:
        script=script("partition_sample.py"),
    message:
        "{wildcards.sample}: sampling part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule partition_sort:
    """Sort a share of the points by zone."""
    input:
        every_part("partition_read"),
        every_part("partition_sample"),
    output:
        temp(part_file("partition_sort")),
    log:
        sample_file("logs/partition_sort/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("partition_sort"),
        runtime=runtime("partition_sort"),
    params:
        script=script("partition_sort.py"),
    message:
        "{wildcards.sample}: sorting part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule partition_write:
    """Write the points of a share of the zones."""
    input:
        every_part("partition_sort"),
    output:
        temp(part_file("partition_write")),
    log:
        sample_file("logs/partition_write/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("partition_write"),
        runtime=runtime("partition_write"),
    params:
        script=script("partition_write.py"),
    message:
        "{wildcards.sample}: writing part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule barcode_runs:
    """Put down the withheld bars of a share of the zones, with an index."""
    input:
        sample_file("partition.h5"),
        words.zone_files_of_part("first_page.h5"),
    output:
        temp(part_file("barcode_runs")),
    log:
        sample_file("logs/barcode_runs/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("barcode_runs"),
        runtime=runtime("barcode_runs"),
    params:
        script=script("barcode_runs.py"),
    message:
        "{wildcards.sample}: withheld bars of part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule barcode_chunks:
    """Order and compress a share of the barcode."""
    input:
        sample_file("partition.h5"),
        sample_file("second_page/row0.h5"),
        sample_file("extension.h5"),
        every_part("barcode_runs"),
    output:
        temp(part_file("barcode_chunks")),
    log:
        sample_file("logs/barcode_chunks/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("barcode_chunks"),
        runtime=runtime("barcode_chunks"),
    params:
        script=script("barcode_chunks.py"),
    message:
        "{wildcards.sample}: ordering part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"
