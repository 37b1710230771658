"""The fork server hides its own faults, so nothing else would tell that it has stopped helping."""

import sys

from workflow.harness import execute


def test_it_has_the_kernels_loaded_before_any_job(tmp_path):
    program = (
        "import sys; from alphaquilt.workflow.forkserver import _load_kernels;"
        "assert _load_kernels(2) and 'alphaquilt.algebra.dual' in sys.modules;"
        "assert _load_kernels(3) and 'alphaquilt.gluing.zone' in sys.modules"
    )
    execute([sys.executable, "-c", program], tmp_path)
