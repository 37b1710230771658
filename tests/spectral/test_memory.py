"""The stages in memory, and the records of those that return early with nothing to do."""

import dataclasses

import clouds
import numpy as np
import pytest

from alphaquilt import api
from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.given import given_cloud


def finished(zones, keep):
    run = api.run_of(given_cloud(clouds.uniform(300)), zones, 1, "balanced")
    run_all(run, keep)
    return run.store


def form(value):
    if dataclasses.is_dataclass(value):
        return {name: form(field) for name, field in vars(value).items()}
    return (value.dtype, value.shape[1:]) if isinstance(value, np.ndarray) else type(value)


def test_a_lone_zones_records_have_the_form_of_any_others():
    lone, several = finished("1x1", keep=True), finished("3x3", keep=True)
    for stage in SEQUENCE.stages.values():
        for kind in stage.writes:
            zone = 0 if stage.per_zone or kind == "points" else None
            assert form(lone.load(kind, zone)) == form(several.load(kind, zone)), kind


def test_records_are_let_go_unless_they_are_to_be_kept():
    with pytest.raises(KeyError):
        finished("2x2", keep=False).load("complex", 0)
