"""Some of a cloud's holes, as jobs hand them to each other: picked, shared out and pooled again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from alphaquilt.artifacts.derived import Loops, Surfaces
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, Ints, offsets
from alphaquilt.numerics.parallel import Share


@dataclass(frozen=True)
class Picked:
    """Rows of a barcode, by their places `bar`. Fetching many unpacks most of its file."""

    bar: Ints
    bars: Floats
    birth: Ints  # the input rows of the simplex that starts each
    death: Ints  # and of the one that fills its hole,
    shifts: Ints  # with the shifts of its corners in a box
    zone: Ints


Record = TypeVar("Record", bound=Picked | Ranking | Loops | Surfaces)


def shared_out(store: Store, holes: Picked, share: Share) -> Ints:
    """A share of the holes that lie near each other, so that few jobs need the same zone."""
    joined = store.load("barcode", part=f"H{holes.birth.shape[1] - 1}/joined")
    zone = holes.zone.copy()
    zone[zone < 0] = joined[np.searchsorted(joined[:, 0], holes.bar[zone < 0]), 1]
    return np.argsort(zone, kind="stable")[share.of(len(zone))]


def taken(record: Record, holes: Ints) -> Record:
    shapes = vars(record.take(holes)) if isinstance(record, Loops | Surfaces) else {}
    others = {name: getattr(record, name)[holes] for name in _arrays(record) if name not in shapes}
    return replace(record, **shapes, **others)


def pooled(records: Sequence[Record]) -> Record:
    """The holes of all, in their order. The fields that are no arrays are those of the first."""

    def column(name: str) -> Any:
        each = [getattr(record, name) for record in records]
        if name in ("first_loop", "first_point", "first_triangle"):
            return offsets(np.concatenate(list(map(np.diff, each))))
        return np.concatenate(each)

    return replace(records[0], **{name: column(name) for name in _arrays(records[0])})


def _arrays(record: Any) -> list[str]:
    return [name for name, value in vars(record).items() if isinstance(value, np.ndarray)]
