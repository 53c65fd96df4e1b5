"""What the measurements share: the networks, clocks, and processes whose memory is watched."""

import functools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pfds_dist as pfds

FILES = {"E. coli": "ecoli_butland2005.edges", "AS": "as-22july06.edges", "WWW": "NDwww.zip"}
LARGE = "11M links"


def data_folder() -> Path:
    """Where the real networks are."""
    if not os.environ.get("PFDS_DATA"):
        sys.exit("set PFDS_DATA to the folder of real networks")
    return Path(os.environ["PFDS_DATA"])


@dataclass(frozen=True)
class Bench:
    """With `smoke`, everything is tiny, and the figures mean nothing."""

    smoke: bool

    def size(self, full: int, tiny: int = 4) -> int:
        """A count, by whether this is a smoke test."""
        return tiny if self.smoke else full

    def address(self, name: str) -> str:
        """What to read for a network."""
        if self.smoke or name == LARGE:
            return f"generate:powerlaw,links={self.size(11_000_000, 1000)},seed=1"
        return str(data_folder() / FILES[name])

    def network(self, name: str, directed: bool = False) -> pfds.Network:
        """A network by name."""
        return _read(self.address(name), directed)


@functools.lru_cache(maxsize=4)
def _read(address: str, directed: bool) -> pfds.Network:
    return pfds.read_network(address, directed=directed)


def seconds(call: Callable[[], Any]) -> float:
    """The wall time of one call."""
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def in_turns(calls: dict[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """The median result of each. They take turns, so a busy moment hits them alike."""
    results = [{name: call() for name, call in calls.items()} for _ in range(rounds)]
    return {name: statistics.median(result[name] for result in results) for name in calls}


@dataclass(frozen=True)
class Usage:
    """Of one process. Its children count in `cpu_seconds` only."""

    seconds: float
    cpu_seconds: float
    peak: float
    output: str


def python(code: str, *arguments: Any) -> Usage:
    """Run code in a new interpreter. Its peak memory is read from Linux's /proc."""
    report = "print([l.split()[1] for l in open('/proc/self/status') if 'VmHWM' in l][0])"
    program = f"import atexit\natexit.register(lambda: {report})\n{code}"
    start, used = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)], capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    output, _, peak = done.stdout.strip().rpartition("\n")
    return Usage(
        time.perf_counter() - start, sum(os.times()[2:4]) - used, 1024 * float(peak), output
    )


def command(*arguments: Any, home: str = ".") -> Usage:
    """`pfds run` of the checkout `home` into a new folder, as a whole process."""
    code = f"import sys; sys.path.insert(0, {home!r}); from pfds_dist.cli import main; main()"
    with tempfile.TemporaryDirectory() as folder:
        return python(code, "run", *arguments, "-o", folder, "--seed", 1)
