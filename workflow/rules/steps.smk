# A rule for each step of a cloud. The entry of a step says what it reads, writes and costs:
# a stage's is in its engine (alphaquilt/stages/sequence.py, alphaquilt/gluing/engine.py), and the
# others' in alphaquilt/workflow/steps.py.
#
# {sample} is a cloud's folder below outdir. {zone} is one zone, or a batch of them such as 0-15.

for name, step in (CLOUD_STEPS | SHARING).items():
    unit = unit_of(step)

    rule:
        name:
            name
        input:
            unpack(words.reads(name)),
        output:
            **words.writes(step.writes, step.per_zone),
        log:
            words.sample_file(f"logs/{name}/{{{unit}}}.log" if unit else f"logs/{name}.log"),
        priority: step.priority
        group:
            words.group(step)
        localrule: step.cost is None
        conda:
            "../envs/alphaquilt.yaml"
        threads: words.threads(step)
        resources:
            **words.costs(name),
        params:
            script=words.script(name),
        message:
            "{wildcards.sample}: "
            + name.replace("_", " ")
            + (f" of {unit} {{wildcards.{unit}}}" if unit else "")
        shell:
            "{params.script:q} {log:q}"


# Named targets, such as to_seam. A rule with wildcards cannot be one itself.
for name in TARGETS:

    rule:
        name:
            f"to_{name}"
        input:
            words.of_every_cloud(name, are_wanted=False),
        message:
            f"all files of {name}"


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
        script=words.script("example"),
    message:
        "generating the example"
    shell:
        "{params.script:q} {log:q}"
