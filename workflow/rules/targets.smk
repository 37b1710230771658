# Named targets, such as to_seam. A rule with wildcards cannot be one itself.

for step in wiring.steps_with_targets:

    rule:
        name:
            f"to_{step}"
        input:
            wiring.target(step),
        message:
            f"all files of {step}"
