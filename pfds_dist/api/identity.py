"""Whether a stored run is the one that is asked for."""

from collections.abc import Mapping
from dataclasses import asdict

import pyarrow as pa

from pfds_dist.errors import StoreError
from pfds_dist.network.graph import Network, annotations_of, digest
from pfds_dist.network.kinds.registry import kind_of, switches_of
from pfds_dist.sampling.constraints import has_strata
from pfds_dist.store.folder import Folder
from pfds_dist.store.record import Record, checksum, json_checksum


def check_same_run(folder: Folder, found: list[str]) -> None:
    """Refuse to continue in a folder whose run has these differences from the one asked for."""
    if found:
        raise StoreError(f"{folder} holds another run: {'; '.join(found)}. Choose another output.")


def run_differences(record: Record, network: Record, functions: Mapping[str, str]) -> list[str]:
    """How a stored run's network and functions differ from these, in words."""

    def shown(about: Record) -> str:
        kind = "degrees only" if about["degrees_only"] else kind_of(about).name
        size = f"{about['nodes']:,} nodes, {about['links']:,} links"
        return f"{size}, {kind}, digest {about['digest'][:8]}"

    found = []
    if any(record["network"][key] != network[key] for key in ("digest", "degrees_only")):
        found.append(f"the network is ({shown(record['network'])}) there, not ({shown(network)})")
    compared = {
        "the function of statistic {}": (record["functions"], functions),
        "the option {}": (record["network"].get("annotations", {}), network.get("annotations", {})),
    }
    for what, (stored, asked) in compared.items():
        for name in sorted(stored.keys() | asked.keys()):
            if (old := stored.get(name)) != (new := asked.get(name)):
                how = "has changed" if old and new else "is missing here" if old else "is new"
                found.append(f"{what.format(name)} {how}")
    return found


def describe(network: Network) -> Record:
    """The record's entry for a network."""
    reading = {
        k: list(v) if isinstance(v, tuple) else v for k, v in asdict(network.reading).items()
    }
    reading["first_links"] = list(map(list, reading["first_links"]))
    reading["options"] = dict(network.reading.options)
    asked: dict[str, str] = {}
    for name, values in sorted(annotations_of(network).items()):
        option, text = name.partition("/")[0], isinstance(values, pa.Array)
        own = values.to_pylist() if text else checksum(values.astype("<i8").tobytes())
        asked[option] = json_checksum([asked.get(option), own])
    return {
        "digest": digest(network),
        "nodes": network.n_nodes,
        "links": network.n_links,
        **switches_of(network.kind),
        **({"n_rows": network.n_rows, "n_columns": network.n_columns} if network.two_mode else {}),
        **({"annotations": asked} if asked else {}),
        **({"weighted": True} if network.weights is not None else {}),
        **({"strata": True} if has_strata(network) else {}),
        "max_degree": int(network.degrees.max()),
        **reading,
    }
