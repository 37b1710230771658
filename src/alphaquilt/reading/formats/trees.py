"""Find the points among a file's arrays: a matrix, records, or a group of columns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, NamedTuple

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.arrays import REAL_KINDS, Vector, check_shape, vector_table, vectors_of
from alphaquilt.reading.column_names import coordinate_pairs, is_embedding, names_positions
from alphaquilt.reading.columns.coordinates import requested, unread
from alphaquilt.reading.columns.instruments import names_axes
from alphaquilt.reading.faults import excerpt, fault, listing
from alphaquilt.reading.formats.nodes import (
    FrameNode,
    Node,
    attributes,
    columns_of,
    is_array,
    is_frame,
    members,
)
from alphaquilt.reading.formats.pandas_store import frame_columns
from alphaquilt.reading.options import Options
from alphaquilt.reading.shapes import axis_units
from alphaquilt.reading.table import Batch, Heading, Request, Table

# How likely a dataset is to hold the points.
NAMED, PLAUSIBLE, EMBEDDING, TABLE, OTHER = range(5)
# What AnnData keeps beside obs is counts, or is about genes.
_BESIDE_OBS = {"layers", "obsp", "raw", "uns", "var", "varm", "varp"}


class Candidate(NamedTuple):
    rank: int
    key: str
    shape: str


def read_tree(
    name: object, opened: Callable[[], AbstractContextManager[Node]], options: Options
) -> Table:
    """The file is open only while it is searched, and while its rows are read."""
    with opened() as root:
        key, others = _find(name, root, options)
        table = _table(name, root, key, options)

    def read(request: Request) -> Iterator[Batch]:
        with opened() as root:
            yield from _table(name, root, key, options).read(request)

    elsewhere = f"Set dataset to one of {_listed(others)}." if others else ""
    return replace(table, read=read, elsewhere=elsewhere)


def _columns(group: Node) -> tuple[list[Vector], dict[str, str]]:
    return frame_columns(group) if "pandas_type" in attributes(group) else columns_of(group)


def _at(root: Node, key: str) -> Node:
    for part in filter(None, key.split("/")):
        root = root.get(part) if hasattr(root, "keys") else None
    return root if is_array(root) or hasattr(root, "keys") else None


def _find(name: object, root: Node, options: Options) -> tuple[str, list[Candidate]]:
    """The dataset, and others that were likely."""
    key = (options.dataset or "").strip("/")
    node = _at(root, key)
    if is_array(node) or (options.dataset and node is not None and _columns(node)[0]):
        return key, []
    if node is None:
        raise ask(name, f"there is no dataset {excerpt(key)}", [*candidates(root, "", options)])
    if not (found := [*candidates(node, key, options)]):
        problem = "it holds no datasets that can be read. Save the points as an array of shape "
        raise fault(name, f"{problem}(n, 2), or as CSV.{unread(_columns(node)[1])}")
    key = choose(name, found)
    return key, [other for other in found if other.key != key and other.rank <= PLAUSIBLE]


def choose(name: object, found: Sequence[Candidate]) -> str:
    least = min(found).rank
    best = [candidate for candidate in found if candidate.rank == least]
    if len(best) != 1:
        raise ask(name, "cannot tell which dataset holds the points", found)
    return best[0].key


def ask(name: object, problem: str, found: Sequence[Candidate]) -> AlphaquiltError:
    likely = [candidate for candidate in found if candidate.rank <= EMBEDDING] or found
    remedy = f"Set dataset to one of {_listed(likely)}." if found else "It holds none that is read."
    return fault(name, f"{problem}. {remedy}")


def _listed(found: Sequence[Candidate]) -> str:
    return listing([f"{candidate.key or '/'} {candidate.shape}" for candidate in sorted(found)])


def candidates(
    node: Node, key: str, options: Options, seen: set[Any] | None = None
) -> Iterator[Candidate]:
    if is_array(node):
        yield Candidate(_rank_of_array(node, key, options), key, str(node.shape))
        return
    # In HDF5, links may lead to a group by any number of ways.
    seen, identity = set() if seen is None else seen, getattr(node, "id", key)
    if identity in seen:
        return
    seen.add(identity)
    if len(names := [vector.name for vector in _columns(node)[0]]) > 1:
        pair = [names[i] for pair in coordinate_pairs(names)[:1] for i in pair]
        shape = f"(with {' and '.join(pair)})" if pair else "(a group of columns)"
        yield Candidate(_rank_of_names(names, key, options), key, shape)
    found = {} if is_frame(node) else members(node)
    skipped = _BESIDE_OBS if "obs" in found and found.keys() & {"obsm", "var"} else set()
    if skipped and not is_array(found.get("X")):
        skipped = skipped | {"X"}
    for part in (part for part in found if part not in skipped):
        for candidate in candidates(found[part], f"{key}/{part}".lstrip("/"), options, seen):
            least = EMBEDDING if skipped and part == "X" else NAMED
            yield candidate._replace(rank=max(candidate.rank, least))


def _rank_of_array(array: Node, key: str, options: Options) -> int:
    shape: tuple[int, ...] = array.shape or ()
    if array.dtype.names and len(shape) == 1:
        return _rank_of_names(array.dtype.names, key, options)
    if len(shape) != 2 or array.dtype.kind not in REAL_KINDS or min(shape) < 1 or shape[1] < 2:
        return OTHER
    in_space = options.dimensions == "3"
    if shape[1] > 3 or (in_space and shape[1] < 3):
        return TABLE
    last = key.rpartition("/")[2]
    named = names_positions(last) and (in_space or not last.lower().endswith("3d"))
    return EMBEDDING if is_embedding(last) else NAMED if named else PLAUSIBLE


def _rank_of_names(names: Sequence[str], key: str, options: Options) -> int:
    asked = any({*pair} <= {*names} for pair in requested(options.columns or ""))
    named = names_positions(key.rpartition("/")[2])
    if not (asked or names_axes(names) or (named and "obsm/" in key)):
        return TABLE
    return NAMED if named else PLAUSIBLE


def _table(name: object, root: Node, key: str, options: Options) -> Table:
    node = _at(root, key)
    parent, _, last = key.rpartition("/")
    notes = [] if is_array(root) else [f"Read the dataset {key or '/'}."]
    name = f"{name}, dataset {key or '/'}" if notes else name
    if is_array(node):
        width = node.shape[1] if len(node.shape or ()) == 2 else 0
        axes = tuple(range(width)) if width == 2 or (width == 3 and names_positions(last)) else ()
        check_shape(name, node, bool(options.columns or axes))
        vectors, unused = vectors_of(node), dict[str, str]()
    else:
        vectors, unused = _columns(node)
        axes = ()
    # What is known of each point lies beside the array, or in AnnData's obs.
    home, _, folder = parent.rpartition("/")
    beside = _at(root, f"{home}/obs" if folder == "obsm" else parent)
    if (
        key
        and beside is not None
        and not is_array(beside)
        and (folder == "obsm" or not vectors[0].name)
    ):
        own = [vector.name for vector in vectors]
        pairs = coordinate_pairs(own)
        axes = axes or (pairs[0] if len(pairs) == 1 else ())
        # A data frame that was made from a matrix.
        axes = axes or (tuple(range(len(own))) if own in (["0", "1"], ["0", "1", "2"]) else ())
        others, unused = _columns(beside)
        vectors += [v for v in others if v.length == vectors[0].length and v.name not in own]
    is_cells = folder == "obsm" or (last == "obs" and _at(root, f"{parent}/obsm") is not None)
    kind = "cells" if is_cells else ""
    table = vector_table(name, vectors, axes=axes, matrix=last, unread=unused, point_kind=kind)
    heading = _mapped(table.heading, node.systems) if isinstance(node, FrameNode) else table.heading
    return replace(table, heading=heading, notes=notes)


def _mapped(heading: Heading, systems: Mapping[str, Any]) -> Heading:
    """With the units and the system of the columns that are named as `geometry x` is."""
    names = list(heading.names or ())
    units: dict[str, str | None] = {}
    for name, system in systems.items():
        x, (stated, crs) = names.index(name), axis_units(system)
        units |= zip((name[:-1] + axis for axis in "xyz"), stated, strict=True)
        heading = replace(heading, systems={**heading.systems, **({x: crs} if crs else {})})
        if any(stated) and coordinate_pairs(names) == [(x, x + 1)]:
            heading = replace(heading, axes=(x, x + 1))
    return replace(heading, units=list(map(units.get, names)))
