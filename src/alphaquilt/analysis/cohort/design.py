"""Which clouds are set against which: their strata, values and subjects."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.engines.common.grouping import natural
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.reading.options import quoted, setting

Labels = Sequence[Mapping[str, str]]
MOST_VALUES = 12
# A draw of fewer has hardly a hole, and one of more would not fit in a job's memory.
_LEAST_DRAWN, _MOST_DRAWN = 10, 2_000_000
_SPARSE_SHARE = 0.2


class Design(NamedTuple):
    compare: str
    within: tuple[str, ...] = ()
    subject: str | None = None


def subject_for(design: Design, labels: Labels) -> str | None:
    """The label that was set, or else the one that clouds of one condition share, if there is one."""
    if design.subject:
        is_none = design.subject == "none" and not any("none" in cloud for cloud in labels)
        return None if is_none else design.subject
    shared = _shared_labels(design, labels)
    if len(shared) > 1:
        choices = " or ".join(setting("subject", quoted(name)) for name in shared)
        raise AlphaquiltError(
            f"Clouds of one {design.compare} share their {' and their '.join(shared)}, so they may "
            f"not be independent. Set {choices} for the patient or animal, within for a kind of "
            "cloud, or subject=none if each cloud is a subject of its own."
        )
    return shared[0] if shared else None


def _shared_labels(design: Design, labels: Labels) -> list[str]:
    """Those with no role that repeat within a condition and a stratum, most values first."""
    roles, sizes = (design.compare, *design.within), {}
    for name in dict.fromkeys(name for cloud in labels for name in cloud if name not in roles):
        named = [cloud for cloud in labels if cloud.get(name)]
        alike = {tuple(cloud.get(key) for key in (name, *roles)) for cloud in named}
        # A label that only renames the conditions tells nothing of who is who.
        is_finer = len(alike) > len({each[1:] for each in alike})
        if is_finer and len(alike) < len(named):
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

    def matched(self, counts: Floats) -> Ints:
        """For each stratum, a count that four in five of its sparsest value's clouds reach."""
        drawn = np.zeros(len(self.strata), np.int64)
        usable = self.is_named & (counts >= _LEAST_DRAWN)
        for stratum in np.unique(self.stratum[usable]):
            here = usable & (self.stratum == stratum)
            each = (counts[here & (self.value == value)] for value in np.unique(self.value[here]))
            reached = (np.quantile(own, _SPARSE_SHARE, method="lower") for own in each)
            drawn[stratum] = min(_MOST_DRAWN, *reached)
        return drawn

    def warnings(self) -> list[str]:
        design, told = self.design, []
        if unnamed := int(np.count_nonzero(~self.is_named)):
            keys = " or ".join(filter(None, (design.compare, design.subject)))
            told.append(f"The comparison leaves out {counted(unnamed, 'cloud')} with no {keys}.")
        if not design.subject and (shared := self._shared_labels()):
            told.append(
                f"Each cloud counts as a subject of its own, yet some share their "
                f"{' or '.join(shared)}. If that makes them alike, the p-values overstate: set "
                f"{setting('subject', quoted(shared[0]))}, or within for a kind of cloud."
            )
        return told

    def _shared_labels(self) -> list[str]:
        """Those with no role that repeat within a stratum, the one with most values first."""
        names = dict.fromkeys(name for cloud in self._labels for name in cloud)
        sizes = {}
        for name in (n for n in names if n != self.design.compare and n not in self.design.within):
            values = [cloud.get(name, "") for cloud in self._labels]
            pairs = Counter(pair for pair in zip(values, self.stratum, strict=True) if pair[0])
            if len(set(values)) > 2 and max(pairs.values(), default=0) > 1:
                sizes[name] = len(set(values))
        return sorted(sizes, key=lambda name: -sizes[name])
