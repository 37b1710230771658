"""features.h5: the vectors of a cohort's clouds, a row of each dataset to a cloud."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from alphaquilt import __version__
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.contents import Entry
from alphaquilt.artifacts.header import FORMAT_VERSION, damage_reported
from alphaquilt.numerics.arrays import Floats
from alphaquilt.reading.hdf5_files import open_to_read

CURVE_POINTS, LANDSCAPES, IMAGE_POINTS = 100, 5, 20
VECTORS = {
    "betti_0": ((CURVE_POINTS,), "clusters at each of /radii"),
    "betti_1": ((CURVE_POINTS,), "holes at each of /radii"),
    "landscape_0": ((LANDSCAPES, CURVE_POINTS), "the first landscapes of H0 at /radii"),
    "landscape_1": ((LANDSCAPES, CURVE_POINTS), "the first landscapes of H1 at /radii"),
    "image_0": ((IMAGE_POINTS,), "the persistence image of H0 at birth 0, by lifespan"),
    "image_1": ((IMAGE_POINTS,) * 2, "the persistence image of H1, by lifespan and then birth"),
}
# A cohort of plain planar clouds does not have these.
H2_VECTORS = {
    name.replace("1", "2"): (shape, meaning.replace("H1", "H2").replace("holes", "voids"))
    for name, (shape, meaning) in VECTORS.items()
    if name.endswith("1")
}
_CHUNK_ROWS = 64

Vectors = dict[str, Floats]


@contextlib.contextmanager
def features_file(
    path: Path, names: Sequence[str], start: float, radius: float, has_h2: bool = False
) -> Iterator[Callable[[Vectors], None]]:
    """A function to call with each cloud's vectors in turn, or with none if it has failed."""

    done, datasets = 0, VECTORS | (H2_VECTORS if has_h2 else {})

    def add(vectors: Vectors) -> None:
        nonlocal done
        place, done = done % _CHUNK_ROWS, done + 1
        for name, rows in waiting.items():
            rows[place] = vectors.get(name, np.nan)
            if place == _CHUNK_ROWS - 1 or done == len(names):
                file[name][done - place - 1 : done] = rows[: place + 1]

    def create(name: str, meaning: str, **how: Any) -> None:
        file.create_dataset(name, **how).attrs["meaning"] = meaning

    waiting = {name: np.empty((_CHUNK_ROWS, *shape)) for name, (shape, _) in datasets.items()}
    texts = [name.encode(errors="backslashreplace") for name in names]
    # With no cache of chunks, a full disk shows at a write. HDF5 crashes if it shows at closing.
    with (
        whole_file(path) as draft,
        draft.open("w+b") as raw,
        h5py.File(raw, "w", rdcc_nbytes=0) as file,
    ):
        file.attrs.update(format_version=FORMAT_VERSION, version=__version__, feature_radius=radius)
        create("sample", "each row's cloud", data=np.array(texts, h5py.string_dtype()))
        create("radii", "where curves are sampled", data=np.linspace(start, radius, CURVE_POINTS))
        pixels = np.linspace(start, radius, IMAGE_POINTS)
        create("image_radii", "the images' births; less the first, their lifespans", data=pixels)
        for name, (shape, meaning) in datasets.items():
            chunk = (min(len(names), _CHUNK_ROWS), *shape)
            checked = {"chunks": chunk, "fletcher32": True} if names else {}
            create(name, meaning, shape=(len(names), *shape), dtype=np.float64, **checked)
        yield add


def read_features(path: Path, *names: str) -> dict[str, Any]:
    with damage_reported(path), open_to_read(path) as file:
        return {name: (file[name].asstr() if name == "sample" else file[name])[:] for name in names}


def is_features_file(path: Path) -> bool:
    """A damaged one is known by its name."""
    with contextlib.suppress(OSError), open_to_read(path) as file:
        return "feature_radius" in file.attrs
    return path.name == "features.h5" and path.exists()


@contextlib.contextmanager
def features_view(path: Path) -> Iterator[tuple[dict[str, Any], list[Entry]]]:
    """Its attributes, and its datasets unread."""
    with damage_reported(path), open_to_read(path) as file:
        names = "sample", "radii", "image_radii", *(n for n in VECTORS | H2_VECTORS if n in file)
        yield dict(file.attrs), [Entry(n, file[n].attrs["meaning"], file[n]) for n in names]
