"""The names and types in a results folder, read without alphaquilt."""

import json

import h5py
import numpy as np


def type_of(value):
    """Such as "int64 (n, 2)". The first length depends on the cloud."""
    if isinstance(value, str):
        return "text"
    shape = ", ".join(["n", *map(str, value.shape[1:])])
    return f"{value.dtype} ({shape})" if np.ndim(value) else str(value.dtype)


def hdf5_layout(path):
    """Each dataset's type, and each attribute's under "owner@name", but for `meaning`."""
    with h5py.File(path) as file:
        nodes = {"": file}
        file.visititems(nodes.__setitem__)
        layout = {}
        for name, node in nodes.items():
            if isinstance(node, h5py.Dataset):
                layout[name] = type_of(node)
            attributes = {key: value for key, value in node.attrs.items() if key != "meaning"}
            layout |= {f"{name}@{key}": type_of(value) for key, value in attributes.items()}
        return layout


def explained(path):
    """The groups and datasets that have a `meaning`."""
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        return {name for name in names if file[name].attrs.get("meaning")}


def csv_columns(path):
    return path.read_text("utf-8-sig").splitlines()[0].split(",")


def features(path):
    return json.loads(path.read_bytes())["features"]
