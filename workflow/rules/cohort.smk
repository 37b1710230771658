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


# The tables, the comparison and the report. Their entries are in alphaquilt/workflow/steps.py.
for name, step in COHORT.items():

    rule:
        name:
            name
        input:
            words.reads_of_cohort(name),
        output:
            [cohort_file(kind.file) for kind in step.writes],
        log:
            cohort_file(f"logs/{name}.log"),
        group:
            "cohort"
        conda:
            "../envs/alphaquilt.yaml"
        threads: 2 if step.is_threaded else 1
        resources:
            **words.costs(name),
        params:
            script=words.script(name),
        message:
            name.replace("_", " ") + " of all clouds"
        shell:
            "{params.script:q} {log:q}"
