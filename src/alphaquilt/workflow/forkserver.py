"""Jobs are forked from a process on their machine that has the libraries and kernels loaded.

Loading them takes a second, which is longer than most jobs work. A job is still a process of its
own: the command that Snakemake runs hands its arguments over, and exits as the fork does.

    Snakemake --starts--> client --socket--> server --forks--> the job
"""

import atexit
import contextlib
import functools
import gc
import importlib
import os
import select
import shutil
import signal
import socket
import sys
from collections.abc import Callable
from pathlib import Path

from alphaquilt.workflow.client import NO_SERVER, received

_LIFELINE = 0
# A file beside the socket. The server starts before it is known whether any cloud is glued.
_GLUES = "glues"
_LIBRARIES = "artifacts.authorship", "workflow.job", "workflow.parts", "workflow.sharing"
# Most runs come to need these.
_LATER = (
    "reading.text.table",
    "workflow.post_steps",
    "report.pages.cloud_page",
    "report.drawing.pdf",
)
# Page faults would be a fifth of a job's time. With these, Numba's arrays get huge pages as NumPy's
# do, and the memory of one array serves the next.
_MALLOC = {"hugetlb": 1, "arena_max": 1, "mmap_threshold": 2**25, "trim_threshold": 2**28}
_UNLESS_SET = {"GLIBC_TUNABLES": ":".join(f"glibc.malloc.{k}={v}" for k, v in _MALLOC.items())}


@functools.cache
def server_address(glues: bool = False) -> str:
    from alphaquilt.numerics.cache import GLUING, warm_up

    # Here, so that the user hears of it, and before any job waits for it.
    warm_up()
    if glues:
        warm_up(GLUING)
        if start_server() != NO_SERVER:
            Path(start_server()).with_name(_GLUES).touch()
    return start_server()


@functools.cache
def start_server() -> str:
    """It lasts as long as this process. Without one, jobs load all themselves."""
    import subprocess
    import tempfile

    def stop() -> None:
        # With no job to wait for, it need not finish loading.
        if not server_address.cache_info().currsize:
            server.kill()
        server.communicate()

    # macOS's system libraries do not survive a fork.
    if sys.platform != "linux":
        return NO_SERVER
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        # Only this user can enter the folder, and so reach the socket.
        folder = tempfile.mkdtemp(prefix="alphaquilt-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/jobs")
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=_UNLESS_SET | os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
        atexit.register(stop)
        return str(listener.getsockname())
    return NO_SERVER


def _serve(listener: socket.socket) -> None:
    """The lifeline is a pipe from Snakemake, which closes however Snakemake ends."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    glues, watched = Path(listener.getsockname()).with_name(_GLUES), [listener.fileno(), _LIFELINE]
    _load(*_LIBRARIES)
    while_idle: list[Callable[[], None]] = [_load_compiled]
    while_idle += (functools.partial(_load, name) for name in _LATER)
    while _LIFELINE not in (ready := select.select(watched, [], [], 0 if while_idle else None)[0]):
        if not ready:
            while_idle.pop(0)()
            continue
        with listener.accept()[0] as connection:
            if os.fork() == 0:
                try:
                    listener.close()
                    _work(connection)
                finally:
                    os._exit(0)
        # While the first job reads the input, which takes few of them.
        _load_kernels(3 if glues.exists() else 2)
        _reap(os.WNOHANG)
    _reap(0)
    # Snakemake cannot do this if it was killed.
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)


def _load(*modules: str) -> None:
    # The first job meets the same fault, and reports it.
    with contextlib.suppress(Exception):
        for name in modules:
            importlib.import_module(f"alphaquilt.{name}")
        # A collection in a fork would copy every page that holds an object.
        gc.freeze()


def _load_compiled() -> None:
    """Compiling is left to Snakemake's process, which tells the user."""
    from alphaquilt.errors import AlphaquiltError
    from alphaquilt.numerics.cache import COMMON, cache_folder

    with contextlib.suppress(AlphaquiltError):
        if cache_folder(COMMON).is_dir():
            _load_kernels(2)


@functools.cache
def _load_kernels(dimensions: int) -> bool:
    """Whether that went well. They have been compiled by the time that any job starts."""
    with contextlib.suppress(Exception):
        import numpy as np

        import alphaquilt

        points = np.random.default_rng(0).random((50, dimensions))
        found = alphaquilt.persistence(points, "2x2", workers=1)
        found.holes(1)
        if dimensions == 3:
            found.voids(1)
        gc.freeze()
        return True
    return False


def _work(connection: socket.socket) -> None:
    import threading

    from alphaquilt.workflow.job import run_job

    def die_with_either() -> None:
        select.select([connection.fileno(), _LIFELINE], [], [])
        os._exit(1)

    folder, variables, arguments = received(connection)
    # The server may have started before Snakemake entered its folder.
    os.chdir(folder)
    os.environ.update(variables)
    threading.Thread(target=die_with_either, daemon=True).start()
    connection.sendall(bytes([run_job(arguments)]))


def _reap(options: int) -> None:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
