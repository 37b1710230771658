"""A logger plug-in for Snakemake that shows a bar for each step, and little else.

Off a terminal, it prints a line as each step ends. Snakemake's own log stays on disk.
"""

import logging
import re
import sys
import time
from collections import Counter
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from alphaquilt.errors import counted

NAME = "alphaquilt"
# What these say, the failed job and the closing lines say better.
_NOISE = re.compile(
    r"Assuming unrestricted|Exiting because a job|WorkflowError:\s*At least one job"
    r"|Job failed, going on|Building DAG|Config file .* is extended"
)


class LogHandler(LogHandlerBase):
    writes_to_stream = has_filter = True
    writes_to_file = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._display = _Bars() if sys.stderr.isatty() else _Lines()
        self._has_started = False
        self._totals: dict[str, int] = {}
        self._done: Counter[str] = Counter()
        self._steps: dict[int, str] = {}
        self._failed: dict[int, str] = {}
        self._told: set[str] = set()

    def emit(self, record: Any) -> None:
        match getattr(record, "event", None):
            case LogEvent.WORKFLOW_STARTED:
                self._has_started = True
            case LogEvent.RUN_INFO:
                self._totals = record.stats
            case LogEvent.JOB_INFO if not re.match(r"all$|to_", record.rule_name):
                self._steps[record.jobid] = record.rule_name
                self._show(record.rule_name)
            case LogEvent.JOB_FINISHED if record.job_id in self._steps:
                self._failed.pop(record.job_id, None)
                self._done[self._steps[record.job_id]] += 1
                self._show(self._steps[record.job_id])
            case LogEvent.JOB_ERROR:
                self._failed[record.jobid] = record.rule_name
            case None | LogEvent.ERROR:
                self._pass_on(record)

    def _show(self, step: str) -> None:
        """Snakemake does not count the jobs that it finds once a table has been split."""
        self._display.update(step.replace("_", " "), self._done[step], self._totals.get(step))

    def _pass_on(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if text.startswith("Complete log(s): ") and self._failed:
            steps = ", ".join(dict.fromkeys(self._failed.values())).replace("_", " ")
            self._tell(f"Failed: {steps}. The full log is {text.partition(': ')[2]}")
        elif text.startswith("Nothing to be done"):
            self._tell("Nothing to be done: the results are up to date.")
        elif (record.levelno >= logging.WARNING or not self._has_started) and not _NOISE.match(
            text
        ):
            self._tell(self.format(record))

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        self._display.close()
        super().close()


class _Lines:
    def __init__(self) -> None:
        self._began: dict[str, float] = {}
        self._waiting: dict[str, str] = {}

    def update(self, step: str, done: int, total: int | None) -> None:
        """A step of unknown length is told along with the next that ends."""
        seconds = time.monotonic() - self._began.setdefault(step, time.monotonic())
        if done and total in (done, None):
            self._waiting[step] = f"{step:<18} {counted(done, 'job'):>9} {seconds:7.1f} s\n"
        if done == total:
            self.close()

    def close(self) -> None:
        print(end="".join(self._waiting.values()), file=sys.stderr, flush=True)
        self._waiting.clear()


class _Bars:
    def __init__(self) -> None:
        from rich import console, progress

        self._bars = progress.Progress(
            progress.TextColumn("{task.description:<18}"),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True, soft_wrap=True),
            refresh_per_second=4,
        )
        self._tasks: dict[str, Any] = {}

    def update(self, step: str, done: int, total: int | None) -> None:
        if step not in self._tasks:
            self._bars.start()
            self._tasks[step] = self._bars.add_task(step, total=total)
        self._bars.update(self._tasks[step], completed=done, total=total)

    def close(self) -> None:
        for task in self._bars.tasks:
            self._bars.update(task.id, total=task.total or task.completed)
        if self._tasks:
            self._bars.stop()
