"""The adjustments still reach Snakemake's scheduler."""

import threading
from types import SimpleNamespace

from snakemake.scheduling.job_scheduler import JobScheduler
from workflow.harness import run

from alphaquilt.workflow import scheduler


def test_only_a_few_ready_jobs_are_weighed_at_a_time(fresh):
    output = run(fresh, "to_triangulation", "--verbose", zones="5x4")
    assert "Ready subsampled jobs: 12 (out of 20)" in output
    assert len(list(fresh.glob("results/cells/zones/*/triangulation.h5"))) == 20


def test_one_timer_waits_however_many_were_set():
    snakemakes = JobScheduler.__new__(JobScheduler)
    snakemakes._open_jobs = threading.Semaphore(0)
    assert hasattr(snakemakes, "_schedule_reevalutation")
    scheduler.adjust(SimpleNamespace(scheduler=snakemakes, non_local_exec=False))
    before = set(threading.enumerate())
    for _ in range(5):
        snakemakes._schedule_reevalutation(600)
    waiting = [
        timer for timer in set(threading.enumerate()) - before if not timer.finished.is_set()
    ]
    assert len(waiting) == 1
    snakemakes._schedule_reevalutation(0)
    assert snakemakes._open_jobs.acquire(timeout=60)
