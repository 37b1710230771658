# The persistence Mayer-Vietoris spectral sequence, from points to a barcode.
#
# The paper is Jensen and Torras-Casas, Distributed Persistent Homology for 2D Alpha Complexes
# (arXiv:2403.00445). D0, AC, PH, E2, L, Ex and G0 are the steps of its section 5.1.
# Gluing shares the first rule and the last. common.smk explains the paths.


rule partition:
    """Cut the cloud into zones. D0, section 3.1."""
    input:
        words.point_file,
        reads(".parts/partition_write.{every_part}.raw"),
    output:
        partition=cloud_file("partition.h5"),
        points=cloud_file("zones/{every_zone}/points.h5"),
    log:
        cloud_file("logs/partition.log"),
    conda:
        ENVIRONMENT
    threads: words.threads_for_cloud
    resources:
        **costs("partition"),
    params:
        script=script("partition"),
    message:
        "{wildcards.sample}: partition"
    shell:
        "{params.script:q} {log:q}"


rule triangulation:
    """Triangulate a zone's own points, and find its border. AC, section 3.2."""
    input:
        reads("partition.h5", "zones/{zone}/points.h5"),
    output:
        triangulation=cloud_file("zones/{zone}/triangulation.h5"),
    log:
        cloud_file("logs/triangulation/{zone}.log"),
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("triangulation"),
    params:
        script=script("triangulation"),
    message:
        "{wildcards.sample}: triangulation of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule seam:
    """Triangulate the border points, for the nerve and the intersections. AC, section 3.3."""
    input:
        reads("partition.h5", "zones/{every_zone}/triangulation.h5"),
    output:
        seam=cloud_file("seam.h5"),
    log:
        cloud_file("logs/seam.log"),
    conda:
        ENVIRONMENT
    resources:
        **costs("seam"),
    params:
        script=script("seam"),
    message:
        "{wildcards.sample}: seam"
    shell:
        "{params.script:q} {log:q}"


# This and the next go before the parts of the barcode, so that keep=results frees the disk first.
rule complex:
    """Filter a zone's subcomplex and its intersections by alpha value. AC, section 3.4."""
    input:
        reads("partition.h5", "zones/{zone}/points.h5", "zones/{zone}/triangulation.h5", "seam.h5"),
    output:
        complex=cloud_file("zones/{zone}/complex.h5"),
    log:
        cloud_file("logs/complex/{zone}.log"),
    priority: 1
    group:
        "first_page"
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("complex"),
    params:
        script=script("complex"),
    message:
        "{wildcards.sample}: complex of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule first_page:
    """Find their barcode bases, and the matrices of the inclusions. PH, section 4.2."""
    input:
        reads("partition.h5", "zones/{zone}/complex.h5"),
    output:
        first_page=cloud_file("zones/{zone}/first_page.h5"),
    log:
        cloud_file("logs/first_page/{zone}.log"),
    priority: 1
    group:
        "first_page"
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("first_page"),
    params:
        script=script("first_page"),
    message:
        "{wildcards.sample}: first page of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule second_page:
    """Take the homology of the first page: E2[0,0], E2[1,0], E2[0,1]. E2, sections 4.2 and 4.3."""
    input:
        reads("partition.h5", "zones/{every_zone}/first_page.h5"),
    output:
        row0=cloud_file("second_page/row0.h5"),
        row1=cloud_file("second_page/row1.h5"),
    log:
        cloud_file("logs/second_page.log"),
    conda:
        ENVIRONMENT
    resources:
        **costs("second_page"),
    params:
        script=script("second_page"),
    message:
        "{wildcards.sample}: second page"
    shell:
        "{params.script:q} {log:q}"


rule lifts:
    """Lift the generators of E2[1,0] to classes in a zone's H1. L, section 4.4."""
    input:
        reads("partition.h5", "zones/{zone}/first_page.h5", "second_page/row0.h5"),
    output:
        lifts=cloud_file("zones/{zone}/lifts.h5"),
    log:
        cloud_file("logs/lifts/{zone}.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **costs("lifts"),
    params:
        script=script("lifts"),
    message:
        "{wildcards.sample}: lifts of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule extension:
    """Solve the extension problem, whose quotient is H1. Ex, section 4.4."""
    input:
        reads(
            "partition.h5",
            "zones/{every_zone}/first_page.h5",
            "second_page/row0.h5",
            "second_page/row1.h5",
            "zones/{every_zone}/lifts.h5",
        ),
    output:
        extension=cloud_file("extension.h5"),
    log:
        cloud_file("logs/extension.log"),
    group:
        words.group_of_barcode
    conda:
        ENVIRONMENT
    resources:
        **costs("extension"),
    params:
        script=script("extension"),
    message:
        "{wildcards.sample}: extension"
    shell:
        "{params.script:q} {log:q}"


rule barcode:
    """Merge the bars that the zones withheld with those that they sent. G0, section 5.3.4."""
    input:
        reads(
            "partition.h5",
            "zones/{every_zone}/first_page.h5",
            "second_page/row0.h5",
            "extension.h5",
        ),
        # Of a glued cloud:
        reads(
            "zones/{every_zone}/reduction.h5",
            "zones/{every_zone}/join1.h5",
            "zones/{every_zone}/join2.h5",
            "zones/{every_zone}/join3.h5",
        ),
        reads(".parts/barcode_write.{every_part}.raw"),
    output:
        barcode=cloud_file("barcode.h5"),
    log:
        cloud_file("logs/barcode.log"),
    group:
        words.group_of_barcode
    conda:
        ENVIRONMENT
    threads: words.threads_for_cloud
    resources:
        **costs("barcode"),
    params:
        script=script("barcode"),
    message:
        "{wildcards.sample}: barcode"
    shell:
        "{params.script:q} {log:q}"
