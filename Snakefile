# Exact persistent homology of point clouds, zone by zone. See docs/running.md.

from snakemake.utils import min_version

min_version("9.24")

from alphaquilt.workflow.session import Session

# A module takes its settings from the workflow that uses it.
if workflow.modifier.is_main_snakefile():

    configfile: f"{workflow.basedir}/config/config.yaml"


session = Session(workflow, config)


include: "workflow/rules/common.smk"


rule all:
    input:
        words.of_every_cloud(),
        [cohort_file(name) for name in session.facts["cohort_files"]],
    message:
        "all results"


include: "workflow/rules/steps.smk"
include: "workflow/rules/mpi.smk"
include: "workflow/rules/cohort.smk"


if session.snakemake.is_module:
    session.snakemake.yield_default_target()


onstart:
    session.snakemake.suit_short_jobs()


onsuccess:
    session.succeed()


onerror:
    session.fail()
