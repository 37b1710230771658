"""Which periodic box each group's points are in."""

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.boxes import Box, box_of
from alphaquilt.reading.columns.coordinates import Choice
from alphaquilt.reading.faults import fault
from alphaquilt.reading.options import Options, parse_box, parse_by, quoted, setting
from alphaquilt.reading.table import Batch, Heading


class Walls:
    """`boxes` has that of each group so far. It stays empty if no box is used."""

    def __init__(self, name: object, heading: Heading, choice: Choice, options: Options):
        self._name, self._heading, self._options = name, heading, options
        self.boxes: list[Box] = []
        self._axes = [heading.boxed[i] for i in choice.positions if i in heading.boxed]
        how = parse_box(options.box)
        if how == "file" and len(self._axes) < len(choice.positions):
            raise self._no_box(f"it states no box for {' and '.join(choice.labels)}")
        self.are_joined = how not in ("auto", "none")
        self._given = None if isinstance(how, str) else self._sound(box_of(how))
        if self._given and len(self._given.origin) != (size := len(choice.axes)):
            problem = f"{setting('box', options.box)} is not a box in {size} dimensions"
            raise fault(
                name, f"{problem}. Give {size} sides, or {size * size} numbers for its vectors."
            )

    def see(self, batch: Batch, groups: NDArray[np.int32]) -> None:
        if self._given:
            self.boxes += [self._given] * (int(groups.max()) + 1 - len(self.boxes))
        elif self.are_joined:
            codes, boxes = batch.boxes or (0, [None])
            for pair in np.unique(groups * np.int64(len(boxes)) + codes).tolist():
                group, frame = divmod(pair, len(boxes))
                self._take(group, box.along(self._axes) if (box := boxes[frame]) else None)

    def _take(self, group: int, box: Box | None) -> None:
        """Groups are numbered as they come, so a new one is the next."""
        if not (box and box.is_periodic):
            raise self._no_box("it states no box that is periodic for these points")
        if group == len(self.boxes):
            self.boxes.append(self._sound(box))
        elif box.vectors != self.boxes[group].vectors:
            by = ",".join([self._heading.frames, *map(quoted, parse_by(self._options.by))])
            problem = "its frames have different boxes, and would be one cloud"
            remedy = f"Set {setting('by', by)}, or choose one with where, or set box=none."
            raise fault(self._name, f"{problem}. {remedy}")

    def _sound(self, box: Box) -> Box:
        if box.is_flat:
            problem = f"the cell {[*map(list, box.vectors)]} is flat"
            raise fault(self._name, f"{problem}. Set box to vectors that enclose some room.")
        return box

    def _no_box(self, problem: str) -> Exception:
        return fault(self._name, f"{problem}. Set box to the sides or vectors, or to none.")
