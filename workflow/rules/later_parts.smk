# For a large cloud, these take the work of holes, cycles and report, as those of parts.smk do.
# Each has its own, so that changing the setting of one reruns no other.
# Which zones a part reads depends on its holes. All are there by the time that barcode.h5 is.


rule holes_rank:
    """Find the most prominent holes in a share of the bars."""
    input:
        sample_file("partition.h5"),
        sample_file("barcode.h5"),
    output:
        temp(part_file("holes_rank")),
    log:
        sample_file("logs/holes_rank/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("holes_rank"),
        runtime=runtime("holes_rank"),
    params:
        script=script("holes_rank.py"),
    message:
        "{wildcards.sample}: ranking holes, part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule holes_trace:
    """Outline a share of the most prominent holes."""
    input:
        sample_file("partition.h5"),
        sample_file("barcode.h5"),
        every_part("holes_rank"),
    output:
        temp(part_file("holes_trace")),
    log:
        sample_file("logs/holes_trace/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("holes_trace"),
        runtime=runtime("holes_trace"),
    params:
        script=script("holes_trace.py"),
    message:
        "{wildcards.sample}: outlining holes, part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule cycles_rank:
    """Find the longest holes in a share of the bars."""
    input:
        sample_file("partition.h5"),
        sample_file("barcode.h5"),
    output:
        temp(part_file("cycles_rank")),
    log:
        sample_file("logs/cycles_rank/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("cycles_rank"),
        runtime=runtime("cycles_rank"),
    params:
        script=script("cycles_rank.py"),
    message:
        "{wildcards.sample}: ranking bars, part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule cycles_trace:
    """Trace the loops around a share of the longest holes."""
    input:
        sample_file("partition.h5"),
        sample_file("barcode.h5"),
        every_part("cycles_rank"),
    output:
        temp(part_file("cycles_trace")),
    log:
        sample_file("logs/cycles_trace/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("cycles_trace"),
        runtime=runtime("cycles_trace"),
    params:
        script=script("cycles_trace.py"),
    message:
        "{wildcards.sample}: tracing cycles, part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"


rule report_survey:
    """Sample and count a share of the points and bars, for the plots."""
    input:
        sample_file("partition.h5"),
        sample_file("barcode.h5"),
    output:
        temp(part_file("report_survey")),
    log:
        sample_file("logs/report_survey/{part}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("report_survey"),
        runtime=runtime("report_survey"),
    params:
        script=script("report_survey.py"),
    message:
        "{wildcards.sample}: surveying part {wildcards.part}"
    shell:
        "{params.script:q} {log:q}"
