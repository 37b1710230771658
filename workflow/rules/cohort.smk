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
            "../envs/alphaquilt.yaml"
        resources:
            **words.costs("groups"),
        params:
            script=words.script("groups"),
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
        "../envs/alphaquilt.yaml"
    resources:
        **words.costs("clouds"),
    params:
        script=words.script("clouds"),
    message:
        "batch {wildcards.batch} of small clouds"
    shell:
        "{params.script:q} {log:q}"


rule summary:
    """Write a row for each cloud, and its features."""
    input:
        words.of_every_cloud("summary"),
    output:
        [cohort_file(kind.file) for kind in TABLES],
    log:
        cohort_file("logs/summary.log"),
    group:
        "cohort"
    conda:
        "../envs/alphaquilt.yaml"
    threads: 2
    resources:
        **words.costs("summary"),
    params:
        script=words.script("summary"),
    message:
        "summary and features of all clouds"
    shell:
        "{params.script:q} {log:q}"


rule cohort_report:
    """Draw the report of the whole cohort."""
    input:
        [cohort_file(kind.file) for kind in TABLES],
        words.of_every_cloud("cohort_report"),
    output:
        cohort_file("report.html"),
    log:
        cohort_file("logs/cohort_report.log"),
    group:
        "cohort"
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        **words.costs("cohort_report"),
    params:
        script=words.script("cohort_report"),
    message:
        "report of all clouds"
    shell:
        "{params.script:q} {log:q}"
