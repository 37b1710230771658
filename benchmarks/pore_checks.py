"""Answers about the pores of a periodic box by brute force, with no triangulation."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from alphaquilt.numerics.arrays import Flags, Floats, Ints

_CORNERS = np.array(list(itertools.product((-1, 1), repeat=3)))


class Crystal(NamedTuple):
    xyz: Floats
    radii: Floats
    box: Floats  # vectors as rows

    @property
    def places(self) -> Floats:
        return self.xyz @ np.linalg.inv(self.box) % 1

    @property
    def heights(self) -> Floats:
        return 1 / np.linalg.norm(np.linalg.inv(self.box), axis=0)

    def gaps(self, xyz: Floats, most: float) -> Floats:
        """From each place to the nearest sphere, which is right where it is under `most`."""
        reach = np.ceil((most + self.radii.max()) / self.heights).astype(int)
        shifts = np.array(list(itertools.product(*(range(-r, r + 1) for r in reach))))
        inside, least = xyz @ np.linalg.inv(self.box) % 1 @ self.box, np.full(len(xyz), np.inf)
        for radius in np.unique(self.radii):
            images = (self.places[self.radii == radius, None] + shifts).reshape(-1, 3) @ self.box
            least = np.minimum(least, KDTree(images).query(inside)[0] - radius)
        return least

    def half_diagonal(self, shape: Ints) -> float:
        """No place is further from the middle of its voxel."""
        return float(np.linalg.norm(_CORNERS / shape @ self.box, axis=1).max() / 2)

    def widest_gap(self, most: float, within: float) -> float:
        """It is at most so much less than the truth. Voxels that may hold more are split."""
        shape = np.ceil(8 * self.heights / self.heights.min()).astype(int)
        places = (np.indices(shape).reshape(3, -1).T + 0.5) / shape
        while True:
            gaps = self.gaps(places @ self.box, most)
            if (slack := self.half_diagonal(shape)) <= within:
                return float(gaps.max())
            places, shape = places[gaps + slack >= gaps.max()], 2 * shape
            places = (places[:, None] + _CORNERS / (2 * shape)).reshape(-1, 3)

    def free_voxels(self, probe: float, shape: Ints) -> Flags:
        """Whether the probe's centre can be at the middle of each."""
        is_free, steps = np.ones(shape, np.bool_), self.box / shape[:, None]
        metric = (steps @ steps.T).astype(np.float32)
        for place, radius in zip(self.places * shape - 0.5, self.radii + probe, strict=True):
            reach = radius / self.heights * shape
            spans = map(np.arange, np.ceil(place - reach), np.floor(place + reach) + 1)
            voxels = np.ix_(*(span.astype(int) for span in spans))
            a, b, c = (
                (some - at).astype(np.float32) for some, at in zip(voxels, place, strict=True)
            )
            flat = metric[0, 0] * a * a + metric[1, 1] * b * b + 2 * metric[0, 1] * a * b
            squares = flat + c * (metric[2, 2] * c + 2 * (metric[0, 2] * a + metric[1, 2] * b))
            # A sphere may meet its own images, so the voxels are taken a box at a time.
            runs = (
                np.split(np.arange(some.size), np.flatnonzero(some.ravel() % size == 0))
                for some, size in zip(voxels, shape, strict=True)
            )
            for part in itertools.product(*([run for run in each if len(run)] for each in runs)):
                firsts = (some.flat[run[0]] for some, run in zip(voxels, part, strict=True))
                starts = np.array(list(firsts)) % shape
                there = tuple(map(slice, starts, starts + list(map(len, part))))
                is_free[there] &= squares[tuple(slice(r[0], r[-1] + 1) for r in part)] >= radius**2
        return is_free

    def passes(self, probe: float, shape: Ints) -> tuple[Flags, Flags]:
        """Along which axes the probe surely passes, and along which it may."""
        slack = self.half_diagonal(shape)
        floods = (self.free_voxels(probe + slack, shape), self.free_voxels(probe - slack, shape))
        surely, maybe = (np.vstack([np.zeros(3), *turns(flood)]).any(axis=0) for flood in floods)
        return surely, maybe


def turns(is_free: Flags) -> list[Ints]:
    """For each flood that reaches its own images, the shifts of some that give all the others."""
    labels = ndimage.label(is_free)[0]
    links: dict[int, list[tuple[int, Ints]]] = {}
    for axis, step in enumerate(np.eye(3, dtype=int)):
        pairs = np.column_stack([labels.take(side, axis).ravel() for side in (-1, 0)])
        for here, there in np.unique(pairs[pairs.all(axis=1)], axis=0).tolist():
            links.setdefault(here, []).append((there, step))
            links.setdefault(there, []).append((here, -step))
    shifts: dict[int, Ints] = {}
    found = []
    for start in (label for label in links if label not in shifts):
        shifts[start], waiting, gaps = np.zeros(3, int), [start], []
        for here in waiting:
            for there, step in links[here]:
                if there not in shifts:
                    shifts[there] = shifts[here] + step
                    waiting.append(there)
                gaps.append(shifts[here] + step - shifts[there])
        found += [np.array(gaps)] if np.any(gaps) else []
    return found
