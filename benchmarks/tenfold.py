"""What ten times the points cost, and which stages that goes to."""

from pathlib import Path

from benchmarks import clouds, measure


def tenfold(scratch: Path, size: int) -> None:
    totals, stages = [], {}
    for name, make in clouds.TYPICAL.items():
        few, many = (measure.saved(make(n), scratch, f"{n}.npy") for n in (size, 10 * size))
        less, more = measure.in_turns([(few, 2), (many, 2)], repeats=5)
        less_flow, _ = measure.workflow_result(few)
        more_flow, results = measure.workflow_result(many)
        measure.require_identity(more, more_flow, name)
        growth = [f"{b.seconds / a.seconds:.1f}" for a, b in ((less, more), (less_flow, more_flow))]
        totals.append(measure.progress([name, more, growth[0], more_flow, growth[1]]))
        for stage, (seconds, peak) in measure.stage_costs(results).items():
            stages.setdefault(stage, []).append(f"{sum(seconds):.1f} s, {peak / 1e9:.2f} GB")

    header = ["cloud", "2 workers", "growth", "workflow", "growth"]
    measure.table(f"{10 * size:,} points, and the time over that for {size:,}", header, totals)
    title = f"The workflow's stages at {10 * size:,} points: all jobs' time, largest job's memory"
    rows = [[stage, *costs] for stage, costs in stages.items()]
    measure.table(title, ["stage", *clouds.TYPICAL], rows)
