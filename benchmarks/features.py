"""What each setting and question costs: its processor time over that of the plain run."""

import statistics
import string
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import alphaquilt
from alphaquilt.given import given_cloud
from benchmarks import measure

Settings = dict[str, Any]
_SMALL = 2000
# In Python these are asked of a result, and the last two need the workflow.
_QUESTIONS, _OF_COHORTS = ("hole_radius", "probe"), ("by", "compare")


def _table(count: int, dimensions: int) -> pd.DataFrame:
    """Uniform points in the unit box. No name is one that a default would act on."""
    rng, rows = np.random.default_rng(0), np.arange(count)
    return pd.DataFrame(rng.random((count, dimensions)), columns=[*"xyz"][:dimensions]).assign(
        type=rng.integers(4, size=count),
        piece=rows * 20 // count,
        side=rows * 2 // count,
        thing=rows,
        r=rng.uniform(0.1, 0.4, count) / count ** (1 / dimensions),
    )


def _features(count: int, dimensions: int) -> dict[str, Settings]:
    spacing, box = count ** (-1 / dimensions), ",".join("1" * dimensions)
    both: dict[str, Settings] = {
        "`where`, 3 rows of 4": {"where": "type!=0"},
        "`by`, 20 clouds": {"by": "piece"},
        "`compare`, 10 with 10": {"by": "piece,side", "compare": "side"},
        "`merge`, an id a row": {"merge": "thing"},
        "`thin`": {"thin": 0.2 * spacing},
        "`strays`": {"strays": 2},
        "`types`, 1 row of 4": {"where": "type=0", "types": "type"},
        "`hole_radius`": {"hole_radius": f"{1.3 * spacing:.3g}..{3 * spacing:.3g}"},
        "`radii`": {"radii": "r"},
        "`box`": {"box": box},
    }
    if dimensions == 2:
        return both | {"`project`": {"project": "auto"}}
    return both | {"`probe`, in a box": {"radii": "r", "box": box, "probe": 0.3 * spacing}}


def by_command(path: Path, settings: Settings) -> float:
    """With its report."""
    return measure.whole_run(path.with_name("run"), points=path, **settings).processor_seconds


def in_python(table: pd.DataFrame, settings: Settings) -> float:
    """From a data frame to the list of holes or voids, or to the pores."""
    asked = {key: settings[key] for key in _QUESTIONS if key in settings}
    started = time.process_time()
    result = alphaquilt.persistence(table, **{k: v for k, v in settings.items() if k not in asked})
    if "probe" in asked:
        result.pores(**asked)
    else:
        (result.voids if "z" in table else result.holes)(**asked)
    return time.process_time() - started


def _repeats(count: int) -> int:
    return 5 if count == _SMALL else 1


def _columns(scratch: Path, count: int, dimensions: int) -> list[list[str]]:
    """The plain run's seconds and then each feature's ratio, for the command and for Python."""
    table, path = _table(count, dimensions), scratch / "table.parquet"
    table.to_parquet(path)

    def python(settings: Settings) -> float:
        return statistics.median(in_python(table, settings) for _ in range(_repeats(count)))

    plain = by_command(path, {}), python({})
    rows = [[f"{seconds:.2g} s" for seconds in plain]]
    for name, settings in _features(count, dimensions).items():
        is_cohort = any(key in settings for key in _OF_COHORTS)
        row = [
            f"{by_command(path, settings) / plain[0]:.1f}",
            "" if is_cohort else f"{python(settings) / plain[1]:.1f}",
        ]
        rows.append(measure.progress([name, *row])[1:])
    return rows


def _calls(count: int, dimensions: int) -> dict[str, Callable[[Any], Any]]:
    """What may be asked of a result. The first is the plain call's own last part."""
    others = np.random.default_rng(1).random((count, dimensions))
    listed = "voids" if dimensions == 3 else "holes"
    calls: dict[str, Callable[[Any], Any]] = {
        "the list of holes or voids": lambda result: getattr(result, listed)(),
        "`holes(300)`": lambda result: result.holes(300),
        "`locate`, as many points": lambda result: result.locate(others),
        "`clusters`": lambda result: result.clusters(count ** (-1 / dimensions) / 2),
        "`features`": lambda result: result.features(),
        "`vectors`": lambda result: result.vectors(),
        "`simplex_tree`": lambda result: result.simplex_tree(),
        "`plot`": lambda result: result.plot(),
    }
    return calls | ({"`voids(300)`": lambda result: result.voids(300)} if dimensions == 3 else {})


