"""A scheduler and workers as real processes on loopback."""

import contextlib
import sys

from tests.processes import free_port, is_listening, started, wait_for

LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard")


@contextlib.contextmanager
def scheduler(*more, protocol="tcp"):
    port = free_port()
    command = [
        sys.executable,
        "-m",
        "distributed.cli.dask_scheduler",
        "--port",
        port,
        "--protocol",
        protocol,
    ]
    with started([*command, *LOOPBACK, *more]) as process:
        wait_for(lambda: is_listening(port))
        yield f"{protocol}://127.0.0.1:{port}", process


def worker(address, *more, **options):
    command = [
        sys.executable,
        "-m",
        "distributed.cli.dask_worker",
        address,
        "--nthreads",
        1,
        "--no-nanny",
    ]
    return started([*command, *LOOPBACK, *more], **options)
