"""The command as a real process, and what the tests of faults share."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import xarray as xr

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "pfds_dist"]


def pfds(*arguments, code=0, **options):
    options.setdefault("text", True)
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, timeout=400, **options
    )
    assert done.returncode == code, done.stderr
    return done


def pfds_json(*arguments, **options):
    return json.loads(pfds(*arguments, "--json", **options).stdout)


def refused(*arguments, **options):
    """The one line with which the command refuses."""
    done = pfds(*arguments, code=2, **options)
    errors = [line for line in done.stderr.splitlines() if line.lower().startswith("error")]
    assert "Traceback" not in done.stderr
    assert (len(errors), done.stdout) == (1, "")
    return errors[0]


@contextlib.contextmanager
def started(command, **options):
    """A process that is ended afterwards, with its children."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "text": True, **options}
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        member.kill()


def wait_for(condition, seconds=180, pause=0.01):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def chain_parts(store):
    """When each finished chain task was recorded."""
    return {path.name: os.stat(path).st_mtime_ns for path in Path(store).glob("parts/chain-*.json")}


def assert_same_result(one, other):
    """Opened without this package, and equal to the last bit."""
    names = sorted(path.name for path in Path(one).glob("*.parquet"))
    assert "summary.parquet" in names
    assert names == sorted(path.name for path in Path(other).glob("*.parquet"))
    for name in names:
        pd.testing.assert_frame_equal(
            *(pd.read_parquet(Path(s, name)) for s in (one, other)), check_exact=True
        )
    xr.testing.assert_identical(
        *(xr.open_zarr(Path(s, "arrays.zarr")).load() for s in (one, other))
    )


def snapshot(folder):
    return {str(path): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def flip_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 4
    path.write_bytes(content)
