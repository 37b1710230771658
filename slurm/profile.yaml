# snakemake --profile slurm. See docs/cluster.md.
__use_yte__: true
__definitions__:
  - from subprocess import getoutput

executor: slurm

# Set these two if your cluster has no defaults for them.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition

jobs: 256
# Each attempt asks for twice the memory and time of the last.
retries: 2
latency-wait: 60
local-cores: 2

# A zone takes seconds, less than a queue wait, so one job takes 16 zones, so many at a time.
cores: 2

# The plug-in would first look at the queue after 40 s.
slurm-init-seconds-before-status-checks: 3
seconds-between-status-checks: 3
# Without accounting, sacct never learns that a job has ended, and the run would wait for ever.
slurm-status-command: ?"sacct" if "/slurmdbd" in getoutput("scontrol show config") else "squeue"
# The command of a job can exceed the length that sbatch allows.
slurm-pass-command-as-script: true
