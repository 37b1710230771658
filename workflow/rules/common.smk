# The words that the rules are written in.

from alphaquilt.workflow.claims import RUN
from alphaquilt.workflow.rules import Rules, unit_of
from alphaquilt.workflow.steps import CLOUD_STEPS, COHORT, SHARING, STAGES, TARGETS

words = Rules(session, checkpoints)
cohort_file = words.cohort_file


envvars:
    RUN,


wildcard_constraints:
    zone=r"\d+(-\d+)?",
    every_zone=r"\d+",
    part=r"\d+",
    batch=r"\d+",
