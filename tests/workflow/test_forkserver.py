"""The fork server hides its own faults, so nothing else would tell that it has stopped helping."""

import sys

from workflow.harness import execute


def test_it_loads_the_libraries_and_the_kernels(tmp_path):
    program = (
        "import sys; from alphaquilt.workflow.forkserver import _LATER, _LIBRARIES;"
        "from alphaquilt.workflow.forkserver import _load, _load_kernels;"
        "names = *_LIBRARIES, *_LATER; _load(*names);"
        "assert {f'alphaquilt.{name}' for name in names} <= sys.modules.keys();"
        "assert _load_kernels(2) and 'alphaquilt.algebra.dual' in sys.modules;"
        "assert _load_kernels(3) and 'alphaquilt.engines.gluing.zone' in sys.modules"
    )
    execute([sys.executable, "-c", program], tmp_path)
