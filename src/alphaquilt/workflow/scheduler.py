"""Adjustments to Snakemake's scheduler, which expects few jobs and long ones.

It has no settings for most of this. Where a later Snakemake is built otherwise, they do nothing.
"""

import asyncio
import threading
from typing import Any


def adjust(workflow: Any) -> None:
    scheduler = workflow.scheduler
    _keep_one_timer(scheduler)
    # Each time it wakes, it would weigh every job that is ready: quadratic in the zones. With a
    # limit on the rate of jobs it wakes again soon, so none that it passes over waits for long.
    if getattr(scheduler, "job_rate_limiter", None) and not getattr(scheduler, "subsample", True):
        scheduler.subsample = 8 + 2 * (workflow.resource_settings.cores or 1)
    if workflow.non_local_exec:
        _poll_promptly(workflow)


def cancel_timers() -> None:
    """Snakemake would wait out the last one, a second, before it exits."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


def _keep_one_timer(scheduler: Any) -> None:
    """Each waking sets a timer for another, so every job that ends would add a waking a second."""
    if not hasattr(scheduler, "_open_jobs"):
        return
    timers: list[threading.Timer] = []

    def wake_after(delay: float) -> None:
        if timers:
            timers.pop().cancel()
        timers.append(threading.Timer(delay, scheduler._open_jobs.release))
        timers[0].start()

    scheduler._schedule_reevalutation = wake_after


def _poll_promptly(workflow: Any) -> None:
    """Slurm's plug-in waits 10 s longer each time no job has ended, and has no setting for that.

    Our jobs take seconds, so a run would spend half its time asleep. Back off a fifth as fast.
    """
    executor = getattr(workflow.scheduler, "_executor", None)
    least = getattr(workflow.executor_settings, "init_seconds_before_status_checks", None)
    if executor and least:
        executor.sleep = lambda: asyncio.sleep(
            max(least, executor.next_seconds_between_status_checks / 5)
        )
