"""Where compiled kernels are kept, and compiling them once. Importing this does not load Numba.

A cache folder is named after the kernels' source, the compiler and the processor. It is filled
under another name and then renamed, and never changes afterwards, so any number of jobs can share
it on any file system. The lock only spares them from all compiling at once.
"""

import contextlib
import fcntl
import functools
import hashlib
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from alphaquilt.errors import AlphaquiltError

# The folder being filled, in the process that compiles.
BUILDING = "ALPHAQUILT_BUILDING"
_PACKAGE = Path(__file__).parents[1]
_SOURCES = ("numerics/jit.py", "numerics/radix.py", "algebra/*.py", "geometry/*.py")


def _processor() -> str:
    try:
        with Path("/proc/cpuinfo").open() as info:
            lines = info.read(8192).split("\n\n")[0].splitlines()
    except OSError:
        return platform.machine() + platform.processor()
    wanted = ("model name", "flags", "Features", "CPU part")
    return "\n".join(line for line in lines if line.startswith(wanted))


def _key() -> str:
    digest = hashlib.sha256((sys.implementation.cache_tag + _processor()).encode())
    for pattern in _SOURCES:
        for source in sorted(_PACKAGE.glob(pattern)):
            digest.update(source.read_bytes())
    for library in ("numba", "llvmlite"):
        spec = importlib.util.find_spec(library)
        assert spec and spec.origin
        digest.update(Path(spec.origin).with_name("_version.py").read_bytes())
    return f"kernels-{digest.hexdigest()[:20]}"


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("ALPHAQUILT_CACHE"):
        yield Path(chosen).absolute()
    yield Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()) / "alphaquilt"
    scratch = Path(tempfile.gettempdir()) / f"alphaquilt-{os.getuid()}"
    with contextlib.suppress(OSError):
        scratch.mkdir(mode=0o700, exist_ok=True)
        # The cache holds code, so a folder that someone else made is not to be trusted.
        if scratch.lstat().st_uid == os.getuid():
            yield scratch


@functools.cache
def cache_folder() -> Path:
    """In the first place that holds these kernels or could."""
    if building := os.environ.get(BUILDING):
        return Path(building)
    key = _key()
    for root in _roots():
        with contextlib.suppress(OSError):
            if not (root / key).is_dir():
                root.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=root).close()
            return root / key
    raise AlphaquiltError(
        "There is nowhere to keep the compiled kernels. Set ALPHAQUILT_CACHE to a writable folder."
    )


def warm_up() -> None:
    """Make sure that the kernels are compiled, telling the user if that means a wait."""
    folder = cache_folder()
    if folder.is_dir():
        return
    print(
        f"Compiling alphaquilt's kernels into {folder.parent}. This takes about a minute, once.",
        file=sys.stderr,
        flush=True,
    )
    with folder.with_suffix(".lock").open("a") as lock:
        with contextlib.suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.is_dir():
            _compile_into(folder)


def _compile_into(folder: Path) -> None:
    draft = Path(tempfile.mkdtemp(dir=folder.parent, prefix="draft-"))
    try:
        # A new process, since one that has already used a kernel would not compile it again.
        search_path = os.pathsep.join([str(_PACKAGE.parent), *filter(None, sys.path)])
        result = subprocess.run(
            [sys.executable, "-P", "-m", "alphaquilt.cli.precompile"],
            env=os.environ | {BUILDING: str(draft), "PYTHONPATH": search_path},
            capture_output=True,
            text=True,
        )
        if result.returncode:
            raise AlphaquiltError(
                f"The kernels could not be compiled into {folder.parent}. If it is full, set "
                f"ALPHAQUILT_CACHE to another folder.\n{result.stderr}"
            )
        draft.chmod(0o755)
        try:
            draft.rename(folder)
        except OSError:
            if not folder.is_dir():
                raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)
