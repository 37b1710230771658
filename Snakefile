# Exact persistent homology of planar point clouds, zone by zone. See docs/running.md.

from snakemake.utils import min_version

min_version("9.27")

from alphaquilt.workflow.session import Session

# A module takes its settings from the workflow that uses it.
if workflow.modifier.is_main_snakefile():

    configfile: f"{workflow.basedir}/config/config.yaml"


session = Session(workflow, config)


include: "workflow/rules/common.smk"


rule all:
    input:
        of_every_cloud(lambda cloud: cloud.wanted),
        [cohort_file("summary.csv")] if session.is_cohort else [],
        [cohort_file("features.csv"), cohort_file("features.h5")] if session.is_cohort else [],
        [cohort_file("report.html")] if session.is_cohort and settings.report else [],
    message:
        "all results"


include: "workflow/rules/stages.smk"
include: "workflow/rules/parts.smk"
include: "workflow/rules/mpi.smk"
include: "workflow/rules/outputs.smk"
include: "workflow/rules/later_parts.smk"
include: "workflow/rules/cohort.smk"
include: "workflow/rules/verify.smk"
include: "workflow/rules/targets.smk"


if session.snakemake.is_module:
    session.snakemake.yield_default_target()


onstart:
    session.start()


onsuccess:
    session.succeed()


onerror:
    session.fail()
