# Many clouds: those of a sample sheet, and the groups of `by`.


# With a checkpoint in sight, each of a cluster's jobs would plan all that comes before it.
if session.facts["has_tables"]:

    checkpoint groups:
        """Split each table by the values of `by`, in one pass."""
        input:
            words.sources_of("groups"),
        output:
            cohort_file(session.split_file),
        log:
            cohort_file("logs/groups.log"),
        conda:
            ENVIRONMENT
        resources:
            **costs("groups"),
        params:
            script=script("groups"),
        message:
            "splitting into groups"
        shell:
            "{params.script:q} {log:q}"


rule clouds:
    """Take a batch of small clouds through every step, into the folder of each."""
    input:
        words.sources_of("clouds"),
    output:
        touch(words.batch_file),
    log:
        cohort_file("logs/clouds/{batch}.log"),
    conda:
        ENVIRONMENT
    resources:
        **costs("clouds"),
    params:
        script=script("clouds"),
    message:
        "batch {wildcards.batch} of small clouds"
    shell:
        "{params.script:q} {log:q}"


rule summary:
    """Put each cloud's counts and features in a row."""
    input:
        words.of_every_cloud(
            "partition.h5",
            "barcode.h5",
            "types.h5",
            "holes.h5",
            "voids.h5",
            "pores.h5",
            "zones/{every_zone}/points.h5",
            "zones/{every_zone}/complex.h5",
            "zones/{every_zone}/mesh.h5",
        ),
    output:
        cohort_file("summary.csv"),
        cohort_file("features.csv"),
        cohort_file("features.h5"),
    log:
        cohort_file("logs/summary.log"),
    group:
        "cohort"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **costs("summary"),
    params:
        script=script("summary"),
    message:
        "summary of all clouds"
    shell:
        "{params.script:q} {log:q}"


rule compare:
    """Test every feature between the values of a label."""
    input:
        words.of_cohort("summary.csv", "features.csv", "features.h5"),
        words.sources_of("compare"),
        words.of_every_cloud(
            "partition.h5",
            "zones/{every_zone}/points.h5",
            "barcode.h5",
            "types.h5",
            "holes.h5",
            "voids.h5",
            "pores.h5",
        ),
    output:
        cohort_file("compare.h5"),
        cohort_file("compare.csv"),
    log:
        cohort_file("logs/compare.log"),
    group:
        "cohort"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **costs("compare"),
    params:
        script=script("compare"),
    message:
        "compare of all clouds"
    shell:
        "{params.script:q} {log:q}"


rule compare_plots:
    """Draw the comparison's subjects and mean curves."""
    input:
        words.of_cohort("summary.csv", "features.csv", "features.h5", "compare.h5"),
    output:
        cohort_file("compare.pdf"),
        cohort_file("compare.svg"),
        cohort_file("compare_curves.pdf"),
        cohort_file("compare_curves.svg"),
    log:
        cohort_file("logs/compare_plots.log"),
    group:
        "cohort"
    conda:
        ENVIRONMENT
    resources:
        **costs("compare_plots"),
    params:
        script=script("compare_plots"),
    message:
        "compare plots of all clouds"
    shell:
        "{params.script:q} {log:q}"


rule cohort_report:
    """Draw the report of the whole cohort."""
    input:
        words.of_cohort("summary.csv", "features.csv", "features.h5", "compare.h5"),
        words.of_every_cloud(
            "partition.h5",
            "zones/{every_zone}/points.h5",
            "holes.h5",
            "voids.h5",
            "pores.h5",
            "report.html",
        ),
    output:
        cohort_file("report.html"),
    log:
        cohort_file("logs/cohort_report.log"),
    group:
        "cohort"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **costs("cohort_report"),
    params:
        script=script("cohort_report"),
    message:
        "cohort report of all clouds"
    shell:
        "{params.script:q} {log:q}"
