# From 20 million points, some rules share their work among jobs. Each of these has a job for every
# part, and leaves temporary files to the next, and in the end to the rule that its name begins with.
# They are listed as SHARING in alphaquilt/workflow/steps.py.

for name, step in SHARING.items():

    rule:
        name:
            name
        input:
            words.reads_of(name),
        output:
            temp(cloud_file(step.writes[0].file)),
        log:
            cloud_file(f"logs/{name}/{{part}}.log"),
        conda:
            ENVIRONMENT
        resources:
            **costs(name),
        params:
            script=script(name),
        message:
            f"{{wildcards.sample}}: {name} of part {{wildcards.part}}"
        shell:
            "{params.script:q} {log:q}"


rule all_parts:
    """Stand for all parts of a step, lest each job of the next list them all as its inputs."""
    input:
        words.parts_of_step,
    output:
        temp(touch(words.all_parts_file())),
    wildcard_constraints:
        step="|".join(SHARING),
    localrule: True
    message:
        "{wildcards.sample}: all parts of {wildcards.step}"
