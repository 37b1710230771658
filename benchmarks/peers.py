"""Beside GUDHI and Oineus: four kinds of cloud, then uniform clouds of growing size."""

from pathlib import Path

from benchmarks import clouds, measure, plot
from benchmarks.measure import Result, table


def _peers(cloud: Path, ours: Result, name: str, with_gudhi: bool = True) -> dict[str, Result]:
    wanted = {"GUDHI": with_gudhi, "Oineus": measure.has_oineus()}
    results = {peer: measure.in_memory(peer.lower(), cloud) for peer in wanted if wanted[peer]}
    for label, result in results.items():
        # The precision that GUDHI's default mode promises.
        measure.require_agreement(ours, result, f"{label}, {name}", 1e-5)
    return results


def kinds(scratch: Path, size: int) -> None:
    totals, ratios = [], []
    for name, make in clouds.TYPICAL.items():
        cloud = measure.saved(make(size), scratch)
        one, two = measure.in_turns([(cloud, 1), (cloud, 2)], repeats=11)
        flow, _ = measure.workflow_result(cloud)
        for other in (two, flow):
            measure.require_identity(one, other, name)
        peers = _peers(cloud, one, name)
        totals.append([name, one, two, flow, *peers.values()])
        against = [peers["GUDHI"].seconds / one.seconds, one.seconds / two.seconds]
        against += [peer.seconds / two.seconds for peer in peers.values()]
        ratios.append([name, *(f"{ratio:.2f}" for ratio in against)])

    table(f"{size:,} points", ["cloud", "1 worker", "2 workers", "workflow", *peers], totals)
    header = ["GUDHI / 1 worker", "1 / 2 workers", *(f"{peer} / 2 workers" for peer in peers)]
    table("Ratios of those times", ["cloud", *header], ratios)


def sizes(scratch: Path, size: int, picture: Path) -> None:
    counts = [size // 1000, size // 100, size // 10, size // 5, size, 10 * size]
    curves: dict[str, dict[int, float]] = {}
    for count in counts:
        cloud = measure.saved(clouds.uniform(count), scratch)
        (ours,) = measure.in_turns([(cloud, 2)], repeats=3)
        flow = measure.median([measure.workflow_result(cloud)[0] for _ in range(3)])
        results = {"2 workers": ours, "workflow": flow}
        results |= _peers(cloud, ours, f"{count:,} points", with_gudhi=count <= size)
        for label, result in results.items():
            curves.setdefault(label, {})[count] = result.seconds
    rows = [[f"{n:,}", *(f"{c[n]:.3g}" if n in c else "" for c in curves.values())] for n in counts]
    table("Seconds for uniform points", ["points", *curves], rows)
    seconds, _ = measure.workflow(scratch / "run")
    print(f"\nThe default example, with its report: {seconds:.1f} s")
    plot.times_by_size(curves, picture)
