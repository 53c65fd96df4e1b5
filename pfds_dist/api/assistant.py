"""A second process for a command's first seconds and its last, when other cores would be idle.

Compiling, importing and drawing all hold Python's lock, so threads cannot share them. The assistant
compiles the analytic kernels if none are kept yet, imports the drawing code while the run computes,
and then draws the figures together with a fork of itself. The command need not import Matplotlib.
Nothing depends on the assistant: what it does not deliver is done without it.
"""

import contextlib
import importlib
import logging
import mmap
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from pfds_dist.api.job import Job
from pfds_dist.api.result import open_result
from pfds_dist.cluster.threads import machine_cores
from pfds_dist.compiled.cache import has_kernels
from pfds_dist.ensembles.ensemble import Problem
from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.ensembles.summed import LINK, Summed, link_table
from pfds_dist.estimates.moments import Moments
from pfds_dist.network.graph import Network
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.report.page import Drawn, drawn_pictures, rendered
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.statistics.statistic import Picture
from pfds_dist.store.folder import Folder

_LINKS = [(0, 4), (0, 5), (0, 6), (1, 4), (1, 5), (2, 4), (2, 7), (3, 6)]
"""A network of any kind."""
_PATIENCE, _MOST_PICTURES = 120, 256


def _compile(job: Job) -> None:
    """Take the run's sums for a tiny network."""
    settings, read = job.request.settings(job.reading), job.reading
    tiny = Network(
        _LINKS, directed=bool(read.get("directed")), n_rows=4 if read.get("two_mode") else None
    )
    problem = Problem(RankedNetwork(tiny), settings)
    wanted = {name for s in settings.statistics for name in STATISTICS[s].of(tiny.kind).sums}
    for model in map(ENSEMBLES.__getitem__, settings.models):
        if isinstance(model, Summed) and LINK in model.sums:
            every = range(len(problem.classes))
            link = link_table(model.sums[LINK].rows(problem, None, every))
            for total in (model.sums[name] for name in wanted & {*model.sums}):
                total.rows(problem, total.prepare(problem, link) if total.prepare else link, every)
        elif model.draws and any(STATISTICS[name].table for name in settings.statistics):
            (moments := Moments(1)).add(0, np.zeros((1, 1)), np.zeros(1))
            moments.estimate()


def _import_for_both(job: Job) -> None:
    """What the run and the drawing both need."""
    for name in job.request.given.get("models") or ENSEMBLES:
        ENSEMBLES.get(name)
    for module in ("zarr", *["networkx"] * str(job.inputs[0]).startswith("example:")):
        importlib.import_module(module)


def _draw(pipe: Connection) -> None:
    """The figures of the result whose address comes through the pipe, from both ends at once."""
    (ours, twins), taken = multiprocessing.Pipe(), mmap.mmap(-1, _MOST_PICTURES)
    if os.fork() == 0:
        pipe.close()
        ours.close()
        twins.send(drawn_pictures(open_result(twins.recv()), taken, backwards=True))
        return
    twins.close()
    ours.send(address := pipe.recv())
    pipe.send(drawn_pictures(open_result(address), taken, backwards=False) | ours.recv())


def _assist(job: Job, compiling: bool, pipe: Connection, far_end: Connection) -> None:
    far_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    logging.disable()
    for descriptor in range(3):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    with contextlib.suppress(BaseException):
        if compiling:
            with contextlib.suppress(Exception):
                _compile(job)
            pipe.send(None)
        for module in ("xarray", "networkx"):
            importlib.import_module(module)
        rendered(Picture("", "", lambda ax: None), ("svg", "png"))  # which loads the fonts
        _draw(pipe)
    os._exit(0)


class Assistant:
    """The command's end of it."""

    def __init__(self, pipe: Connection, compiling: bool) -> None:
        self._pipe, self.compiling = pipe, compiling

    def _answer(self) -> Any:
        with contextlib.suppress(EOFError, OSError):
            if self._pipe.poll(_PATIENCE):
                return self._pipe.recv()
        self._pipe.close()
        return None

    def finish_compiling(self) -> None:
        """Wait until the kernels that it compiles are kept."""
        if self.compiling:
            self.compiling = False
            self._answer()

    def draw(self, folder: Folder) -> Drawn:
        """The figures of the result in this folder."""
        self.finish_compiling()
        with contextlib.suppress(OSError):
            self._pipe.send(folder.url)
        return self._answer() or {}


@contextlib.contextmanager
def assistant_for(job: Job) -> Iterator[Assistant | None]:
    """One for a run on this machine's threads and disk. It is a fork, made before any thread."""
    local = job.cluster.kind == "threads" and job.store is not None and job.store.path
    if not local or sys.platform != "linux" or min(job.cluster.workers or 2, machine_cores()) < 2:
        yield None
        return
    forking, compiling = multiprocessing.get_context("fork"), not has_kernels("estimates")
    _import_for_both(job)
    ours, theirs = forking.Pipe()
    process = forking.Process(target=_assist, args=(job, compiling, theirs, ours), daemon=True)
    try:
        process.start()
    except OSError:
        yield None
        return
    theirs.close()
    try:
        yield Assistant(ours, compiling)
    finally:
        process.kill()
