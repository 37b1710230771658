# Exact persistent homology of point clouds, zone by zone. See docs/running.md.

from snakemake.utils import min_version

min_version("9.24")

from alphaquilt.workflow.session import Session

# A module takes its settings from the workflow that uses it.
if workflow.modifier.is_main_snakefile():

    configfile: f"{workflow.basedir}/config/config.yaml"


# It validates the config, whose schema is workflow/schemas/config.schema.yaml, and plans the run.
session = Session(workflow, config)


include: "workflow/rules/common.smk"


rule all:
    input:
        words.wanted_files,
        [cohort_file(name) for name in session.facts["cohort_files"]],
    message:
        "all results"


include: "workflow/rules/sequence.smk"
include: "workflow/rules/gluing.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/cohort.smk"
include: "workflow/rules/parts.smk"
include: "workflow/rules/mpi.smk"
include: "workflow/rules/targets.smk"


if session.snakemake.is_module:
    session.snakemake.yield_default_target()


onstart:
    session.snakemake.suit_short_jobs()
    session.snakemake.collect_cluster_faults()


onsuccess:
    session.succeed()


onerror:
    session.fail()
