# One rule for each stage of the method. Their settings are in their files' headers, not in params.


rule example:
    """Generate the cloud that is used when no other is given."""
    output:
        f"{session.root}/example/points.csv",
    log:
        f"{session.root}/example/logs/example.log",
    localrule: True
    conda:
        "../envs/alphaquilt.yaml"
    params:
        script=script("example.py"),
    message:
        "generating the example"
    shell:
        "{params.script:q} {log:q}"


rule partition:
    """Read the points, and cut them into zones."""
    input:
        words.point_file,
        every_part("partition_write"),
    output:
        sample_file("partition.h5"),
        every_zone_file("points.h5"),
    log:
        sample_file("logs/partition.log"),
    conda:
        "../envs/alphaquilt.yaml"
    threads: words.cloud_threads
    resources:
        mem_mb=mem_mb("partition"),
        runtime=runtime("partition"),
    params:
        script=script("partition.py"),
    message:
        "{wildcards.sample}: partition"
    shell:
        "{params.script:q} {log:q}"


rule triangulation:
    """Triangulate a zone's points, and find its border."""
    input:
        sample_file("partition.h5"),
        zone_file("points.h5"),
    output:
        zone_file("triangulation.h5"),
    log:
        sample_file("logs/triangulation/{zone}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    threads: words.batch_threads
    resources:
        mem_mb=mem_mb("triangulation"),
        runtime=runtime("triangulation"),
    params:
        script=script("triangulation.py"),
    message:
        "{wildcards.sample}: triangulation of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule seam:
    """Triangulate between the zones, and find their intersections."""
    input:
        sample_file("partition.h5"),
        every_zone_file("triangulation.h5"),
    output:
        sample_file("seam.h5"),
    log:
        sample_file("logs/seam.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("seam"),
        runtime=runtime("seam"),
    params:
        script=script("seam.py"),
    message:
        "{wildcards.sample}: seam"
    shell:
        "{params.script:q} {log:q}"


rule complex:
    """Build a zone's filtered complex and its intersections."""
    input:
        sample_file("partition.h5"),
        zone_file("points.h5"),
        zone_file("triangulation.h5"),
        sample_file("seam.h5"),
    output:
        zone_file("complex.h5"),
    log:
        sample_file("logs/complex/{zone}.log"),
    priority: 1
    group:
        "first_page"
    conda:
        "../envs/alphaquilt.yaml"
    threads: words.batch_threads
    resources:
        mem_mb=mem_mb("complex"),
        runtime=runtime("complex"),
    params:
        script=script("complex.py"),
    message:
        "{wildcards.sample}: complex of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule first_page:
    """Compute the barcodes and inclusion matrices of a zone."""
    input:
        sample_file("partition.h5"),
        zone_file("complex.h5"),
    output:
        zone_file("first_page.h5"),
    log:
        sample_file("logs/first_page/{zone}.log"),
    priority: 1
    group:
        "first_page"
    conda:
        "../envs/alphaquilt.yaml"
    threads: words.batch_threads
    resources:
        mem_mb=mem_mb("first_page"),
        runtime=runtime("first_page"),
    params:
        script=script("first_page.py"),
    message:
        "{wildcards.sample}: first page of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule second_page:
    """Compute both rows of the second page."""
    input:
        sample_file("partition.h5"),
        every_zone_file("first_page.h5"),
    output:
        sample_file("second_page/row0.h5"),
        sample_file("second_page/row1.h5"),
    log:
        sample_file("logs/second_page.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("second_page"),
        runtime=runtime("second_page"),
    params:
        script=script("second_page.py"),
    message:
        "{wildcards.sample}: second page"
    shell:
        "{params.script:q} {log:q}"


rule lifts:
    """Lift the chains of the second page into a zone's basis."""
    input:
        sample_file("partition.h5"),
        zone_file("first_page.h5"),
        sample_file("second_page/row0.h5"),
    output:
        zone_file("lifts.h5"),
    log:
        sample_file("logs/lifts/{zone}.log"),
    localrule: True
    conda:
        "../envs/alphaquilt.yaml"
    params:
        script=script("lifts.py"),
    message:
        "{wildcards.sample}: lifts of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule extension:
    """Solve the extension problem, with the differential d2."""
    input:
        sample_file("partition.h5"),
        every_zone_file("first_page.h5"),
        sample_file("second_page/row0.h5"),
        sample_file("second_page/row1.h5"),
        every_zone_file("lifts.h5"),
    output:
        sample_file("extension.h5"),
    log:
        sample_file("logs/extension.log"),
    group:
        words.last_group
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("extension"),
        runtime=runtime("extension"),
    params:
        script=script("extension.py"),
    message:
        "{wildcards.sample}: extension"
    shell:
        "{params.script:q} {log:q}"


rule barcode:
    """Gather the bars of all zones and of the extension."""
    input:
        sample_file("partition.h5"),
        every_zone_file("first_page.h5"),
        sample_file("second_page/row0.h5"),
        sample_file("extension.h5"),
        every_part("barcode_chunks"),
    output:
        sample_file("barcode.h5"),
    log:
        sample_file("logs/barcode.log"),
    group:
        words.last_group
    conda:
        "../envs/alphaquilt.yaml"
    threads: words.cloud_threads
    resources:
        mem_mb=mem_mb("barcode"),
        runtime=runtime("barcode"),
    params:
        script=script("barcode.py"),
    message:
        "{wildcards.sample}: barcode"
    shell:
        "{params.script:q} {log:q}"
