# The words that the rules are written in.
#
# Paths given to cloud_file and reads lie in a cloud's folder, <outdir>/{sample}/. A rule reads those
# of its inputs that the cloud has: by its method, its dimension and its size. Within a path,
#
#     {zone}        is the job's zone, or each of a batch of them, such as 0-15
#     {every_zone}  is each zone of the cloud that has such a file
#     {child}       is the first zone of each node that a join takes
#     {every_part}  is each part of a cloud so large that jobs share the step (parts.smk)
#
# script(STEP) is the command that calls the step's function, and costs(STEP) what it asks of a
# cluster. Both come from the step's entry in alphaquilt/workflow/steps.py or in its method's table.

from alphaquilt.workflow.claims import RUN
from alphaquilt.workflow.rules import Rules
from alphaquilt.workflow.steps import SHARING, STAGES, TARGETS

words = Rules(session, checkpoints)
cloud_file, cohort_file, reads = words.cloud_file, words.cohort_file, words.reads
script, costs = words.script, words.costs
ENVIRONMENT = "../envs/alphaquilt.yaml"


envvars:
    RUN,


wildcard_constraints:
    zone=r"\d+(-\d+)?",
    every_zone=r"\d+",
    part=r"\d+",
    batch=r"\d+",
