"""The trajectories XTC, TRR and DCD, and the charges and radii of PQR, through MDAnalysis."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import damaged, fault, library
from alphaquilt.reading.formats.batches import ANGSTROM, faults_of
from alphaquilt.reading.formats.folders import topologies_of
from alphaquilt.reading.formats.structures.atoms import AtomColumns, axes_of, no_atoms, positions
from alphaquilt.reading.formats.structures.gro import gro_frames
from alphaquilt.reading.formats.structures.molecules import Chemistry, molecule_table
from alphaquilt.reading.formats.structures.pdb import pdb_models
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Table, decode
from alphaquilt.reading.text.blocks import whole_text

Frame = tuple[NDArray[Any], Box | None]
_NAMES = ("name", "residue", "chain", "residue_number", "insertion", "element")
# Numbers that fill their columns touch the one before, as do a chain and a record's name.
_TOUCHING = re.compile(r"(?<=\d)(?=-\d)|(?<=^HETATM)(?=\d)|(?<= [A-Z])(?=-?\d{3,4} +-?\d+\.)", re.M)


@contextmanager
def _library(stream: Stream, module: str, kind: str) -> Iterator[Any]:
    # It warns of all that it guesses, none of which is used.
    with warnings.catch_warnings(action="ignore"):
        found = library(module, "trajectories", f"{stream}: {kind}")
        with faults_of(stream, kind):
            yield found


def read_pqr(stream: Stream, options: Options) -> Table:
    lines = re.findall(r"^(?:ATOM|HETATM).*\n?", decode(whole_text(stream, "A PQR file")), re.M)
    if not lines:
        raise no_atoms(stream)
    with _library(stream, "MDAnalysis", "PQR file") as mda:
        text = _TOUCHING.sub(" ", "".join(lines))
        found = mda.Universe(io.StringIO(text), format="PQR", to_guess=()).atoms
    atoms = {
        "record": found.record_types.astype(str),
        "name": found.names.astype(str),
        "residue": found.resnames.astype(str),
        "chain": np.where(found.segids == "SYSTEM", "", found.segids).astype(str),
        "residue_number": found.resids,
        # It holds singles, whose shortest spelling is the file's.
        **axes_of(found.positions.astype(str).astype(np.float64)),
        "charge": found.charges.astype(str).astype(np.float64),
        "radius": found.radii.astype(str).astype(np.float64),
        "element": np.full(len(found), ""),
        "insertion": found.icodes.astype(str),
    }
    rows = [(Chemistry()(atoms), None)]
    table = molecule_table(stream, partial(iter, rows), options, ANGSTROM)
    return replace(table, length=len(found))


def read_xtc(stream: Stream, options: Options) -> Table:
    return _trajectory(stream, options, "XTC")


def read_trr(stream: Stream, options: Options) -> Table:
    return _trajectory(stream, options, "TRR")


def read_dcd(stream: Stream, options: Options) -> Table:
    return _trajectory(stream, options, "DCD")


def _trajectory(stream: Stream, options: Options, kind: str) -> Table:
    """These hold no names, which come from a GRO or PDB file of the same name beside them."""
    path = stream.origin
    if stream.layers or not isinstance(path, Path):
        raise fault(stream, f"{kind} is read only as it was written. Unpack it first.")
    with _library(stream, "MDAnalysis.lib.formats.libmdaxdr", f"{kind} trajectory") as xdr:
        opened = partial(_dcd_file if kind == "DCD" else getattr(xdr, f"{kind}File"), str(path))
        with opened() as file:
            count = len(file)

    def bare_frames() -> Iterator[Frame]:
        with faults_of(stream, f"{kind} trajectory"), opened() as file:
            yield from _dcd_frames(file, path) if kind == "DCD" else _xdr_frames(file, path)

    if (first := next(bare_frames(), None)) is None:
        raise no_atoms(stream)
    angstroms = 1 if kind == "DCD" else 10
    names, note = _names(path, axes_of(first[0]), angstroms)

    def frames() -> Iterator[tuple[AtomColumns, Box | None]]:
        for i, (xyz, box) in enumerate(bare_frames()):
            yield axes_of(xyz) | {"frame": np.full(len(xyz), i)} | names, box

    unit = ANGSTROM if kind == "DCD" else "nm"
    table = molecule_table(stream, frames, options, unit, frames="frame")
    return replace(table, notes=[note], length=count * len(first[0]))


def _xdr_frames(file: Any, path: Path) -> Iterator[Frame]:
    end = 0
    for frame in file:
        end = file._bytes_tell()
        # A frame of a TRR file may have velocities alone.
        if getattr(frame, "hasx", True):
            yield frame.x, Box.of(frame.box)
    if end < path.stat().st_size:
        raise damaged(path, "last frame", "it ends before its last atom")


def _dcd_file(path: str) -> Any:
    """A cell is spelt in three ways, which this reader tells apart."""
    from MDAnalysis.coordinates.DCD import DCDReader

    with warnings.catch_warnings(action="ignore"):
        return DCDReader(path)


def _dcd_frames(file: Any, path: Path) -> Iterator[Frame]:
    # The library counts the whole frames, and says nothing of the rest.
    sizes = file._file
    if (path.stat().st_size - sizes._header_size - sizes._firstframesize) % sizes._framesize:
        raise damaged(path, "last frame", "it ends before its last atom")
    for frame in file:
        vectors = frame.triclinic_dimensions
        # NAMD writes a unit cube where there is no cell.
        is_cell = vectors is not None and not np.allclose(vectors, np.eye(3))
        yield frame.positions.copy(), Box.of(vectors) if is_cell else None


def _names(path: Path, first: AtomColumns, angstroms: float) -> tuple[AtomColumns, str]:
    """The columns that are the same in every frame, and a note on where they are from."""
    count, found = len(first["x"]), topologies_of(path)
    for beside in found:
        read = gro_frames if beside.suffix == ".gro" else pdb_models
        atoms, _ = next(read(Stream(str(beside), beside, beside.suffix)), ({"x": ()}, None))
        if len(atoms["x"]) == count:
            named = {key: np.asarray(atoms[key]) for key in _NAMES if key in atoms}
            described = Chemistry(angstroms)(named | axes_of(positions(first)))
            names = {key: column for key, column in described.items() if key not in first}
            return names, f"Took the atoms' names from {beside.name}."
    if found:
        problem = f"it has {count:,} atoms, and {found[0].name} beside it has another number"
        raise fault(path, f"{problem}. Give it a structure of the same atoms, or another name.")
    return {}, f"The atoms have no names, which {path.stem}.gro or .pdb beside it would give."
