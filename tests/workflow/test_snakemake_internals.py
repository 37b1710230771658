"""The private parts of Snakemake that we stand on are as they were when we last read them."""

import ast
import hashlib
import inspect
import pkgutil
import sys
import textwrap

import pytest
import snakemake.api  # noqa: F401  (its modules cannot be imported in just any order)
from workflow.harness import ROOT, execute

# When one fails, read the new code against snakemake_internals.py, and then record its checksum.
# Where there are two, the first is of the oldest Snakemake that we allow.
READ = {
    "snakemake.rules:Rule.set_output": "e030acd6",
    "snakemake.rules:Rule.register_wildcards": "e6034117",
    "snakemake.rules:Rule.expand_output": "3152ab82",
    "snakemake.rules:Rule.get_wildcards": "8842d9b3",
    "snakemake.rules:Rule.is_producer": "aea32367",
    "snakemake.jobs:Job.remove_existing_output": "fb0d38a3",
    "snakemake.jobs:Job.cleanup": "11a4977e",
    "snakemake.workflow:Workflow._prepare_dag": "6450c85f",
    "snakemake.workflow:Workflow.execute": "d5499cde cc61c9dc",
    "snakemake.workflow:Workflow.add_rule": "3162ea14",
    "snakemake.dag:DAG.new_job": "cd9532fe",
    "snakemake.dag:DAG.update_needrun": "1fa06d46",
    "snakemake.scheduling.job_scheduler:JobScheduler.schedule": "8cc53128 7ed12681",
    "snakemake.spawn_jobs:SpawnedJobArgsFactory.general_args": "5ca6f6a7",
    "snakemake.settings.types:ResourceSettings": "9b906725",
    "snakemake.cli:main": "564f90e5",
    "snakemake_interface_executor_plugins.executors.remote:RemoteExecutor.sleep": "69531472",
    "snakemake_executor_plugin_slurm_jobstep:Executor.run_job": "fe5bdc1d",
}


def checksum(name):
    """Of the code alone, without its comments and layout."""
    found = pkgutil.resolve_name(name)
    tree = ast.parse(textwrap.dedent(inspect.getsource(getattr(found, "fget", found))))
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest()[:8]


@pytest.mark.parametrize("name", READ)
def test_it_is_unchanged(name):
    assert checksum(name) in READ[name].split()


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "del snakemake.jobs.Job.cleanup",
        "snakemake.rules.Rule.expand_output = lambda self, wildcards, more: None",
        "del snakemake.workflow.Workflow.non_local_exec",
    ],
)
def test_a_snakemake_that_lacks_a_part_is_told_in_one_line_before_anything_runs(change, tmp_path):
    program = f"import snakemake.api, snakemake.cli; {change}; snakemake.cli.main()"
    arguments = [sys.executable, "-c", program, "-s", ROOT / "Snakefile", "-c1"]
    last_line = execute(arguments, tmp_path, succeeds=False).splitlines()[-1]
    assert last_line.startswith("Error: Snakemake 9.")
    assert not (tmp_path / "results").exists()
