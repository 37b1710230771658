"""HOOMD-blue's trajectories, a frame at a time, through gsd."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import fault, library
from alphaquilt.reading.formats.batches import Rows, batched_table, constant, faults_of
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Labels, Table


def read_gsd(stream: Stream, options: Options) -> Table:
    hoomd = library("gsd.hoomd", "structures", f"{stream}: GSD")
    if stream.layers:
        raise fault(stream, "a GSD trajectory is read only as it was written. Unpack it first.")

    def rows() -> Iterator[Rows]:
        with faults_of(stream, "GSD trajectory"), hoomd.open(stream.origin) as frames:
            for number, frame in enumerate(frames):
                yield _particles(frame, number)

    table = batched_table(stream, rows, point_kind="atoms", frames="frame")
    with faults_of(stream, "GSD trajectory"), hoomd.open(stream.origin) as frames:
        return replace(table, length=len(frames) * int(frames[0].particles.N))


def _particles(frame: Any, number: int) -> Rows:
    particles, facts = frame.particles, frame.configuration
    if {len(particles.position), len(particles.typeid), len(particles.diameter)} != {particles.N}:
        raise ValueError("a frame's columns differ in length")
    if particles.N and particles.typeid.max() >= len(particles.types):
        raise ValueError("a particle has a type that is not named")
    diameters = _diameters(particles)
    columns = {
        **dict(zip("xyz"[: facts.dimensions], particles.position.T, strict=False)),
        "type": Labels(particles.typeid, particles.types),
        "diameter": diameters,
        "radius": diameters / 2,
        "frame": constant(number, particles.N),
        "step": constant(facts.step, particles.N),
    }
    # The tilts are slopes, and the origin of the coordinates is the middle of the box.
    x, y, z, xy, xz, yz = facts.box.tolist()
    z = z if facts.dimensions == 3 else 0
    vectors = np.array([(x, 0, 0), (xy * y, y, 0), (xz * z, yz * z, z)])
    return columns, Box.of(vectors, -vectors.sum(axis=0) / 2)


def _diameters(particles: Any) -> Any:
    """Hard spheres state theirs in the shapes of their types, and leave the column at 1."""
    shapes = particles.type_shapes or ()
    if len(shapes) != len(particles.types) or (particles.diameter != 1).any():
        return particles.diameter
    stated = [
        shape.get("diameter", 1) if (shape or {}).get("type") in ("Sphere", "Disk") else 1
        for shape in shapes
    ]
    return np.array(stated, np.float64)[particles.typeid]
