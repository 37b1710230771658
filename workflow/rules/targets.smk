# Named targets, such as to_seam. A rule with wildcards cannot be one itself.
for name in TARGETS:

    rule:
        name:
            f"to_{name}"
        input:
            words.files_of_step(name),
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
        ENVIRONMENT
    params:
        script=script("example"),
    message:
        "generating the example"
    shell:
        "{params.script:q} {log:q}"
