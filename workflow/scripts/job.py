"""What every rule runs: job.py PACKAGE_FOLDER SERVER STEP REQUEST LOG [NUMBER]."""

import sys

# A conda environment has the dependencies, but not the package.
sys.path.append(sys.argv[1])

from alphaquilt.workflow.client import main

main(sys.argv[2], sys.argv[3:])
