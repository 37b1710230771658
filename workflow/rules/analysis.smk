# What follows a cloud's barcode, by either method. The paper ends at the barcode and its check.


rule types:
    """Pool the points of every type, among which the cloud's own are shuffled."""
    input:
        words.point_file,
        reads("partition.h5"),
    output:
        types=cloud_file("types.h5"),
    log:
        cloud_file("logs/types.log"),
    conda:
        ENVIRONMENT
    resources:
        **costs("types"),
    params:
        script=script("types"),
    message:
        "{wildcards.sample}: types"
    shell:
        "{params.script:q} {log:q}"


rule atoms:
    """Note the element and the residue of each atom, by which a hole names its lining."""
    input:
        words.point_file,
        reads("partition.h5"),
    output:
        atoms=cloud_file("atoms.h5"),
    log:
        cloud_file("logs/atoms.log"),
    conda:
        ENVIRONMENT
    resources:
        **costs("atoms"),
    params:
        script=script("atoms"),
    message:
        "{wildcards.sample}: atoms"
    shell:
        "{params.script:q} {log:q}"


rule holes:
    """Rank the H1 bars, test them against chance, and outline the most prominent."""
    input:
        reads("partition.h5", "barcode.h5", "types.h5", "atoms.h5"),
        reads(
            "zones/{every_zone}/points.h5",
            "zones/{every_zone}/complex.h5",
            "zones/{every_zone}/mesh.h5",
        ),
        reads(".parts/holes_trace.{every_part}.raw"),
        words.table_file,
    output:
        holes=cloud_file("holes.h5"),
        holes_csv=cloud_file("holes.csv"),
        holes_geojson=cloud_file("holes.geojson"),
    log:
        cloud_file("logs/holes.log"),
    group:
        "report"
    conda:
        ENVIRONMENT
    threads: words.threads_for_cloud
    resources:
        **costs("holes"),
    params:
        script=script("holes"),
    message:
        "{wildcards.sample}: holes"
    shell:
        "{params.script:q} {log:q}"


rule voids:
    """Do the same for the H2 bars of a cloud in space, and find their surfaces."""
    input:
        reads("partition.h5", "barcode.h5", "types.h5", "atoms.h5"),
        reads(
            "zones/{every_zone}/points.h5",
            "zones/{every_zone}/complex.h5",
            "zones/{every_zone}/mesh.h5",
        ),
        words.table_file,
    output:
        voids=cloud_file("voids.h5"),
        voids_csv=cloud_file("voids.csv"),
        voids_ply=cloud_file("voids.ply"),
        voids_vtp=cloud_file("voids.vtp"),
    log:
        cloud_file("logs/voids.log"),
    group:
        "report"
    conda:
        ENVIRONMENT
    threads: words.threads_for_cloud
    resources:
        **costs("voids"),
    params:
        script=script("voids"),
    message:
        "{wildcards.sample}: voids"
    shell:
        "{params.script:q} {log:q}"


