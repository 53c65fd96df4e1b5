"""What every task of a run is given. It is small: the network itself is read from the store."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import cloudpickle
import numpy as np

from pfds_dist.ensembles.ensemble import Ensemble, Problem
from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.ensembles.sampled import Sampled
from pfds_dist.ensembles.summed import Summed
from pfds_dist.network.attributes import stored_values
from pfds_dist.network.graph import (
    Network,
    annotations_of,
    shape_of,
    stored_labels,
    with_annotations,
)
from pfds_dist.network.kinds.registry import switches_of
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.plan.settings import Settings
from pfds_dist.sampling.weights import Dealer, dealer_for
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.custom import CustomStatistic
from pfds_dist.statistics.listing import Listing
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.statistics.statistic import Statistic
from pfds_dist.store.parts import Arrays, Parts

NETWORK = "network"
_ANNOTATION, _ATTRIBUTE = "annotation/", "attribute/"
T = TypeVar("T")


class Heed(Protocol):
    """Tasks call this often, with the share of their work done. It raises if they should stop.

    Where a task could be taken up again, it also passes a function that makes its draft.
    """

    def __call__(
        self, done: float | None = None, draft: Callable[[], Arrays] | None = None
    ) -> None: ...


class Registered:
    """Carries models and statistics from outside this package to a process that lacks them."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _register, (cloudpickle.dumps((ENSEMBLES.added(), STATISTICS.added())),)


def _register(packed: bytes) -> Registered:
    models, statistics = cloudpickle.loads(packed)
    ENSEMBLES.register(*models)
    STATISTICS.register(*statistics)
    return Registered()


class _Cache:
    """A few large values, each made once however many threads ask."""

    def __init__(self) -> None:
        self._values: dict[tuple[str, str], Any] = {}
        self._lock = threading.RLock()

    def get(self, key: tuple[str, str], make: Callable[[], T]) -> T:
        with self._lock:
            self._values[key] = self._values.pop(key) if key in self._values else make()
            while len(self._values) > 6:
                del self._values[next(iter(self._values))]
            return self._values[key]


_WORKER_CACHE = _Cache()


@dataclass(frozen=True)
class Context:
    """The store, the settings and the user's functions."""

    parts: Parts
    settings: Settings
    custom: tuple[CustomStatistic, ...] = ()
    cache: _Cache | None = field(default_factory=_Cache, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        # Tasks on a worker share that process's cache.
        return {**vars(self), "cache": None, "registered": Registered()}

    def __dask_tokenize__(self) -> tuple[str, str]:
        return self.parts.run, self.parts.folder.url

    def cached(self, name: str, make: Callable[[], T]) -> T:
        """A value of this run that is worth keeping between tasks."""
        return (self.cache or _WORKER_CACHE).get((self.parts.run, name), make)

    @property
    def ranked(self) -> RankedNetwork:
        """The network."""
        return self.cached(
            NETWORK, lambda: RankedNetwork(unpack_network(self.parts.require(NETWORK)))
        )

    @property
    def problem(self) -> Problem:
        """What the models are given."""
        return Problem(self.ranked, self.settings)

    @property
    def models(self) -> list[Ensemble]:
        """The run's models."""
        return [ENSEMBLES[name] for name in self.settings.models]

    def model(self, name: str) -> Any:
        """The model that a task names."""
        return ENSEMBLES[name]

    @property
    def sampled(self) -> list[Sampled]:
        """Those that draw graphs."""
        return [model for model in self.models if isinstance(model, Sampled)]

    @property
    def summed(self) -> list[Summed]:
        """Those that need no samples."""
        return [model for model in self.models if isinstance(model, Summed)]

    @property
    def statistics(self) -> list[Statistic]:
        """The run's statistics, without the user's functions."""
        return [STATISTICS[name].of(self.ranked.kind) for name in self.settings.statistics]

    @property
    def listings(self) -> dict[str, Listing]:
        """Those of them whose tables are written in pieces."""
        return {s.name: s.listing for s in self.statistics if s.listing}

    @property
    def bins(self) -> Bins:
        """The bins of the correlation profile."""
        return Bins.for_classes(self.ranked.classes, self.settings.bins)

    def workspace(self, heed: Heed) -> Workspace:
        """Room for one task to measure graphs."""
        return Workspace(self.ranked, self.bins, heed)

    def dealer(self, heed: Callable[[], None]) -> Dealer | None:
        """What gives surrogates their weights, if the network has any."""
        return dealer_for(self.ranked, self.settings.seed, self.settings.keep, heed)

    def measure(self, batch: Batch, *, custom: bool = True) -> dict[str, np.ndarray]:
        """Every statistic of the run, for each graph of the batch."""
        measures = [s.measure for s in self.statistics] + [c.measure for c in self.custom if custom]
        return {name: values for measure in measures for name, values in measure(batch).items()}


def pack_network(network: Network) -> Arrays:
    """A network as a part."""
    labels = stored_labels(network)
    arrays = {"edges": network.edges, "nodes": network.n_nodes, **switches_of(network.kind)}
    arrays |= {"n_rows": network.n_rows} if network.two_mode else {}
    arrays |= {_ANNOTATION + name: values for name, values in annotations_of(network).items()}
    arrays |= {_ATTRIBUTE + name: stored_values(v) for name, v in network.attributes.items()}
    arrays |= {} if network.weights is None else {"weights": network.weights}
    return arrays if labels is None else {**arrays, "labels": labels}


def unpack_network(arrays: Arrays) -> Network:
    """The network in a part."""
    found, attributes = (
        {name.removeprefix(start): v for name, v in arrays.items() if name.startswith(start)}
        for start in (_ANNOTATION, _ATTRIBUTE)
    )
    network = Network(
        arrays["edges"],
        labels=arrays.get("labels"),
        nodes=int(arrays["nodes"]),
        weights=arrays.get("weights"),
        attributes={name: values.to_pylist() for name, values in attributes.items()},
        **shape_of(arrays),
    )
    return with_annotations(network, found)
