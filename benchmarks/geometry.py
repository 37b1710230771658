"""Degenerate clouds: none may be wrong, or turn quadratic."""

from pathlib import Path

from benchmarks import clouds, measure


def geometry(scratch: Path, size: int) -> None:
    rows = []
    for name, make in ({"uniform": clouds.uniform} | clouds.DEGENERATE).items():
        times = []
        for count in (size // 10, size):
            cloud = measure.saved(make(count), scratch)
            found = measure.in_memory("alphaquilt", cloud, zones="2x2")
            other = measure.in_memory("alphaquilt", cloud, zones="4x4", partition="grid", workers=2)
            measure.require_identity(found, other, name)
            times.append(found.seconds)
            if count < size:
                exact = measure.in_memory("gudhi", cloud, precision="exact")
                measure.require_agreement(found, exact, f"GUDHI's exact mode, {name}", 1e-12)
        if name == "uniform":
            # Every ratio rests on this time, and so short a run can vary twofold.
            runs = [measure.in_memory("alphaquilt", cloud, zones="2x2") for _ in range(11)]
            usual = times[-1] = measure.median(runs).seconds
        seconds = (f"{value:.2f}" for value in (exact.seconds, *times))
        rows.append(measure.progress([name, *seconds, f"{times[-1] / usual:.1f}"]))
    header = ["cloud", f"GUDHI exact, {size // 10:,}", f"{size // 10:,}", f"{size:,}"]
    measure.table("Seconds on one core", [*header, "times uniform"], rows)
