"""Job files: one TOML file that says what to read, what to compute, and where."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pfds_dist.addresses import filesystem, local_path, redacted
from pfds_dist.api.job_file import NO_FILE, job_path, load_job
from pfds_dist.cluster.description import CLUSTER_KEYS, Cluster
from pfds_dist.errors import InputError, unknown_name
from pfds_dist.network.graph import Network
from pfds_dist.options import checked, declared, picked
from pfds_dist.plan.request import Request
from pfds_dist.plan.settings import Output, Settings
from pfds_dist.readers.read_options import FILES, READ_OPTIONS, Nature, ReadOptions, Selection
from pfds_dist.readers.reading import file_members, read_network
from pfds_dist.readers.selection import select
from pfds_dist.store.folder import Folder

_ALL = "*"
_TABLES = ("read", "storage", "cluster")
_KEYS = (
    "input",
    "store",
    *declared(Settings),
    *declared(Nature),
    *declared(Selection),
    *declared(Output),
    *_TABLES,
)
_WHERE = ("kind", "scheduler", "scheduler_file")
_PATH_KEYS = ("scheduler_file", "tls_ca_file", "tls_cert", "tls_key")


@dataclass(frozen=True)
class Job:
    """A job, checked as far as it can be without reading its networks."""

    inputs: tuple[str, ...]
    is_cohort: bool
    """It lists networks or a pattern, so each network gets a folder of its own in the store."""
    store: Folder | None
    request: Request
    reading: Mapping[str, Any]
    cluster: Cluster
    csv: bool = False
    selection: Mapping[str, Any] = field(default_factory=dict)
    members: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For an input that is one of several networks in a file: the file, and its name there."""

    @classmethod
    def of(cls, target: str, options: Mapping[str, Any]) -> Job:
        """The job of a job file or of a single network. `options` override the file."""
        given = {name: value for name, value in options.items() if value is not None}
        if not target.lower().endswith(".toml"):
            return cls._built({"input": target}, given, None)
        content, home = load_job(target), os.path.dirname(target)
        try:
            return cls._built(_resolved(content, home), given, os.path.abspath(home))
        except InputError as error:
            raise InputError(f"{target}: {error}") from None

    @classmethod
    def _built(cls, content: Mapping[str, Any], given: Mapping[str, Any], home: str | None) -> Job:
        def section(names: tuple[str, ...], values: Mapping[str, Any]) -> dict[str, Any]:
            return {**values, **{name: given[name] for name in names if name in given}}

        top = section(_KEYS, content)
        read, storage = section(READ_OPTIONS, content.get("read", {})), content.get("storage")
        ReadOptions.of(read, bool(top.get("weighted")))
        cluster = dict(content.get("cluster", {}))
        if given.keys() & set(_WHERE):  # the options name another cluster than the file does
            cluster = {k: v for k, v in cluster.items() if k == "wait" or k.startswith("tls_")}
        names = top["input"] if isinstance(top["input"], list) else [top["input"]]
        matches = [_matches(name, storage) if home else None for name in names]
        inputs = [
            path for name, found in zip(names, matches, strict=True) for path in found or [name]
        ]
        read |= checked(Nature, picked(Nature, top))
        read |= {"storage_options": storage}
        members: dict[str, tuple[str, str]] = {}
        expanded = [name for path in inputs for name in _members(path, read, members, bool(home))]
        read = {name: value for name, value in read.items() if (name, value) != ("member", _ALL)}
        where = Cluster.of(section(CLUSTER_KEYS, cluster))
        store = Folder(top["store"], storage) if "store" in top else None
        if store:  # without --wait, a store that never answered is more likely a wrong address
            store.patience = where.wait or 0.0
        return cls(
            inputs=tuple(dict.fromkeys(expanded)),
            is_cohort=isinstance(top["input"], list) or any(matches) or bool(members),
            store=store,
            request=Request.of(top, home),
            reading=read,
            cluster=where,
            csv=checked(Output, picked(Output, top)).get("csv", False),
            selection=checked(Selection, picked(Selection, top)),
            members=members,
        )

    def read(self, address: str) -> Network:
        """One of the job's networks."""
        network = read_network(address, **self.reading)
        return select(network, self.selection, self.reading["storage_options"])

    def only(self, source: str) -> tuple[Job, str]:
        """The job as it is for one of its inputs, and the address to read."""
        address, member = self.members.get(source, (source, self.reading.get("member")))
        return replace(
            self, inputs=(), members={}, reading={**self.reading, "member": member}
        ), address


def _members(
    path: str, read: dict[str, Any], members: dict[str, tuple[str, str]], filed: bool
) -> list[str]:
    """An input for each network in the file if all are asked for. A job file asks for a stack's."""
    every = read.get("member") == _ALL
    stack = filed and "member" not in read and path.lower().endswith((".mat", ".npy", ".npz"))
    choice = file_members(path, read) if every or stack else None
    if choice is None or not (every or choice.stack):
        return [path]
    found = {f"{path}#{name}": (path, name) for name in choice.members}
    members |= found
    return list(found)


def _resolved(content: dict[str, Any], home: str) -> dict[str, Any]:
    """With its keys checked, and its paths made independent of the current folder."""
    content = {key.replace("-", "_"): value for key, value in content.items()}
    for key, value in content.items():
        for table, keys in (("read", READ_OPTIONS), ("cluster", CLUSTER_KEYS)):
            if key in keys:
                raise InputError(f"the key {key} belongs under [{table}]")
        if key not in _KEYS:
            raise InputError(unknown_name("key", key, _KEYS))
        if key in _TABLES and not isinstance(value, dict):
            raise InputError(f"{key} must be a table: write [{key}] above its keys")
    names = content.get("input")
    if not names:
        raise InputError("the key input is missing; it names a network, or a list of them")
    content["input"] = (
        [job_path(n, home) for n in names] if isinstance(names, list) else job_path(names, home)
    )
    content |= {key: job_path(content[key], home) for key in ("store", *FILES) if key in content}
    cluster = {key.replace("-", "_"): value for key, value in content.get("cluster", {}).items()}
    if misplaced := [key for key in (*cluster, *content.get("read", ())) if key in _KEYS]:
        raise InputError(f"the key {misplaced[0]} belongs at the top, above the first [table]")
    return content | {
        "cluster": {k: job_path(v, home) if k in _PATH_KEYS else v for k, v in cluster.items()}
    }


def _matches(name: str, storage: Mapping[str, Any] | None) -> list[str] | None:
    """The files that a pattern matches; None if it is no pattern."""
    if (
        name.startswith((*NO_FILE, "http:", "https:"))
        or not re.search(r"[*?]", name)
        or os.path.exists(name)
    ):
        return None
    if local_path(name):
        # Brackets are common in folder names and rare in patterns, so they stand for themselves.
        found = [
            p for p in glob.glob(name.replace("[", "[[]"), recursive=True) if os.path.isfile(p)
        ]
    else:
        remote, key = filesystem(name, storage)
        try:
            found = [remote.unstrip_protocol(path) for path in remote.glob(key)]
        except Exception as error:  # remote stores raise their own kinds
            raise InputError(redacted(f"cannot list {name}: {error}", storage)) from None
    if not found:
        raise InputError(f"no file matches {redacted(name)}")
    return sorted(found)
