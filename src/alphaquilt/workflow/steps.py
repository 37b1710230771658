"""Every step around a method's stages: its function, its files and what it asks of a cluster."""

import functools
import re
from typing import Any

from alphaquilt.artifacts.kinds import (
    ATOMS,
    COMPARISON,
    CYCLES,
    GROUPED,
    HOLES,
    METHOD_BY_NAME,
    PORES,
    TYPES,
    VOIDS,
)
from alphaquilt.artifacts.paths import PARTS
from alphaquilt.engines.common.steps import Cost, Kind, Method, Step
from alphaquilt.engines.gluing.method import GLUING, MESH
from alphaquilt.engines.spectral.sequence import (
    BARCODE,
    COMPLEX,
    FIRST_PAGE,
    PARTITION,
    POINTS,
    SEQUENCE,
)
from alphaquilt.workflow.sample import Sample


def _file(name: str, file: str) -> Kind[Any]:
    return Kind(name, file, object)


# These lie outside a cloud's folder: what it is read from, and that only if it is a groups.h5.
INPUT, TABLE = _file("input", ""), _file("table", "")
REPORT, PLOTS = _file("report", "report.html"), _file("plots", "plots")
RING_SIZES = _file("ring_sizes", "ring_sizes.csv")
DROPPED = _file("dropped", ".dropped")
TABLES = tuple(_file(name, name) for name in ("summary.csv", "features.csv", "features.h5"))

_POST = "alphaquilt.workflow.post_steps:"
_TRACED = PARTITION, POINTS, COMPLEX, MESH, BARCODE
_LISTED = *_TRACED, TYPES, TABLE
# A single hole may span the cloud.
_TRACING = Cost("cloud", 450, 60, most_mb=3700)
_GROUPING = Cost("cloud", 100, 30, most_mb=1200)
_SCANNING = Cost("part", 50, 2, most_mb=1000)
_GATHERING = Cost("part", 200, 15, most_mb=2200)

# What follows a barcode. Each function takes a `Job`, and its first file records its settings.
# A step reads those of its kinds that its cloud can have.
POST_STEPS = {
    # The partition vouches for the input, and for all settings but `types` that it is read with.
    "types": Step(f"{_POST}types", reads=(INPUT, PARTITION), writes=(TYPES,), cost=_GROUPING),
    "atoms": Step(f"{_POST}atoms", reads=(INPUT, PARTITION), writes=(ATOMS,), cost=_GROUPING),
    "holes": Step(
        f"{_POST}holes",
        reads=(*_LISTED, ATOMS),
        writes=(HOLES, _file("holes_csv", "holes.csv"), _file("holes_geojson", "holes.geojson")),
        cost=_TRACING,
    ),
    "voids": Step(
        f"{_POST}voids",
        reads=(*_LISTED, ATOMS),
        writes=(
            VOIDS,
            _file("voids_csv", "voids.csv"),
            _file("voids_ply", "voids.ply"),
            _file("voids_vtp", "voids.vtp"),
        ),
        cost=_TRACING,
    ),
    "rings": Step(
        f"{_POST}rings",
        reads=(PARTITION, BARCODE, HOLES),
        writes=(_file("rings_ply", "rings.ply"), _file("rings_vtp", "rings.vtp")),
        cost=None,
    ),
    "ring_sizes": Step(
        f"{_POST}ring_sizes",
        reads=(PARTITION, POINTS, ATOMS),
        writes=(RING_SIZES,),
        cost=Cost("cloud", 1000, 300, most_mb=3700),
    ),
    "pores": Step(
        f"{_POST}pores",
        reads=(PARTITION, POINTS, BARCODE, ATOMS),
        writes=(PORES,),
        cost=Cost("cloud", 6000, 600, most_mb=6500),
    ),
    "pores_csv": Step(
        f"{_POST}pores_csv",
        reads=(PARTITION, BARCODE, PORES),
        writes=(_file("pores_csv", "pores.csv"),),
        cost=None,
    ),
    "contents": Step(
        f"{_POST}contents",
        reads=(PARTITION, BARCODE, HOLES, VOIDS),
        writes=(_file("contents_csv", "contents.csv"),),
        cost=None,
    ),
    "cycles": Step(
        f"{_POST}cycles",
        reads=_TRACED,
        writes=(CYCLES, _file("cycles_geojson", "cycles.geojson")),
        cost=_TRACING,
    ),
    "report": Step(
        f"{_POST}report",
        # It tells what every stage cost.
        reads=(
            *(GLUING.kinds | SEQUENCE.kinds).values(),
            HOLES,
            VOIDS,
            CYCLES,
            TYPES,
            ATOMS,
            PORES,
            RING_SIZES,
            TABLE,
        ),
        writes=(REPORT, PLOTS),
        cost=Cost("cloud", 200, 15, most_mb=2200),
    ),
    "barcode_csv": Step(
        f"{_POST}barcode_csv",
        reads=(PARTITION, BARCODE),
        writes=(_file("barcode_csv", "barcode.csv"),),
        cost=Cost("cloud", 200, 60, most_mb=2200),
    ),
    "verify_gudhi": Step(
        f"{_POST}verify_gudhi",
        reads=(INPUT, PARTITION, BARCODE),
        writes=(_file("gudhi", "verify/gudhi.txt"),),
        cost=Cost("cloud", 2500, 1000),
    ),
    "verify_phat": Step(
        f"{_POST}verify_phat",
        reads=(PARTITION, COMPLEX, FIRST_PAGE),
        writes=(_file("phat", "verify/phat/{zone}.txt"),),
        cost=Cost("zone", 3000, 500),
    ),
}
# Steps read these only if the run makes them.
_IF_WANTED = {ATOMS, PORES, RING_SIZES, TYPES}
IN_SPACE = "voids", "rings", "pores", "pores_csv"


