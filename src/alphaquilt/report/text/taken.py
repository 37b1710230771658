"""What the defaults took, for the top of a cohort's closing lines and report."""

import re
from collections.abc import Iterable


def of_cohort(clouds: Iterable[tuple[str, str]]) -> list[str]:
    """From each cloud's name and `taken`. Lines that have one undo are told by the first."""
    alike: dict[str, dict[str, str]] = {}
    count = 0
    for name, taken in clouds:
        count += 1
        for line in taken.splitlines():
            undo = re.search(r"\(undo: .*", line)
            alike.setdefault(undo[0] if undo else line, {}).setdefault(name, line)
    return [_told(lines, count) for lines in alike.values()]


def _told(lines: dict[str, str], count: int) -> str:
    name, line = next(iter(lines.items()))
    if len(lines) == count and len(set(lines.values())) == 1:
        return line
    if len(set(lines.values())) > 1:
        return f"In {len(lines):,} clouds, each by its own file. For {name}: {line}"
    others = f", and likewise {len(lines) - 1:,} more" if len(lines) > 1 else ""
    return f"{name}{others}: {line}"
