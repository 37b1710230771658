# Exact persistent homology of planar point clouds, zone by zone. See docs/running.md.

from snakemake.utils import min_version

min_version("9.27")

from alphaquilt.workflow.session import Session

# A module takes its settings from the workflow that uses it.
if workflow.modifier.is_main_snakefile():

    configfile: f"{workflow.basedir}/config/config.yaml"


session = Session(
    workflow,
    config,
    schema=workflow.source_path("workflow/schemas/config.schema.yaml"),
    script=workflow.source_path("workflow/scripts/job.py"),
)
wiring = session.wiring


wildcard_constraints:
    sample=wiring.any_sample,
    zone=r"0|[1-9][0-9]*",


rule all:
    default_target: True
    input:
        wiring.everything(),
    message:
        "all results"


include: "workflow/rules/stages.smk"
include: "workflow/rules/mpi.smk"
include: "workflow/rules/outputs.smk"
include: "workflow/rules/verify.smk"
include: "workflow/rules/targets.smk"


onstart:
    session.start()


onsuccess:
    session.succeed()


onerror:
    session.fail()