def _parts(name: str) -> Kind[Any]:
    # Snakemake would try a pattern that ends in a wildcard on every file.
    return _file(name, f"{PARTS}/{name}.{{part}}.raw")


def _sharing(name: str, cost: Cost, *reads: Kind[Any] | str) -> dict[str, Step]:
    """Its name begins with that of the step whose work it shares, and is that of its function."""
    owner = name.partition("_")[0]
    module = _POST if owner in POST_STEPS else "alphaquilt.workflow.parts:"
    kinds = tuple(kind if isinstance(kind, Kind) else _parts(kind) for kind in reads)
    return {name: Step(module + name, kinds, (_parts(name),), cost, part_of=owner)}


def _gathering(method: Method) -> dict[str, Step]:
    """One step reads the zones' files for the barcode, and the next the others."""
    reads = method.stages["barcode"].reads
    runs = _sharing("barcode_runs", _GATHERING, PARTITION, *(k for k in reads if k.per_zone))
    others = (kind for kind in reads if not kind.per_zone)
    return (
        runs
        | _sharing("barcode_chunks", _GATHERING, *others, "barcode_runs")
        | {
            **_sharing("barcode_layout", Cost("cloud", 2, 1), *reads, "barcode_chunks"),
            **_sharing("barcode_write", _SCANNING, "barcode_chunks", "barcode_layout"),
        }
    )


# For a large cloud, each has a job for every part. Its function takes a `Work`.
SHARING = {
    **_sharing("partition_read", Cost("part", 100, 30, 1000), INPUT),
    # Its first job reads the whole of an input that cannot be shared.
    **_sharing("partition_sample", Cost("cloud", 100, 30, 1000), INPUT, "partition_read"),
    **_sharing("partition_sort", Cost("part", 100, 15, 1000), "partition_read", "partition_sample"),
    **_sharing("partition_write", Cost("part", 100, 15, 2200), "partition_sort"),
    **_gathering(SEQUENCE),
    **_sharing("holes_rank", _SCANNING, PARTITION, BARCODE),
    **_sharing("holes_trace", _TRACING, *_TRACED, "holes_rank"),
    **_sharing("cycles_rank", _SCANNING, PARTITION, BARCODE),
    **_sharing("cycles_trace", _TRACING, *_TRACED, "cycles_rank"),
    **_sharing("report_survey", _SCANNING, PARTITION, POINTS, BARCODE),
}
# These have one job between those of the parts.
UNSHARED = ("barcode_layout",)

_POOLING = Cost("cloud", 100, 15, most_mb=2200)
_COMPARED = COMPARISON, _file("compare.csv", "compare.csv")
_DRAWN = (f"{name}.{suffix}" for name in ("compare", "compare_curves") for suffix in ("pdf", "svg"))
# Each has a script in workflow/scripts, and reads its clouds' files as far as those are kept.
COHORT = {
    "summary": Step("summary.py", (*_LISTED, HOLES, VOIDS, PORES), TABLES, _POOLING),
    "compare": Step(
        "compare.py",
        reads=(*TABLES, INPUT, PARTITION, POINTS, BARCODE, HOLES, VOIDS, TYPES, PORES),
        writes=_COMPARED,
        cost=Cost("cloud", 300, 500, most_mb=3700),
    ),
    "compare_plots": Step(
        "compare_plots.py", (*TABLES, COMPARISON), tuple(_file(n, n) for n in _DRAWN), _POOLING
    ),
    "cohort_report": Step(
        "cohort_report.py",
        (*TABLES, COMPARISON, PARTITION, POINTS, HOLES, VOIDS, PORES, REPORT),
        (REPORT,),
        _POOLING,
    ),
}
COHORT_KINDS = [kind for step in COHORT.values() for kind in step.writes]
COHORT_FILES = [kind.file for kind in COHORT_KINDS]
# These have rules of their own, and scripts too.
OWN_RULES = {
    "example": Step("example.py", (), (), None),
    "mpi": Step("mpi.py", (INPUT,), (), None),
    "groups": Step("groups.py", (INPUT,), (GROUPED,), _GROUPING),
    # Its clouds take their turns, as a batch's zones do.
    "clouds": Step("clouds.py", (INPUT,), (), Cost("zone", 3000, 500)),
} | COHORT