def _seconds(call: Callable[[], Any], repeats: int) -> float:
    return statistics.median(timeit.repeat(call, timer=time.process_time, repeat=repeats, number=1))


def _of_results(count: int, dimensions: int) -> list[str]:
    """The plain call's seconds, and the ratio of each other call and then of `Features`."""
    points, repeats = np.random.default_rng(0).random((count, dimensions)), _repeats(count)

    def asking(call: Callable[[Any], Any]) -> Callable[[], Any]:
        return lambda: call(alphaquilt.persistence(points))

    calls = [*map(asking, _calls(count, dimensions).values())]
    calls.append(lambda: alphaquilt.Features(vectors=True).fit_transform([points]))
    # The first call at a size pays for new memory.
    calls[0]()
    plain, *others = (_seconds(call, repeats) for call in calls)
    return [f"{plain:.2g} s", *(f"{seconds / plain:.1f}" for seconds in others)]


def _write_atoms(folder: Path, count: int) -> list[Path]:
    """The same atoms as XYZ, PDB and mmCIF: alanines, in chains of a thousand."""
    xyz = np.random.default_rng(0).random((count, 3)) * (10 * count) ** (1 / 3)
    fields = "group_PDB id type_symbol label_atom_id label_alt_id label_comp_id label_asym_id"
    fields += " label_seq_id Cartn_x Cartn_y Cartn_z occupancy pdbx_PDB_model_num"
    texts: dict[str, list[str]] = {
        "xyz": [str(count), ""],
        "pdb": [],
        "cif": ["data_atoms", "loop_", *(f"_atom_site.{field}" for field in fields.split())],
    }
    for row, (x, y, z) in enumerate(xyz.tolist()):
        name, residue = ("N", "CA", "C", "O", "CB")[row % 5], row // 5 % 1000 + 1
        chain, place = string.ascii_letters[row // 5000 % 52], f"{x:.3f} {y:.3f} {z:.3f}"
        texts["xyz"].append(f"{name[0]} {place}")
        texts["pdb"].append(
            f"ATOM  {row % 100_000:5}  {name:3} ALA {chain}{residue:4}    "
            f"{x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00           {name[0]}"
        )
        texts["cif"].append(f"ATOM {row} {name[0]} {name} . ALA {chain} {residue} {place} 1.00 1")
    for suffix, lines in texts.items():
        (folder / f"atoms.{suffix}").write_text("\n".join([*lines, ""]))
    return [folder / f"atoms.{suffix}" for suffix in texts]


def _structures(scratch: Path, count: int) -> None:
    rows = []
    for path in _write_atoms(scratch, count):
        reading = _seconds(partial(given_cloud, path), 3)
        whole = _seconds(partial(alphaquilt.persistence, path), 1)
        rows.append([path.suffix, f"{reading:.2f}", f"{reading / whole:.0%}"])
    measure.table(f"Reading {count:,} atoms", ["file", "seconds", "of the Python call"], rows)


def features(scratch: Path, size: int) -> None:
    for dimensions, large, place in ((2, size, "the plane"), (3, size // 5, "space")):
        # The small size comes first, and loads what the large one would otherwise pay for.
        small, big = (_columns(scratch, count, dimensions) for count in (_SMALL, large))
        names = ["no settings", *_features(large, dimensions)]
        ways = [f"{way}, {n:,}" for n in (_SMALL, large) for way in ("command", "Python")]
        measure.table(
            f"Processor time of each setting over that of the plain run, in {place}",
            ["setting", *ways],
            [[name, *a, *b] for name, a, b in zip(names, small, big, strict=True)],
        )
        names = [*_calls(_SMALL, dimensions), "`Features`, with vectors"]
        columns = (_of_results(count, dimensions) for count in (_SMALL, large))
        measure.table(
            f"Processor time of the Python call with each question, over the plain one, in {place}",
            ["question", f"{_SMALL:,}", f"{large:,}"],
            [list(row) for row in zip(names, *columns, strict=True)],
        )
    _structures(scratch, size // 5)
