# What is made from a finished barcode.


rule holes:
    """Rank the holes, and outline the most prominent."""
    input:
        sample_file("partition.h5"),
        every_zone_file("points.h5"),
        every_zone_file("complex.h5"),
        sample_file("barcode.h5"),
        every_part("holes_trace"),
    output:
        sample_file("holes.h5"),
        sample_file("holes.csv"),
        sample_file("holes.geojson"),
    log:
        sample_file("logs/holes.log"),
    group:
        "report"
    conda:
        "../envs/alphaquilt.yaml"
    threads: words.cloud_threads
    resources:
        mem_mb=mem_mb("holes"),
        runtime=runtime("holes"),
    params:
        script=script("holes.py"),
        holes=settings.holes,
    message:
        "{wildcards.sample}: holes"
    shell:
        "{params.script:q} {log:q}"


rule cycles:
    """Trace the loop of points around each of the longest holes."""
    input:
        sample_file("partition.h5"),
        every_zone_file("points.h5"),
        every_zone_file("complex.h5"),
        sample_file("barcode.h5"),
        every_part("cycles_trace"),
    output:
        sample_file("cycles.h5"),
        sample_file("cycles.geojson"),
    log:
        sample_file("logs/cycles.log"),
    group:
        "report"
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("cycles"),
        runtime=runtime("cycles"),
    params:
        script=script("cycles.py"),
        cycles=settings.cycles,
    message:
        "{wildcards.sample}: cycles"
    shell:
        "{params.script:q} {log:q}"


rule report:
    """Draw the report and its plots."""
    input:
        sample_file("partition.h5"),
        sample_file("seam.h5"),
        sample_file("second_page/row0.h5"),
        sample_file("second_page/row1.h5"),
        sample_file("extension.h5"),
        sample_file("barcode.h5"),
        sample_file("holes.h5"),
        sample_file("cycles.h5"),
        every_part("report_survey"),
    output:
        sample_file("report.html"),
        directory(sample_file("plots")),
    log:
        sample_file("logs/report.log"),
    group:
        "report"
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("report"),
        runtime=runtime("report"),
    params:
        script=script("report.py"),
        unit=settings.unit,
    message:
        "{wildcards.sample}: report"
    shell:
        "{params.script:q} {log:q}"


rule barcode_csv:
    """Write the barcode as text."""
    input:
        sample_file("barcode.h5"),
    output:
        sample_file("barcode.csv"),
    log:
        sample_file("logs/barcode_csv.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("barcode_csv"),
        runtime=runtime("barcode_csv"),
    params:
        script=script("barcode_csv.py"),
    message:
        "{wildcards.sample}: barcode as text"
    shell:
        "{params.script:q} {log:q}"


rule drop_intermediates:
    """Delete the bulky files once nothing is left to read them."""
    input:
        words.made_from_bulky_files,
    output:
        sample_file(".dropped"),
    log:
        sample_file("logs/drop_intermediates.log"),
    priority: 2
    localrule: True
    conda:
        "../envs/alphaquilt.yaml"
    params:
        script=script("drop_intermediates.py"),
    message:
        "{wildcards.sample}: drop intermediates"
    shell:
        "{params.script:q} {log:q}"
