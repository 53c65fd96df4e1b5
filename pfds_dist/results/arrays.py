"""`arrays.zarr`: the network, its degree classes, and each model's tables by pair of classes."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from pfds_dist.network.attributes import stored_values
from pfds_dist.network.graph import Network, annotations_of, stored_labels, text_labels
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.store.encoding import ARRAYS, ZarrWriter

_PAIR = ("class1", "class2")
_TABLES = ("link_likelihood", "link_likelihood_se", "counts", "counts_sd")


def attribute_table(network: Network) -> pa.Table:
    """Each node's label, and then its attributes."""
    key = "node" + "_" * max(
        (len(n) - 3 for n in network.attributes if n.rstrip("_") == "node"), default=0
    )
    values = {name: stored_values(column) for name, column in network.attributes.items()}
    return pa.table({key: text_labels(network), **values})


class ArrayWriter:
    """Takes one model at a time, so that only one model's tables are unpacked at once."""

    def __init__(self, ranked: RankedNetwork, models: list[str], observed: bool) -> None:
        self._zarr, self._models = ZarrWriter(), models
        network, classes, add = ranked.network, ranked.classes, self._zarr.add
        labels = stored_labels(network)
        add("edges", ("link", "end"), network.edges)
        add(
            "labels",
            ("node",),
            np.arange(network.n_nodes) if labels is None else labels.to_numpy(False),
        )
        if network.weights is not None:
            add("weights", ("link",), network.weights)
        if "group" in (asked := annotations_of(network)):
            add("node_group", ("node",), asked["group"])
        add("node_class", ("node",), ranked.class_of_node.astype(np.int32))
        add("class_size", ("degree_class",), classes.size)
        for name in dict.fromkeys(["degree", *classes.kind.distributions.values()]):
            add(name, ("degree_class",), getattr(classes, name))
        if observed:
            add("observed_counts", _PAIR, ranked.class_counts())
        add("model", ("model",), np.array(models, object))
        shape = (len(models), len(classes), len(classes))
        self._tables = {
            name: self._zarr.create(name, ("model", *_PAIR), shape, float) for name in _TABLES
        }

    def add(self, model: str, tables: Mapping[str, np.ndarray]) -> None:
        """One model's tables by pair of classes."""
        for name, values in tables.items():
            self._tables[name][self._models.index(model)] = values

    def files(self) -> dict[str, bytes]:
        """The finished files, by their names in the result."""
        return {f"{ARRAYS}/{key}": data for key, data in self._zarr.drain(last=True).items()}
