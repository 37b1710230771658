"""The rules name the same files as the tables that MPI and batches of clouds go by."""

import re

import pytest
from workflow.harness import ROOT

from alphaquilt.workflow.files import FILES, STAGE_KINDS, STEPS

RULES = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))


def named(rule, directive):
    block = re.search(rf"^rule {rule}:.*?^    {directive}:(.*?)^    \w", RULES, re.S | re.M)[1]
    found = re.findall(r'(zone|sample)_file\("(.*?)"', block)
    return {f"zones/{{zone}}/{name}" if owner == "zone" else name for owner, name in found}


@pytest.mark.parametrize("step", STEPS)
def test_a_step_reads_and_writes_what_its_rule_says(step):
    assert named(step, "input") == {FILES[kind] for kind in STEPS[step].reads}
    assert named(step, "output") == {FILES[kind] for kind in STEPS[step].writes}


def test_the_mpi_job_writes_what_the_stages_do():
    assert named("mpi", "output") == {FILES[kind] for kind in STAGE_KINDS}
