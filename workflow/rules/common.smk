# The words that the rules are written in.
#
# {sample} is a cloud's folder below outdir. {zone} is one zone, or a batch of them such as 0-15,
# and zone_file() then stands for a file of each. every_zone_file() stands for one of every zone.

from alphaquilt.workflow.claims import RUN
from alphaquilt.workflow.files import STEPS
from alphaquilt.workflow.rules import Rules

settings = session.settings
words = Rules(session, checkpoints)

sample_file, cohort_file = words.sample_file, words.cohort_file
zone_file, every_zone_file = words.zone_file, words.every_zone_file
part_file, every_part = words.part_file, words.every_part
of_every_cloud, script = words.of_every_cloud, words.script
mem_mb, runtime = words.mem_mb, words.runtime


envvars:
    RUN,


wildcard_constraints:
    zone=r"\d+(-\d+)?",
    every_zone=r"\d+",
    part=r"\d+",
    batch=r"\d+",
