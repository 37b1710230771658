"""The rules, the tables of steps, the schema and the manual say the same."""

import itertools
import re

import pytest
import yaml
from workflow.harness import ROOT

from alphaquilt.artifacts.kinds import METHOD_BY_NAME
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.schema import config_schema, validate
from alphaquilt.workflow.steps import (
    CLOUD_STEPS,
    COHORT,
    INPUT,
    POST_STEPS,
    SHARING,
    TABLE,
    TARGETS,
    sharing_steps,
)

FILES = "sequence", "gluing", "analysis", "cohort"
TEXT = "".join((ROOT / f"workflow/rules/{name}.smk").read_text() for name in FILES)
RULES = dict(re.findall(r"^rule (\w+):\n((?: .*\n)+)", TEXT, re.M))
MANUAL = (ROOT / "docs/running.md").read_text()


def section(name, directive):
    return re.search(rf"^    {directive}:\n((?:        .*\n)+)", RULES[name], re.M)[1]


def paths_in(text):
    return re.findall(r'"(\S*[./]\S*|plots)"', text)


def entries(name):
    """The first stage and the last have one for each method."""
    stages = [method.stages[name] for method in METHOD_BY_NAME.values() if name in method.stages]
    return stages or [(CLOUD_STEPS | POST_STEPS | COHORT)[name]]


def as_written(kind, step, is_read=False):
    zones = "{zone}" if step.per_zone else "{every_zone}"
    if is_read and step.reach:
        zones = "{child}" if step.writes[0].level else "{every_zone}"
    return kind.file.replace("{zone}", zones).replace("{part}", "{every_part}")


@pytest.mark.parametrize("name", [*CLOUD_STEPS, *COHORT])
def test_a_rule_names_the_files_of_its_step(name):
    assert RULES[name].startswith('    """')
    assert set(re.findall(r'(?:script|costs)\("(\w+)"', RULES[name])) == {name}
    for step in entries(name):
        assert paths_in(section(name, "output")) == [as_written(k, step) for k in step.writes]
    reads = {(kind, step) for step in entries(name) for kind in step.reads}
    reads |= {(SHARING[last].writes[0], step) for last in sharing_steps(name)[-1:]}
    inputs, kinds = section(name, "input"), {kind for kind, _ in reads}
    assert set(paths_in(inputs)) == {as_written(*read, True) for read in reads} - {""}
    assert bool(re.search("point_file|sources_of", inputs)) == (
        INPUT in kinds or name == "partition"
    )
    assert ("table_file" in inputs) == (TABLE in kinds and name not in COHORT)


def test_the_manual_draws_the_rule_graph():
    """An arrow is left out where a longer way leads to the same rule."""
    makers = {kind: name for name in TARGETS for kind in entries(name)[0].writes}
    before = {
        name: {makers[kind] for step in entries(name) for kind in step.reads if kind in makers}
        for name in TARGETS
    }

    def ancestors(name):
        return before[name].union(*map(ancestors, before[name]))

    arrows = {
        (first, name)
        for name in TARGETS
        for first in before[name].difference(*map(ancestors, before[name]))
    }
    drawn = set()
    for line in re.search(r"```mermaid\n(.*?)```", MANUAL, re.S)[1].splitlines():
        chain = [re.findall(r"\w+", nodes) for nodes in line.split("-->")]
        drawn |= {(a, b) for us, them in itertools.pairwise(chain) for a in us for b in them}
    assert drawn == arrows


def test_the_manual_lists_what_each_rule_writes():
    for name in TARGETS:
        (row,) = re.findall(
            rf"^\| (?:`\w+`, )*`{name}`.*",
            MANUAL.partition("## Stages")[2].partition("## Large")[0],
            re.M,
        )
        for kind in entries(name)[0].writes if name not in ("join2", "join3") else ():
            assert kind.file.replace("{zone}", "<z>") in row


def test_the_schema_follows_from_the_settings():
    """To mend: python -m alphaquilt.workflow.schema > workflow/schemas/config.schema.yaml"""
    stored = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())
    assert stored == config_schema()
    validate(
        yaml.safe_load(
            re.search(r"```yaml(.*?)```", (ROOT / "config/README.md").read_text(), re.S)[1]
        )
    )


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"project": {"epsg": 2056}}, "project={'epsg': 2056} is not valid. Use none, auto or"),
        ({"box": {"x": 3}}, "box={'x': 3} is not valid"),
        ({"keep": True}, "keep=True is not valid. Use auto, all or results."),
        ({"hols": 3}, "hols is not a setting. Did you mean holes?"),
    ],
)
def test_the_schema_refuses_by_name(config, message):
    with pytest.raises(AlphaquiltError, match=re.escape(message)):
        validate(config)
