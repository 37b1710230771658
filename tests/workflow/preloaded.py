"""Runs forked from a process that has imported the workflow, which is half of a small run."""

import atexit
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("snakemake.cli", "snakemake.report.html_reporter", "smart_open", "llvmlite.binding"),
        *("alphaquilt.workflow.rules", "alphaquilt.report.text.summary"),
    ]
)


def run_preloaded(arguments, folder, env, timeout):
    """As `subprocess.run` of `python -m` or `python -c`, with all that it prints in `stdout`."""
    with tempfile.NamedTemporaryFile("r") as output:
        process = _FORKS.Process(target=_main, args=(arguments, folder, env, output.name))
        process.start()
        process.join(timeout)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout, output.read())
        return subprocess.CompletedProcess(arguments, process.exitcode, output.read())


def _main(arguments, folder, env, output):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (1, 2):
        os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), stream)
    _, how, *sys.argv = map(str, arguments)
    try:
        if how == "-m":
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
        else:
            exec(sys.argv[0], {})
    finally:
        atexit._run_exitfuncs()
