"""The surrogate graphs themselves: lazily in Python, or written to a folder by Dask."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pfds_dist.api.identity import describe
from pfds_dist.api.persistence import persist, run_missing
from pfds_dist.api.running import read_aloud
from pfds_dist.cluster.executor import Executor
from pfds_dist.cluster.threads import machine_cores
from pfds_dist.ensembles.ensemble import Problem
from pfds_dist.ensembles.rewiring import REWIRING
from pfds_dist.errors import StoreError
from pfds_dist.network.graph import Network, digest, node_modes, text_labels
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.options import picked
from pfds_dist.plan.context import NETWORK, Context, pack_network
from pfds_dist.plan.exports import WriteSurrogates, check_room, pair_shape
from pfds_dist.plan.limits import check_kept, check_links, memory_needed
from pfds_dist.plan.request import Request, facts_of
from pfds_dist.plan.settings import Settings, differences
from pfds_dist.plan.tasks import pilot_task, read_pace
from pfds_dist.readers.read_options import Nature
from pfds_dist.sampling.constraints import LINKS, Rules
from pfds_dist.sampling.pilot import Pace
from pfds_dist.statistics.strengths import errors_of, summarised, verdict
from pfds_dist.store.encoding import to_parquet
from pfds_dist.store.folder import Folder
from pfds_dist.store.lease import leased
from pfds_dist.store.parts import Parts
from pfds_dist.store.record import (
    SURROGATES,
    SURROGATES_FORMAT,
    json_bytes,
    json_checksum,
    parse_object,
    surrogates_id,
)

log = logging.getLogger("pfds_dist")


def sampling_request(given: Mapping[str, Any]) -> Request:
    """A request for chains alone."""
    return Request.of(
        {**picked(Settings, given, "sample"), "models": [REWIRING.name], "statistics": []}
    )


def surrogates(
    graph: Any,
    samples: int,
    *,
    seed: int | None = None,
    directed: bool | None = None,
    degrees: bool = False,
    two_mode: bool | None = None,
    transpose: bool = False,
    largest_component: bool = False,
    weighted: bool | None = None,
    attributes: Any = None,
    group: str | None = None,
    keep: Sequence[str] | str | None = None,
    burn_in: float | None = None,
    gap: float | None = None,
    chains: int | str | None = None,
) -> Iterator[Network]:
    """Uniformly random graphs with the degrees, labels and isolated nodes of `graph`, one by one.

    The arguments are those of `run`. With the same ones, surrogate i is the graph that `run`
    measures as sample i.

    >>> [network.n_links for network in surrogates("example:karate", 3, seed=1)]
    [78, 78, 78]
    """
    given = dict(locals())
    request, network = sampling_request(given), read_aloud(graph, **picked(Nature, given))
    check_links(network)
    settings = request.on_cores(machine_cores()).settings(facts_of(network))
    check_kept(network, settings)

    def generate() -> Iterator[Network]:
        problem = Problem(RankedNetwork(network), settings)
        schedule = REWIRING.schedule(
            problem,
            _told(REWIRING.prepare(problem, lambda *_: None, {}), network.kind, settings.keep),
        )
        watching = Rules.of(settings.keep).fitted
        for drawn in schedule.networks(problem.ranked, settings.samples):
            if watching and _is_unfit(errors_of(problem.ranked, drawn)[:, None]):
                watching = False
            yield drawn

    return generate()


def _is_unfit(errors: np.ndarray) -> bool:
    """Whether the errors of the strengths are large, which is then logged."""
    level, text = verdict(summarised(errors))
    if level == "warning":
        log.warning("%s", text)
    return level == "warning"


def _told(pace: dict[str, Any], kind: Kind, keep: Sequence[str]) -> dict[str, Any]:
    if Pace(**pace).unique:
        if not keep:
            log.warning("%s, so every surrogate has the same links.", kind.unique)
        elif LINKS.name not in keep:
            log.warning("No other graph keeps all this, so every surrogate has the same links.")
    elif not pace["settled"]:
        log.warning("The chain moves too slowly to show that it mixes; give a larger gap.")
    return pace


def _settings(
    network: Network, request: Request, about: dict[str, Any], folder: Folder
) -> Settings:
    """The settings for a new folder, or for one that holds the same surrogates."""
    if not folder.contents():
        return request.settings(facts_of(network))
    record = parse_object(folder.read(SURROGATES))
    if any(record.get(key) != value for key, value in about.items()):
        raise StoreError(f"{folder} holds other files or other surrogates; choose a new folder")
    stored = Settings.from_json(record["settings"])
    if found := differences(stored, request.settings(facts_of(network), stored)):
        raise StoreError(f"{folder} holds other surrogates: {'; '.join(found)}")
    return stored


def write_surrogates(
    network: Network, request: Request, format: str, folder: Folder, executor: Executor
) -> Settings:
    """One task for each chain. Calling it again resumes."""
    check_links(network)
    about = {
        "format": SURROGATES_FORMAT,
        "format_version": 1,
        "files": format,
        "network": digest(network),
    }
    if asked := describe(network).get("annotations"):
        about["network"] = json_checksum([about["network"], asked])
    settings = _settings(network, request, about, folder)
    check_kept(network, settings)
    labels = text_labels(network)
    per_link = 5 if format == "parquet" else 2 * (labels.nbytes / len(labels) - 7)
    per_link += 0 if network.weights is None else 8 if format == "parquet" else 20
    each = 2 * math.prod(pair_shape(network)) if format == "matrix" else network.n_links * per_link
    if not folder.contents():
        check_room(folder, settings.samples * each, "this ensemble")
    context = Context(Parts(folder, ""), settings)
    ranked = context.cached(NETWORK, lambda: RankedNetwork(network))
    executor.admit(memory_needed(context))
    with leased(folder, executor.facts) as lease:
        executor.check_store(lease)
        request = request.on_cores(executor.cores(settled=request.counts_workers))
        settings = _settings(network, request, about, folder)
        record = {**about, "settings": settings.to_json()}
        context = replace(context, parts=Parts(folder, surrogates_id(record)), settings=settings)
        context.cached(NETWORK, lambda: ranked)
        folder.write(SURROGATES, json_bytes({**record, "complete": False}))
        nodes = pd.DataFrame({"label": labels.to_pandas(), "degree": network.degrees})
        nodes = nodes.assign(mode=node_modes(network)) if network.two_mode else nodes
        folder.write("nodes.parquet", to_parquet(nodes))
        pace = persist(executor, context.parts, lambda: _write_chains(context, format, executor))
        record |= {"burn_in": pace["burn_in"], "gap": pace["gap"], "complete": True}
        record |= {name: pace[name] for name in ("window", "strengths") if name in pace}
        folder.write(SURROGATES, json_bytes(record))
        folder.sweep()
    return settings


def _write_chains(context: Context, format: str, executor: Executor) -> dict[str, Any]:
    parts = context.parts
    if not parts.has(NETWORK):
        parts.write(NETWORK, pack_network(context.ranked.network))
    run_missing(executor, context, [pilot_task(context, REWIRING)], "preparing")
    pace = _told(read_pace(context, REWIRING), context.ranked.kind, context.settings.keep)
    schedule = REWIRING.schedule(context.problem, pace)
    tasks = [
        WriteSurrogates(
            name=f"files-{i}",
            cost=count,
            samples=count,
            model=REWIRING.name,
            pace=pace,
            stream=i,
            stop=count,
            schedule=schedule,
            format=format,
        )
        for i, count in enumerate(schedule.lengths(context.settings.samples))
    ]
    present = {
        *parts.folder.names(),
        *(f"edges.parquet/{n}" for n in parts.folder.names("edges.parquet")),
    }
    for task in tasks:
        done = parts.read(task.name) or parts.read_draft(task.name)
        if done and not present.issuperset(done["files"].to_pylist()):
            parts.delete(task.name, ".json", ".arrow", ".draft")
    parts.write_plan([task.name for task in tasks])
    run_missing(executor, context, tasks, "sampling")
    if Rules.of(context.settings.keep).fitted:
        errors = np.concatenate([parts.require(task.name)["errors"] for task in tasks]).T
        _is_unfit(errors)
        return pace | {"strengths": summarised(errors)}
    return pace
