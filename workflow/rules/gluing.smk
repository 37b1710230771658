# Gluing: Mayer-Vietoris on chains, for clouds in space, with weights or in a periodic box.
#
# It goes beyond the paper, and is set out in docs/method.md. These rules stand between partition
# and barcode, in place of the seven others of sequence.smk.


rule mesh:
    """Find a zone's part of the whole cloud's weighted Delaunay triangulation. As the paper's AC."""
    input:
        reads("partition.h5", "zones/{every_zone}/points.h5"),
    output:
        mesh=cloud_file("zones/{zone}/mesh.h5"),
    log:
        cloud_file("logs/mesh/{zone}.log"),
    group:
        "reduction"
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("mesh"),
    params:
        script=script("mesh"),
    message:
        "{wildcards.sample}: mesh of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule reduction:
    """Give it alpha values, and settle the bars that no other zone bears on. As the paper's PH."""
    input:
        reads("partition.h5", "zones/{zone}/mesh.h5"),
    output:
        reduction=cloud_file("zones/{zone}/reduction.h5"),
    log:
        cloud_file("logs/reduction/{zone}.log"),
    group:
        "reduction"
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("reduction"),
    params:
        script=script("reduction"),
    message:
        "{wildcards.sample}: reduction of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule join1:
    """Glue what neighbouring zones have left, and settle more. In place of the paper's E2 to Ex."""
    input:
        reads("partition.h5", "zones/{child}/reduction.h5"),
    output:
        join1=cloud_file("zones/{zone}/join1.h5"),
    log:
        cloud_file("logs/join1/{zone}.log"),
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("join1"),
    params:
        script=script("join1"),
    message:
        "{wildcards.sample}: join1 of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule join2:
    """Glue what neighbouring joins of the first level have left."""
    input:
        reads("partition.h5", "zones/{child}/join1.h5"),
    output:
        join2=cloud_file("zones/{zone}/join2.h5"),
    log:
        cloud_file("logs/join2/{zone}.log"),
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("join2"),
    params:
        script=script("join2"),
    message:
        "{wildcards.sample}: join2 of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule join3:
    """Glue all that is left, at the root of the tree of joins."""
    input:
        reads("partition.h5", "zones/{child}/join2.h5"),
    output:
        join3=cloud_file("zones/{zone}/join3.h5"),
    log:
        cloud_file("logs/join3/{zone}.log"),
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("join3"),
    params:
        script=script("join3"),
    message:
        "{wildcards.sample}: join3 of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"
