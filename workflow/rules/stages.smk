# One rule for each stage of the method. What each reads is listed in alphaquilt.stages.plan.


rule example:
    """Generate the cloud that is used when no other is given."""
    output:
        wiring.file("example"),
    log:
        wiring.log("example"),
    localrule: True
    conda:
        "../envs/alphaquilt.yaml"
    params:
        job=wiring.job("example"),
    message:
        "generating the example"
    shell:
        "{params.job:q}"


rule partition:
    """Cut the cloud into zones, and write each zone's points.h5."""
    input:
        wiring.source,
    output:
        wiring.file("partition"),
        wiring.file("has_points"),
    log:
        wiring.log("partition"),
    conda:
        "../envs/alphaquilt.yaml"
    threads: wiring.threads
    resources:
        mem_mb=wiring.mem_mb("partition"),
        runtime=wiring.runtime("partition"),
    params:
        job=wiring.job("partition"),
    message:
        "{wildcards.sample}: partition"
    shell:
        "{params.job:q}"


rule triangulation:
    """Triangulate one zone's points, and find its border."""
    input:
        wiring.inputs("triangulation"),
    output:
        wiring.file("triangulation"),
    log:
        wiring.log("triangulation", per_zone=True),
    group:
        wiring.group("triangulation")
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("triangulation"),
        runtime=wiring.runtime("triangulation"),
    params:
        job=wiring.job("triangulation"),
    message:
        "{wildcards.sample}: triangulation of zone {wildcards.zone}"
    shell:
        "{params.job:q}"


rule seam:
    """Triangulate between the zones, and find their intersections."""
    input:
        wiring.inputs("seam"),
    output:
        wiring.file("seam"),
    log:
        wiring.log("seam"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("seam"),
        runtime=wiring.runtime("seam"),
    params:
        job=wiring.job("seam"),
    message:
        "{wildcards.sample}: seam"
    shell:
        "{params.job:q}"


rule complex:
    """Build one zone's filtered complex and its intersections."""
    input:
        wiring.inputs("complex"),
    output:
        wiring.file("complex"),
    log:
        wiring.log("complex", per_zone=True),
    group:
        wiring.group("first_page")
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("complex"),
        runtime=wiring.runtime("complex"),
    params:
        job=wiring.job("complex"),
    message:
        "{wildcards.sample}: complex of zone {wildcards.zone}"
    shell:
        "{params.job:q}"


rule first_page:
    """Compute the barcodes and inclusion matrices of one zone."""
    input:
        wiring.inputs("first_page"),
    output:
        wiring.file("first_page"),
    log:
        wiring.log("first_page", per_zone=True),
    group:
        wiring.group("first_page")
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("first_page"),
        runtime=wiring.runtime("first_page"),
    params:
        job=wiring.job("first_page"),
    message:
        "{wildcards.sample}: first page of zone {wildcards.zone}"
    shell:
        "{params.job:q}"


rule second_page:
    """Compute both rows of the second page."""
    input:
        wiring.inputs("second_page"),
    output:
        wiring.file("row0"),
        wiring.file("row1"),
    log:
        wiring.log("second_page"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("second_page"),
        runtime=wiring.runtime("second_page"),
    params:
        job=wiring.job("second_page"),
    message:
        "{wildcards.sample}: second page"
    shell:
        "{params.job:q}"


rule lifts:
    """Lift the chains of the second page into one zone's basis."""
    input:
        wiring.inputs("lifts"),
    output:
        wiring.file("lifts"),
    log:
        wiring.log("lifts", per_zone=True),
    localrule: True
    conda:
        "../envs/alphaquilt.yaml"
    params:
        job=wiring.job("lifts"),
    message:
        "{wildcards.sample}: lifts of zone {wildcards.zone}"
    shell:
        "{params.job:q}"


rule extension:
    """Solve the extension problem, with the differential d2."""
    input:
        wiring.inputs("extension"),
    output:
        wiring.file("extension"),
    log:
        wiring.log("extension"),
    group:
        wiring.group("barcode")
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("extension"),
        runtime=wiring.runtime("extension"),
    params:
        job=wiring.job("extension"),
    message:
        "{wildcards.sample}: extension"
    shell:
        "{params.job:q}"


rule barcode:
    """Gather the bars of all zones and of the extension."""
    input:
        wiring.inputs("barcode"),
    output:
        wiring.file("barcode"),
    log:
        wiring.log("barcode"),
    group:
        wiring.group("barcode")
    conda:
        "../envs/alphaquilt.yaml"
    threads: wiring.threads
    resources:
        mem_mb=wiring.mem_mb("barcode"),
        runtime=wiring.runtime("barcode"),
    params:
        job=wiring.job("barcode"),
    message:
        "{wildcards.sample}: barcode"
    shell:
        "{params.job:q}"
