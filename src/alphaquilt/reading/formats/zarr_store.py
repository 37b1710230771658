"""Zarr stores. SpatialData keeps its points and shapes in them as Parquet."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import damaged, in_doubt, library
from alphaquilt.reading.formats.batches import faults_of
from alphaquilt.reading.formats.folders import astray, files_of
from alphaquilt.reading.formats.nodes import Node, is_array, members
from alphaquilt.reading.formats.parquet import read_parquet
from alphaquilt.reading.formats.trees import NAMED, Candidate, ask, candidates, choose, read_tree
from alphaquilt.reading.options import Options
from alphaquilt.reading.projection import TOLERATED_DISTORTION
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Doubles, Table


def read_zarr(stream: Stream, options: Options) -> Table:
    folder = Path(stream.name)
    for path in (path for path in files_of(folder) if not path.is_file()):
        raise astray(path)
    files = (file for at in ("", "*/*/") for file in folder.glob(f"{at}*.parquet"))
    elements = {"/".join(file.relative_to(folder).parts[:-1]): file for file in files}
    key = (options.dataset or "").strip("/")

    @contextmanager
    def opened() -> Iterator[Node]:
        zarr = library("zarr", "zarr", f"{stream}: Zarr")
        try:
            with warnings.catch_warnings():
                # It warns of each file in the store that is not its own.
                warnings.filterwarnings("ignore", module="zarr")
                yield zarr.open(folder, mode="r")
        except AlphaquiltError:
            raise
        except (OSError, KeyError, RuntimeError, ValueError) as error:
            raise damaged(stream, "Zarr store", error) from None

    if elements and key not in elements and not (key and (folder / key).exists()):
        found = [Candidate(NAMED, element, "(Parquet)") for element in elements]
        with opened() as root:
            for part, node in ({} if is_array(root) else members(root)).items():
                if part not in ("images", "labels"):
                    found += candidates(node, part, options)
        if key:
            raise ask(stream, f"there is no dataset {key!r}", found)
        key = choose(stream, found)
    if key not in elements:
        return read_tree(stream, opened, replace(options, dataset=key or options.dataset))
    if not options.columns and _is_stretched(stream, elements[key].parent):
        problem = f"the transformation of {key or folder.name} stretches x and y unequally"
        remedy = "Save it transformed, or set columns=x,y if it is stored in true lengths"
        raise in_doubt(stream, f"{problem}. {remedy}.", [{"columns": "x,y"}])
    table = read_parquet(Stream(str(elements[key]), elements[key]), options)
    table.notes.append(f"Read {key or folder.name} in the coordinates that it is stored in.")
    return table


def _is_stretched(name: object, element: Path) -> bool:
    """Whether a hole has another shape in each of the element's coordinate systems."""
    for file in filter(Path.is_file, (element / "zarr.json", element / ".zattrs")):
        with faults_of(name, "description of its transformations"):
            facts = json.loads(file.read_bytes())
            steps = facts.get("attributes", facts).get("coordinateTransformations", ())
            if steps:
                scales = (np.linalg.svd(_linear(step), compute_uv=False) for step in steps)
                return all(most > (1 + TOLERATED_DISTORTION) * least for most, least in scales)
    return False


def _linear(step: dict[str, Any]) -> Doubles:
    """What a transformation does to x and y, which are an element's first two axes."""
    matrix = np.eye(2)
    for part in step.get("transformations", ()):
        matrix = _linear(part) @ matrix
    if "affine" in step:
        return np.array(step["affine"], np.float64)[:2, :2]
    return np.diag(step["scale"][:2]) if "scale" in step else matrix
