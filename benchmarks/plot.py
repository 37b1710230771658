"""The picture of time against size."""

from pathlib import Path

from matplotlib.figure import Figure

_LABELS = {"2 workers": "alphaquilt.persistence, 2 workers", "workflow": "alphaquilt workflow"}


def times_by_size(curves: dict[str, dict[int, float]], path: Path) -> None:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for label, curve in curves.items():
        style = "o-" if label in _LABELS else "s--"
        axes.loglog(list(curve), list(curve.values()), style, label=_LABELS.get(label, label))
    axes.set(xlabel="uniform points", ylabel="seconds")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
