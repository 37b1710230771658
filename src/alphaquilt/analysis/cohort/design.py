"""Which clouds are set against which: their strata, values and subjects."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.engines.common.grouping import natural
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.reading.faults import in_doubt
from alphaquilt.reading.options import quoted, setting

Labels = Sequence[Mapping[str, str]]
MOST_VALUES = 12
# A draw of fewer has hardly a hole, and one of more would not fit in a job's memory.
_LEAST_DRAWN, MOST_DRAWN = 10, 2_000_000
_SPARSE_SHARE = 0.2


class Design(NamedTuple):
    compare: str
    within: tuple[str, ...] = ()
    subject: str | None = None
    is_subject_taken: bool = False  # by default, from the labels


def with_subject(design: Design, labels: Labels) -> Design:
    subject = _subject_for(design, labels)
    return design._replace(subject=subject, is_subject_taken=bool(subject and not design.subject))


def _subject_for(design: Design, labels: Labels) -> str | None:
    """The label that was set, or else the one that clouds of one condition share, if any."""
    if design.subject:
        is_none = design.subject == "none" and not any("none" in cloud for cloud in labels)
        return None if is_none else design.subject
    shared = _shared_labels(design, labels)
    if len(shared) > 1:
        # The label with the fewest values is the likeliest to be a kind of cloud.
        choices = [{"within": ",".join(map(quoted, [*design.within, *shared[1:]]))}]
        choices += [{"subject": name} for name in (*map(quoted, shared), "none")]
        subjects = " or ".join(setting("subject", quoted(name)) for name in shared)
        raise in_doubt(
            setting("compare", design.compare),
            f"clouds of one value share their {' and their '.join(shared)}, so they may not be "
            f"independent. Set within to a label that is a kind of cloud, {subjects} for the "
            "patient or animal, or subject=none if each cloud is a subject of its own.",
            choices,
        )
    return shared[0] if shared else None


def _shared_labels(design: Design, labels: Labels) -> list[str]:
    """Those with no role that vary in a stratum and repeat in a condition, most values first."""
    roles, sizes = (design.compare, *design.within), {}
    for name in dict.fromkeys(name for cloud in labels for name in cloud if name not in roles):
        named = [cloud for cloud in labels if cloud.get(name)]
        alike = {tuple(cloud.get(key) for key in (name, *roles)) for cloud in named}
        in_strata = {(value, *stratum) for value, _, *stratum in alike}
        varies = len(in_strata) > len({each[1:] for each in in_strata})
        if varies and len(alike) < len(named):
            sizes[name] = len({cloud[name] for cloud in named})
    return sorted(sizes, key=lambda name: -sizes[name])


def check_label(key: str, name: str | None, labels: Labels) -> None:
    known = list(dict.fromkeys(label for cloud in labels for label in cloud))
    if name and name not in known:
        add = "Leave it out, or add a column of that name to the sample sheet or to by."
        raise AlphaquiltError(
            f"{setting(key, name)} is neither a by column nor an extra column of the sheet. "
            + (f"Set it to one of {', '.join(known)}." if known else add)
        )


def check_design(design: Design, labels: Labels) -> None:
    roles = [("compare", design.compare), ("subject", design.subject)]
    roles += [("within", name) for name in design.within]
    for key, name in roles:
        check_label(key, name, labels)
        if name and len(keys := [other for other, same in roles if same == name]) > 1:
            raise AlphaquiltError(f"{name} is both {' and '.join(keys)}. Give each its own label.")
    count = len({cloud.get(design.compare, "") for cloud in labels} - {""})
    if not 2 <= count <= MOST_VALUES:
        raise AlphaquiltError(
            f"{setting('compare', design.compare)} has {counted(count, 'value')}. Set it to a "
            f"label that has 2 to {MOST_VALUES}, such as the condition."
        )


class Roster:
    """For each cloud, its places among the names. One with no value or no subject has -1."""

    def __init__(self, design: Design, labels: Labels) -> None:
        self.design, self._labels = design, labels
        self.strata, self.stratum = self._coded(design.within)
        values, self.value = self._coded([design.compare], may_be_empty=False)
        self.values = [value for (value,) in values]
        self.subject: Ints = np.arange(len(labels))
        if design.subject:
            self.subject = self._coded([design.subject], may_be_empty=False)[1]
        self.is_named = (self.value >= 0) & (self.subject >= 0)

    def _coded(
        self, keys: Sequence[str], may_be_empty: bool = True
    ) -> tuple[list[list[str]], Ints]:
        rows = [tuple(cloud.get(key, "") for key in keys) for cloud in self._labels]
        present = {row for row in rows if may_be_empty or all(row)}
        ordered = sorted(present, key=lambda row: [*map(natural, row)])
        places = {row: place for place, row in enumerate(ordered)}
        return list(map(list, ordered)), np.array([places.get(row, -1) for row in rows])

    def reached(self, sizes: Floats, least: float = 0) -> Floats:
        """For each stratum, what four in five clouds of its smallest value reach, or else 0."""
        found = np.zeros(len(self.strata))
        usable = self.is_named & (sizes >= least)
        for stratum in np.unique(self.stratum[usable]):
            here = usable & (self.stratum == stratum)
            each = (sizes[here & (self.value == value)] for value in np.unique(self.value[here]))
            found[stratum] = min(np.quantile(own, _SPARSE_SHARE, method="lower") for own in each)
        return found

    def matched(self, counts: Floats) -> Ints:
        """How many points to draw from each cloud of each stratum."""
        return np.minimum(self.reached(counts, _LEAST_DRAWN), MOST_DRAWN).astype(np.int64)

    def warnings(self) -> list[str]:
        if not (unnamed := int(np.count_nonzero(~self.is_named))):
            return []
        keys = " or ".join(filter(None, (self.design.compare, self.design.subject)))
        return [f"The comparison leaves out {counted(unnamed, 'cloud')} with no {keys}."]
