"""Doing what a store lacks, again and again, for as long as that gets anywhere."""

import importlib
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from pfds_dist.cluster.executor import Executor, Round, WorkersDiedError
from pfds_dist.plan.context import NETWORK, Context
from pfds_dist.plan.costs import Costs, timing_tasks
from pfds_dist.plan.gathering import total_name
from pfds_dist.plan.limits import check_lifetime
from pfds_dist.plan.listings import judging_tasks, writing_tasks
from pfds_dist.plan.rounds import first_tasks, plan_sampling, sweep
from pfds_dist.plan.segments import MisjudgedError
from pfds_dist.plan.splitting import Split
from pfds_dist.plan.sums import Shard
from pfds_dist.plan.tasks import ReplanError, Task
from pfds_dist.store.parts import MissingPartError, Parts

log = logging.getLogger("pfds_dist")
_FRUITLESS_ROUNDS = 5
_NEEDED_LATER = ("zarr", "xarray", "pyarrow.parquet")


def run_missing(executor: Executor, context: Context, tasks: Sequence[Task], title: str) -> None:
    """Do those tasks that have no sound part."""
    done = context.parts.finished(task.name for task in tasks)
    executor.run(Round(context, [task for task in tasks if task.name not in done]), title)


def write_listings(executor: Executor, context: Context, label: str = "") -> None:
    """The tables that are too long for one task. All samples and sums must be there."""
    if context.listings:
        run_missing(executor, context, judging_tasks(context), f"{label}testing")
        executor.run(Round(context, writing_tasks(context)), f"{label}writing")


def persist(executor: Executor, parts: Parts, attempt: Callable[[], Any]) -> Any:
    """Repeat `attempt` when the workers change or die, or parts are lost."""
    fruitless = 0
    while True:
        before = len(parts.recorded()), executor.progress_count
        try:
            return attempt()
        except ReplanError:
            continue
        except (WorkersDiedError, MissingPartError) as error:
            drafted = isinstance(error, WorkersDiedError) and executor.progress_count > before[1]
            fruitless = 0 if drafted or len(parts.recorded()) > before[0] else fruitless + 1
            if fruitless >= _FRUITLESS_ROUNDS:
                raise
            log.warning("%s; trying again", str(error).partition(";")[0])


class Computation:
    """The two rounds of one run. It remembers what earlier attempts have learnt."""

    def __init__(
        self,
        context: Context,
        executor: Executor,
        label: str = "",
        before_sums: Callable[[], None] | None = None,
    ) -> None:
        """`label` names a network of a cohort, whose idle workers have the others to do.

        With `before_sums`, the analytic sums wait for the other first tasks, and then for that.
        """
        self._before_sums = before_sums
        self._context, self._executor, self._label = context, executor, label
        self._costs: dict[str, Costs] = {}
        self._advised = bool(label)

    def attempt(self) -> bool:
        """Do all that is missing but the network's part. Returns whether samples were."""
        context, executor, parts = self._context, self._executor, self._context.parts
        first, recorded = first_tasks(context), parts.recorded()
        names = [NETWORK, *(task.name for task in first)]
        if not parts.plan():
            parts.write_plan(names)
        totals = {total_name(model, context.settings.samples) for model in context.sampled}
        if not totals <= recorded and not executor.is_inline:
            first += timing_tasks(context)
        if self._before_sums:
            run_missing(
                executor, context, [t for t in first if not isinstance(t, Shard)], "preparing"
            )
            self._before_sums()
        run_missing(executor, context, first, f"{self._label}preparing")
        cores = executor.cores()
        plans = [plan_sampling(context, m, cores, self._costs.get(m.name)) for m in context.sampled]
        parts.write_plan(names + [name for plan in plans for name in plan.parts])
        splits = [plan.split for plan in plans if plan.split]
        for split in splits:
            check_lifetime(split.costs, executor.lifetime)
            self._advise(split)

        def meanwhile() -> None:
            for module in _NEEDED_LATER if sum(s.duration() for s in splits) > 5e9 else ():
                importlib.import_module(module)

        def regret(cores: int) -> bool:
            for split in splits:
                self._advise(replace(split, cores=cores))
            return any(split.gains_from(cores) for split in splits)

        tasks = [task for plan in plans for task in plan.tasks]
        try:
            executor.run(Round(context, tasks, regret, meanwhile), f"{self._label}sampling")
        except MisjudgedError as error:
            self._costs[error.args[0]] = error.args[1]
            raise
        sweep(context)
        write_listings(executor, context, self._label)
        return bool(splits)

    def _advise(self, split: Split) -> None:
        settings, busy = self._context.settings, split.busy_cores
        more = min(split.cores, settings.samples) > max(settings.chains, 1.5 * busy)
        if more and split.course.chained and split.duration() > 5e8 and not self._advised:
            self._advised = True
            log.warning(
                "only about %d of %d cores will be busy, since swapping is the main cost and there "
                "are %d chains. --chains auto would use them all, and draw other samples.",
                round(busy),
                split.cores,
                settings.chains,
            )
