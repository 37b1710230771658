"""The command that Snakemake runs for each job: client.py SERVER, then the job's arguments.

It imports little, as a run has many.
"""

import marshal
import os
import signal
import socket
import sys

NO_SERVER = "-"
_LENGTH_BYTES = 4


def main(server: str, arguments: list[str]) -> None:
    """Have the fork server do the job, or else do it here. Exits with its status."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    status = _hand_over(server, arguments)
    if status is None:
        # A conda environment has the dependencies, but not the package.
        sys.path.append(__file__.rsplit("/", 3)[0])
        from alphaquilt.workflow.job import run_job

        status = run_job(arguments)
    # MPICH signs off at exit, and without that its launcher may kill the other ranks.
    if "mpi4py.MPI" in sys.modules:
        sys.exit(status)
    # Every file is closed by now, and taking the interpreter down would cost 0.3 s with Numba.
    os._exit(status)


def _hand_over(address: str, arguments: list[str]) -> int | None:
    """The job's exit status, or None if no server took it."""
    if address == NO_SERVER:
        return None
    variables = {name: text for name, text in os.environ.items() if name.startswith("ALPHAQUILT_")}
    message = marshal.dumps((os.getcwd(), variables, arguments))  # noqa: PTH109
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(address)
            connection.sendall(len(message).to_bytes(_LENGTH_BYTES) + message)
            status = connection.recv(1)
    except OSError:
        return None
    if not status:
        print("Error: the job was killed. If memory ran out, use more zones.", file=sys.stderr)
    return status[0] if status else 1


def received(connection: socket.socket) -> tuple[str, dict[str, str], list[str]]:
    """What was handed over: the working folder, our variables and the job's arguments."""
    stream = connection.makefile("rb")
    return marshal.loads(stream.read(int.from_bytes(stream.read(_LENGTH_BYTES))))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
