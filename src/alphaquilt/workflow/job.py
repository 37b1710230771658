"""One job's process: what its step is given, its log and its exit status."""

import contextlib
import dataclasses
import functools
import json
import os
import runpy
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from alphaquilt.artifacts.atomic import guard
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.claims import check_claim
from alphaquilt.workflow.files import discard, logs_in
from alphaquilt.workflow.freshness import record_of
from alphaquilt.workflow.sample import Sample, zones_in
from alphaquilt.workflow.steps import STAGES, step_of

# Set while progress bars own the terminal. Messages then go to the logs alone.
QUIET = "ALPHAQUILT_QUIET"
# All their records are held at once, and a kill may cost them all.
_CLOUDS_ABREAST, _ROWS_ABREAST = 16, 40_000


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside the package if installed from a wheel, else the clone."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1]


@dataclass(frozen=True)
class Job:
    """It is handed over in a file, so that no user's text is in a command."""

    sample: Sample  # a cloud, or else a cohort
    members: list[Sample] = dataclasses.field(default_factory=list)  # those of it to work on
    is_forced: bool = False
    zones: range = range(0)  # or the one part, of a step that jobs share
    threads: int = 1
    log: Path = Path(os.devnull)

    def write(self, path: Path) -> None:
        samples = [sample.to_json() for sample in (self.sample, *self.members)]
        path.write_text(json.dumps([samples, self.is_forced], default=str))

    @classmethod
    def read(cls, path: Path) -> "Job":
        samples, is_forced = json.loads(path.read_bytes())
        sample, *members = map(Sample.from_json, samples)
        return cls(sample, members, is_forced)

    def run(self, name: str) -> None:
        from alphaquilt.artifacts.authorship import signing
        from alphaquilt.workflow import compute, parts, sharing

        sample, step = self.sample, step_of(name, self.sample)
        with signing(record_of(name, sample)):
            if step.part_of:
                sharing.run_part(name, sample, self.zones.start)
            elif name in STAGES and step.per_zone:
                self.each_zone(functools.partial(compute.run_stage, name, sample))
            elif name in STAGES:
                parts.finish_stage(name, sample, self.threads)
            else:
                # Should it fail, no earlier result stays to be taken for its own.
                if not (step.per_zone or name == "groups"):
                    discard(name, sample)
                (_script(step.function) if step.function.endswith(".py") else step.load())(self)

    def each_zone(self, work: Callable[[int], None]) -> None:
        from alphaquilt.numerics.parallel import each

        each(work, self.zones, self.threads)

    def each_member(self, work: Callable[[Sample], None]) -> bool:
        """Whether all went well. A failure goes to its sample's log, and holds up no other."""
        return all([_for_member(s, functools.partial(work, s), True) for s in self.members])  # noqa: C419

    def abreast(self, work: Callable[[Sample], Iterator[None]]) -> bool:
        """Likewise, but a few small clouds take turns, each as far as the work's next yield.

        Code that has just run is still in the processor's cache, and takes half the time.
        """

        def advance(sample: Sample, turns: Iterator[None]) -> None:
            with contextlib.suppress(StopIteration):
                next(turns)
                going.append((sample, turns, False))

        all_well = True
        for some in _few_at_a_time(self.members):
            going = deque((sample, work(sample), True) for sample in some)
            while going:
                sample, turns, is_first = going.popleft()
                all_well &= _for_member(sample, functools.partial(advance, sample, turns), is_first)
        return all_well

    def say(self, text: str) -> None:
        _say(self.log, text)


def _for_member(sample: Sample, work: Callable[[], None], is_first: bool) -> bool:
    guard(functools.partial(check_claim, sample))
    log = sample.folder / "logs/batch.log"
    if is_first:
        log.unlink(missing_ok=True)
    return logged(log, work)


def _few_at_a_time(clouds: list[Sample]) -> Iterator[list[Sample]]:
    some: list[Sample] = []
    for cloud in clouds:
        rows = sum(each.rows for each in (*some, cloud))
        if some and (len(some) == _CLOUDS_ABREAST or rows > _ROWS_ABREAST):
            yield some
            some = []
        some.append(cloud)
    yield some


@functools.cache
def _script(name: str) -> Callable[[Job], None]:
    return runpy.run_path(str(workflow_folder() / "workflow/scripts" / name))["main"]


def run_job(arguments: list[str]) -> int:
    """The arguments are STEP REQUEST ZONES THREADS LOG, with - for no zones."""
    step, request, batch, threads, log = arguments

    def work() -> None:
        job = Job.read(Path(request))
        check_claim(job.sample)
        guard(functools.partial(check_claim, job.sample))
        zones = range(0) if batch == "-" else zones_in(batch)
        dataclasses.replace(job, zones=zones, threads=int(threads), log=Path(log)).run(step)

    return 0 if logged(Path(log), work) else 1


def logged(log: Path, work: Callable[[], None]) -> bool:
    """Whether the work succeeded. If not, the log says why."""
    try:
        work()
    except (AlphaquiltError, OSError) as error:
        message = str(error)
    except MemoryError:
        message = "Out of memory. Use more zones, or ask for more with --set-resources."
    except SystemExit:
        return False
    except Exception:
        message = f"This is a bug in alphaquilt.\n{traceback.format_exc()}"
    else:
        return True
    _say(log, f"Error: {message}")
    return False


def _say(log: Path, text: str) -> None:
    # A full disk must not hide the message that says so.
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", errors="replace") as file:
            print(text, file=file)
        if QUIET in os.environ:
            return
    except OSError:
        pass
    print(text, file=sys.stderr, flush=True)


def logged_errors(folder: Path, since: float = 0) -> list[str]:
    """The messages of a folder's failed jobs, the latest first. A cluster's have no terminal."""
    logs = sorted(((log.stat().st_mtime, log) for log in logs_in(folder)), reverse=True)
    texts = (f"\n{log.read_text(errors='replace')}" for time, log in logs if time >= since)
    return [text.split("\nError: ")[1].strip() for text in texts if "\nError: " in text]
