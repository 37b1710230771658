# Named targets, such as to_seam. A rule with wildcards cannot be one itself.

for step in STEPS:

    rule:
        name:
            f"to_{step}"
        input:
            words.made_by(step),
        message:
            f"all files of {step}"