rule rings:
    """Export the loops of the holes in space, for a viewer."""
    input:
        reads("partition.h5", "barcode.h5", "holes.h5"),
    output:
        rings_ply=cloud_file("rings.ply"),
        rings_vtp=cloud_file("rings.vtp"),
    log:
        cloud_file("logs/rings.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **costs("rings"),
    params:
        script=script("rings"),
    message:
        "{wildcards.sample}: rings"
    shell:
        "{params.script:q} {log:q}"


rule ring_sizes:
    """Count the rings of bonded atoms, by their size."""
    input:
        reads("partition.h5", "atoms.h5", "zones/{every_zone}/points.h5"),
    output:
        ring_sizes=cloud_file("ring_sizes.csv"),
    log:
        cloud_file("logs/ring_sizes.log"),
    group:
        "report"
    conda:
        ENVIRONMENT
    resources:
        **costs("ring_sizes"),
    params:
        script=script("ring_sizes"),
    message:
        "{wildcards.sample}: ring sizes"
    shell:
        "{params.script:q} {log:q}"


rule pores:
    """Find the spheres that fit and pass, and with a probe the channels and cavities."""
    input:
        reads("partition.h5", "barcode.h5", "atoms.h5", "zones/{every_zone}/points.h5"),
    output:
        pores=cloud_file("pores.h5"),
    log:
        cloud_file("logs/pores.log"),
    group:
        "report"
    conda:
        ENVIRONMENT
    resources:
        **costs("pores"),
    params:
        script=script("pores"),
    message:
        "{wildcards.sample}: pores"
    shell:
        "{params.script:q} {log:q}"


rule pores_csv:
    """Write the channels and cavities as a table."""
    input:
        reads("partition.h5", "barcode.h5", "pores.h5"),
    output:
        pores_csv=cloud_file("pores.csv"),
    log:
        cloud_file("logs/pores_csv.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **costs("pores_csv"),
    params:
        script=script("pores_csv"),
    message:
        "{wildcards.sample}: pores csv"
    shell:
        "{params.script:q} {log:q}"


rule contents:
    """Count the points of each type in the listed holes or voids."""
    input:
        reads("partition.h5", "barcode.h5", "holes.h5", "voids.h5"),
    output:
        contents_csv=cloud_file("contents.csv"),
    log:
        cloud_file("logs/contents.log"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **costs("contents"),
    params:
        script=script("contents"),
    message:
        "{wildcards.sample}: contents"
    shell:
        "{params.script:q} {log:q}"


rule cycles:
    """Trace a representative cycle for each of the longest H1 bars."""
    input:
        reads("partition.h5", "barcode.h5"),
        reads(
            "zones/{every_zone}/points.h5",
            "zones/{every_zone}/complex.h5",
            "zones/{every_zone}/mesh.h5",
        ),
        reads(".parts/cycles_trace.{every_part}.raw"),
    output:
        cycles=cloud_file("cycles.h5"),
        cycles_geojson=cloud_file("cycles.geojson"),
    log:
        cloud_file("logs/cycles.log"),
    group:
        "report"
    conda:
        ENVIRONMENT
    resources:
        **costs("cycles"),
    params:
        script=script("cycles"),
    message:
        "{wildcards.sample}: cycles"
    shell:
        "{params.script:q} {log:q}"


rule report:
    """Draw the report and its plots."""
    input:
        reads("partition.h5", "barcode.h5", "types.h5", "atoms.h5"),
        reads("holes.h5", "voids.h5", "cycles.h5", "pores.h5", "ring_sizes.csv"),
        # It tells what every stage cost.
        reads(
            "zones/{every_zone}/points.h5",
            "zones/{every_zone}/triangulation.h5",
            "seam.h5",
            "zones/{every_zone}/complex.h5",
            "zones/{every_zone}/first_page.h5",
            "second_page/row0.h5",
            "second_page/row1.h5",
            "zones/{every_zone}/lifts.h5",
            "extension.h5",
            "zones/{every_zone}/mesh.h5",
            "zones/{every_zone}/reduction.h5",
            "zones/{every_zone}/join1.h5",
            "zones/{every_zone}/join2.h5",
            "zones/{every_zone}/join3.h5",
        ),
        reads(".parts/report_survey.{every_part}.raw"),
        words.table_file,
    output:
        report=cloud_file("report.html"),
        plots=directory(cloud_file("plots")),
    log:
        cloud_file("logs/report.log"),
    group:
        "report"
    conda:
        ENVIRONMENT
    resources:
        **costs("report"),
    params:
        script=script("report"),
    message:
        "{wildcards.sample}: report"
    shell:
        "{params.script:q} {log:q}"


rule barcode_csv:
    """Write every bar as a row of text."""
    input:
        reads("partition.h5", "barcode.h5"),
    output:
        barcode_csv=cloud_file("barcode.csv"),
    log:
        cloud_file("logs/barcode_csv.log"),
    conda:
        ENVIRONMENT
    resources:
        **costs("barcode_csv"),
    params:
        script=script("barcode_csv"),
    message:
        "{wildcards.sample}: barcode csv"
    shell:
        "{params.script:q} {log:q}"


rule verify_gudhi:
    """Fail unless GUDHI finds the same barcode for the whole cloud. Section 5.3.4."""
    input:
        words.point_file,
        reads("partition.h5", "barcode.h5"),
    output:
        gudhi=cloud_file("verify/gudhi.txt"),
    log:
        cloud_file("logs/verify_gudhi.log"),
    conda:
        ENVIRONMENT
    resources:
        **costs("verify_gudhi"),
    params:
        script=script("verify_gudhi"),
    message:
        "{wildcards.sample}: verify gudhi"
    shell:
        "{params.script:q} {log:q}"


rule verify_phat:
    """Fail unless PHAT finds the same first page for a zone."""
    input:
        reads("partition.h5", "zones/{zone}/complex.h5", "zones/{zone}/first_page.h5"),
    output:
        phat=cloud_file("verify/phat/{zone}.txt"),
    log:
        cloud_file("logs/verify_phat/{zone}.log"),
    conda:
        ENVIRONMENT
    threads: words.threads_for_zones
    resources:
        **costs("verify_phat"),
    params:
        script=script("verify_phat"),
    message:
        "{wildcards.sample}: verify phat of zone {wildcards.zone}"
    shell:
        "{params.script:q} {log:q}"


rule drop_intermediates:
    """Delete the bulky files once nothing is left to read them, for keep=results."""
    input:
        words.made_from_bulky_files,
    output:
        dropped=cloud_file(".dropped"),
    log:
        cloud_file("logs/drop_intermediates.log"),
    priority: 2
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **costs("drop_intermediates"),
    params:
        script=script("drop_intermediates"),
    message:
        "{wildcards.sample}: drop intermediates"
    shell:
        "{params.script:q} {log:q}"
