"""Where compiled kernels are kept, and compiling them once. Importing this does not load Numba.

A cache folder is named after the kernels' source, the compiler and what it compiles for. It is
filled under another name and then renamed, as is each file in it, so any number of jobs can share
it on any file system. The lock only spares them from all compiling at once.
"""

import contextlib
import functools
import hashlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from alphaquilt.errors import AlphaquiltError

_PACKAGE = Path(__file__).parents[1]
_DECORATORS = b"\nfrom alphaquilt.numerics.jit import"
_IMPORT = re.compile(rb"\nfrom alphaquilt\.([\w.]+) import (\([^)]*\)|.*)")
# Numba's settings that change the machine code.
_SETTINGS = (
    *("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE"),
    *("BOUNDSCHECK", "DEBUGINFO"),
)


class KernelFamily(NamedTuple):
    """Kernels that are compiled together, so that nobody waits for those of another."""

    folder: str
    title: str
    precompiler: str  # the module that runs them all
    building: str  # the variable that names the folder being filled, in the process that compiles


COMMON = KernelFamily("kernels", "kernels", "alphaquilt.cli.precompile", "ALPHAQUILT_BUILDING")
GLUING = KernelFamily(
    "gluing",
    "kernels for gluing",
    "alphaquilt.cli.precompile_gluing",
    "ALPHAQUILT_BUILDING_GLUING",
)
# The modules whose kernels only glued clouds need, so that a planar user does not wait for them.
_GLUED = (
    "engines.gluing.",
    "analysis.pores.",
    *(f"analysis.outlines.{name}" for name in ("linking", "clearances", "surfaces", "ring_sizes")),
)


def family_of(name: str) -> KernelFamily:
    """Of a module or a kernel."""
    return GLUING if name.removeprefix("alphaquilt.").startswith(_GLUED) else COMMON


def _sources(family: KernelFamily) -> dict[str, bytes]:
    """The family's modules that import the decorators, and all that they import in turn."""
    start = len(_PACKAGE.parts)
    texts = {
        ".".join(path.parts[start:])[:-3]: path.read_bytes() for path in _PACKAGE.rglob("*.py")
    }
    found: dict[str, bytes] = {}
    pending = [
        module
        for module, text in texts.items()
        if family_of(f"alphaquilt.{module}") is family and _DECORATORS in text
    ]
    while pending:
        if (module := pending.pop()) in texts and module not in found:
            found[module] = texts[module]
            pending += _imports(texts[module])
    return found


def _imports(text: bytes) -> Iterator[str]:
    """Modules, and names within them that may be modules too."""
    for module, names in _IMPORT.findall(text):
        yield module.decode()
        yield from (f"{module.decode()}.{name}" for name in re.findall(r"\w+", names.decode()))


def _target() -> str:
    """What Numba will compile for. The processor counts only as far as no setting replaces it."""
    from llvmlite import binding

    chosen = {name: os.environ.get(f"NUMBA_{name}") for name in _SETTINGS}
    if chosen["CPU_FEATURES"] is None and str(chosen["CPU_NAME"]).lower() != "generic":
        # LLVM cannot tell the features of every processor.
        with contextlib.suppress(RuntimeError):
            chosen["CPU_FEATURES"] = binding.get_host_cpu_features().flatten()
    chosen["CPU_NAME"] = chosen["CPU_NAME"] or binding.get_host_cpu_name()
    return f"{binding.get_process_triple()}{chosen}"


def _key(family: KernelFamily = COMMON) -> str:
    digest = hashlib.sha256((sys.implementation.cache_tag + _target()).encode())
    for _, text in sorted(_sources(family).items()):
        digest.update(text)
    for library in ("numba", "llvmlite"):
        spec = importlib.util.find_spec(library)
        assert spec and spec.origin
        digest.update(Path(spec.origin).with_name("_version.py").read_bytes())
    return f"{family.folder}-{digest.hexdigest()[:20]}"


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("ALPHAQUILT_CACHE"):
        yield Path(chosen).absolute()
    yield Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()) / "alphaquilt"
    if not hasattr(os, "getuid"):
        return
    scratch = Path(tempfile.gettempdir()) / f"alphaquilt-{os.getuid()}"
    with contextlib.suppress(OSError):
        scratch.mkdir(mode=0o700, exist_ok=True)
        # The cache holds code, so a folder that someone else made is not to be trusted.
        if scratch.lstat().st_uid == os.getuid():
            yield scratch


@functools.cache
def cache_folder(family: KernelFamily) -> Path:
    """In the first place that holds these kernels or could."""
    if building := os.environ.get(family.building):
        return Path(building)
    key = _key(family)
    for root in _roots():
        with contextlib.suppress(OSError):
            if not (root / key).is_dir():
                root.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=root).close()
            return root / key
    raise AlphaquiltError(
        "There is nowhere to keep the compiled kernels. Set ALPHAQUILT_CACHE to a writable folder."
    )


def warm_up(family: KernelFamily = COMMON) -> None:
    """Make sure that the kernels are compiled, telling the user if that means a wait."""
    folder = cache_folder(family)
    if folder.is_dir():
        return
    _say(
        f"Compiling alphaquilt's {family.title} into {folder.parent}. "
        "This takes about a minute, once."
    )
    with folder.with_suffix(".lock").open("a") as lock:
        # Windows has no such lock, and nor have some network file systems.
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.is_dir():
            _compile_into(folder, family)


def load(kernel: str, variant: str) -> bytes | None:
    """A kernel's code for some argument types and processor, or None if it must be compiled."""
    family = family_of(kernel)
    warm_up(family)
    try:
        return _file(kernel, variant).read_bytes()
    except OSError:
        if family.building not in os.environ:
            _say(f"Compiling {kernel}, which is not yet in {cache_folder(family)}.")
        return None


def save(kernel: str, variant: str, code: bytes) -> None:
    family = family_of(kernel)
    draft = cache_folder(family) / f"draft-{uuid.uuid4().hex}"
    try:
        draft.write_bytes(code)
        draft.replace(_file(kernel, variant))
    except OSError as error:
        if family.building in os.environ:
            raise
        _say(
            f"It could not be kept ({error.strerror}), so every run will compile it. "
            "Set ALPHAQUILT_CACHE to a writable folder."
        )


def _file(kernel: str, variant: str) -> Path:
    digest = hashlib.sha256(variant.encode()).hexdigest()
    return cache_folder(family_of(kernel)) / f"{kernel}-{digest[:16]}"


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _compile_into(folder: Path, family: KernelFamily) -> None:
    draft = Path(tempfile.mkdtemp(dir=folder.parent, prefix="draft-"))
    try:
        # A new process, since one that has already used a kernel would not compile it again.
        search_path = os.pathsep.join([str(_PACKAGE.parent), *filter(None, sys.path)])
        result = subprocess.run(
            [sys.executable, "-P", "-m", family.precompiler],
            env=os.environ | {family.building: str(draft), "PYTHONPATH": search_path},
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
