# Many clouds: those of a sample sheet, and the groups of `by`.


# With a checkpoint in sight, each of a cluster's jobs would plan all that comes before it.
if session.facts["has_tables"]:

    checkpoint groups:
        """Split each table by the values of `by`, in one pass."""
        input:
            words.tables,
        output:
            cohort_file(session.split_file.name),
        log:
            cohort_file("logs/groups.log"),
        conda:
            "../envs/alphaquilt.yaml"
        resources:
            mem_mb=mem_mb("groups"),
            runtime=runtime("groups"),
        params:
            script=script("groups.py"),
        message:
            "splitting into groups"
        shell:
            "{params.script:q} {log:q}"


rule clouds:
    """Take a batch of small clouds through every step, into the folder of each."""
    input:
        words.point_files_of_batch,
    output:
        touch(words.batch_file),
    log:
        cohort_file("logs/clouds/{batch}.log"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("clouds"),
        runtime=runtime("clouds"),
    params:
        script=script("clouds.py"),
    message:
        "batch {wildcards.batch} of small clouds"
    shell:
        "{params.script:q} {log:q}"


rule summary:
    """Write a row for each cloud, and its features."""
    input:
        of_every_cloud(lambda cloud: ["partition", "barcode", "holes"]),
    output:
        cohort_file("summary.csv"),
        cohort_file("features.csv"),
        cohort_file("features.h5"),
        cohort_file(".cohort"),
    log:
        cohort_file("logs/summary.log"),
    group:
        "cohort"
    conda:
        "../envs/alphaquilt.yaml"
    threads: 2
    resources:
        mem_mb=mem_mb("summary"),
        runtime=runtime("summary"),
    params:
        script=script("summary.py"),
        feature_radius=settings.feature_radius,
    message:
        "summary and features of all clouds"
    shell:
        "{params.script:q} {log:q}"


rule cohort_report:
    """Draw the report of the whole cohort."""
    input:
        cohort_file("summary.csv"),
        cohort_file("features.csv"),
        cohort_file("features.h5"),
    output:
        cohort_file("report.html"),
    log:
        cohort_file("logs/cohort_report.log"),
    group:
        "cohort"
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=mem_mb("cohort_report"),
        runtime=runtime("cohort_report"),
    params:
        script=script("cohort_report.py"),
        color_by=settings.color_by,
        unit=settings.unit,
    message:
        "report of all clouds"
    shell:
        "{params.script:q} {log:q}"