def cohort_steps(cohort: Sample) -> list[str]:
    is_asked = {
        "compare": cohort.compare,
        "compare_plots": cohort.compare and cohort.report,
        "cohort_report": cohort.report,
    }
    return [name for name in COHORT if is_asked.get(name, True)]


def sharing_steps(owner: str) -> list[str]:
    return [name for name, step in SHARING.items() if step.part_of == owner]


def steps_of(sample: Sample) -> dict[str, Step]:
    """Those that make a cloud's own files, in order."""
    return _steps(*_form(sample))


def _form(sample: Sample) -> tuple[str, int, frozenset[str]]:
    return sample.chosen_method.name, sample.axes, frozenset(sample.wanted)


@functools.cache
def _steps(method: str, axes: int, wanted: frozenset[str]) -> dict[str, Step]:
    steps = dict(METHOD_BY_NAME[method].stages)
    steps["partition"] = steps["partition"]._replace(reads=(INPUT,))
    lacking = set(IN_SPACE if axes == 2 else ["cycles"])
    if FIRST_PAGE not in METHOD_BY_NAME[method].kinds:
        lacking.add("verify_phat")
    for name, step in POST_STEPS.items():
        if name not in lacking:
            known = {INPUT, TABLE, *(kind for s in steps.values() for kind in s.writes)}
            known -= _IF_WANTED - wanted
            steps[name] = step._replace(reads=tuple(k for k in step.reads if k in known))
    # It only waits for these.
    readers = (step.writes[0] for step in steps.values() if any(k.is_bulky for k in step.reads))
    waits_for = tuple(kind for kind in readers if kind in wanted)
    drop = Step(f"{_POST}drop_intermediates", waits_for, (DROPPED,), None)
    return steps | {"drop_intermediates": drop}


# By name. Methods that share a step's name agree in all but its function, reads and cost.
CLOUD_STEPS = {
    name: step
    for method, axes in ((GLUING.name, 3), (SEQUENCE.name, 2))
    for name, step in _steps(method, axes, frozenset()).items()
}
STAGES = {name: CLOUD_STEPS[name] for method in METHOD_BY_NAME.values() for name in method.stages}
TARGETS = [*STAGES, *POST_STEPS]
KINDS: dict[str, Kind[Any]] = {kind: kind for step in CLOUD_STEPS.values() for kind in step.writes}


def kinds_of(sample: Sample) -> set[str]:
    """Those of KINDS that a cloud can have."""
    return {kind for step in steps_of(sample).values() for kind in step.writes}


def readable_kinds(sample: Sample) -> set[str]:
    """Those that a step of this cloud may wait for."""
    return kinds_of(sample) - (_IF_WANTED - set(sample.wanted)) | SHARING.keys()


@functools.cache
def kind_at(path: str) -> Kind[Any]:
    """That of a file as a rule names it, whichever zones or parts it means."""
    path = re.sub(r"{(every_zone|child)}", "{zone}", path).replace("{every_part}", "{part}")
    kinds = *KINDS.values(), *(step.writes[0] for step in SHARING.values())
    return {kind.file: kind for kind in kinds}[path]


def step_of(name: str, sample: Sample) -> Step:
    if name in CLOUD_STEPS:
        return steps_of(sample)[name]
    return (SHARING | _gathering(sample.chosen_method) if name in SHARING else OWN_RULES)[name]


def with_followers(name: str, sample: Sample) -> list[str]:
    """The step, and all that read its files, or theirs."""
    return _with_followers(name, *_form(sample))


def leading_to(name: str, sample: Sample) -> frozenset[str]:
    """The step, and all that it follows."""
    return _leading_to(name, *_form(sample))


@functools.cache
def _leading_to(name: str, *form: Any) -> frozenset[str]:
    known = {name, *CLOUD_STEPS, *COHORT}
    return frozenset(other for other in known if name in _with_followers(other, *form))


@functools.cache
def _with_followers(name: str, method: str, axes: int, wanted: frozenset[str]) -> list[str]:
    names: list[str] = []
    made: set[str] = set()
    for other, step in (_steps(method, axes, wanted) if name in CLOUD_STEPS else COHORT).items():
        if other == name or made.intersection(step.reads):
            names.append(other)
            made.update(step.writes)
    return names or [name]
