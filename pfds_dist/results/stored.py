"""A finished result, read back from its files."""

from __future__ import annotations

from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pfds_dist.errors import InputError, StoreError, unknown_name
from pfds_dist.estimates.correlations import correlation_profile, profile_z_score
from pfds_dist.network.graph import Network, Reading, shape_of, with_annotations, with_reading
from pfds_dist.network.kinds.kind import Kind
from pfds_dist.network.kinds.registry import kind_of
from pfds_dist.statistics.registry import STATISTICS
from pfds_dist.store.encoding import ARRAYS, from_parquet, from_zarr, release_memory, table_file
from pfds_dist.store.folder import Folder
from pfds_dist.store.record import Record, read_checked, read_record

if TYPE_CHECKING:
    import xarray as xr


class StoredResult:
    """The tables, arrays and diagnostics in a folder."""

    record: dict[str, Any]
    """The content of `run.json`."""

    def __init__(self, folder: Folder, record: Record, *, keep: bool = False) -> None:
        # Short tables are read now, and the rest when first used, unless the folder is about to go.
        self.record, self._folder = record, folder
        self._files = {
            name: read_checked(folder, record, name)
            for name in self.files
            if keep or (name in record["files"] and name.endswith(".parquet"))
        }

    @property
    def files(self) -> list[str]:
        """The names of its tables' and arrays' files."""
        return [*self.record["files"], *self.record.get("listed", ())]

    def table(self, name: str) -> pd.DataFrame:
        """The table of this name, such as "rich-club"; an empty one if there is none."""
        name = (
            STATISTICS[name].table_name
            if name in self.record["settings"]["statistics"] and name in STATISTICS
            else name
        )
        files = [file for file in self.files if file.partition("/")[0] == table_file(name)]
        return from_parquet(*map(self._read, files)) if files else pd.DataFrame()

    def _read(self, file: str) -> bytes:
        return self._files.get(file) or read_checked(self._folder, self.record, file)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each single-number statistic and model."""
        return self.table("summary")

    @cached_property
    def samples(self) -> pd.DataFrame:
        """One row for each rewired surrogate."""
        table = self.table("samples")
        release_memory()  # Arrow would keep a copy's worth
        return table

    @cached_property
    def knn(self) -> pd.DataFrame:
        """Mean neighbour degree, by degree and model."""
        return self.table("knn")

    @cached_property
    def profile(self) -> pd.DataFrame:
        """The correlation profile, by pair of degree bins and model."""
        return self.table("profile")

    @cached_property
    def rich_club(self) -> pd.DataFrame:
        """The rich-club coefficient, by degree threshold and model."""
        return self.table("rich-club")

    @cached_property
    def significance(self) -> pd.DataFrame:
        """The significance profile of `motifs4` or `triads`: Z-scores scaled to unit length."""
        return self.table("significance")

    @cached_property
    def arrays(self) -> xr.Dataset:
        """The network, its degree classes, and each model's tables by pair of classes."""
        names = [name for name in self.record["files"] if name.startswith(ARRAYS)]
        return from_zarr({name.removeprefix(f"{ARRAYS}/"): self._read(name) for name in names})

    @cached_property
    def network(self) -> Network:
        """The network that was analysed."""
        edges, labels = self.arrays["edges"].values, self.arrays["labels"].values
        about = self.record["network"]
        reading = {f.name: _frozen(about[f.name]) for f in fields(Reading) if f.name in about}
        weights, table = self.arrays.get("weights"), self.table("attributes").iloc[:, 1:]
        attributes = {str(name): values for name, values in table.convert_dtypes().items()}
        network = Network(
            edges, labels=labels, weights=weights, attributes=attributes, **shape_of(about)
        )
        if "node_group" in self.arrays:
            network = with_annotations(network, {"group": self.arrays["node_group"].values})
        return with_reading(network, **reading)

    @property
    def kind(self) -> Kind:
        """For internal use."""
        return kind_of(self.record["network"])

    @property
    def seed(self) -> int:
        """The seed, given or drawn."""
        return int(self.record["seed"])

    @property
    def diagnostics(self) -> dict[str, Any]:
        """Mixing, fitted exponents and counts of graphs; see the result format."""
        return self.record["diagnostics"]

    @property
    def warnings(self) -> list[str]:
        """Reasons to doubt some of the numbers."""
        return [note["text"] for note in self.record["notes"] if note["level"] == "warning"]

    def compare(self, a: str, b: str, *, exact: bool = False) -> pd.DataFrame:
        """The correlation profile and Z-score of ensemble `a` against ensemble `b`.

        Each is a model of this run, or "observed". Cells are the run's bins. With `exact`, or if
        the run has no profile, they are single degree classes.
        """
        models = self.arrays["model"].values.tolist()
        known = models + ["observed"] * ("observed_counts" in self.arrays)
        for name in (a, b):
            if name not in known:
                raise InputError(unknown_name("ensemble", name, known))
        cells = self._class_cells if exact or self.profile.empty else self._bin_cells
        (frame, mean_a, sd_a), (_, mean_b, sd_b) = cells(a), cells(b)
        return frame.assign(
            mean_a=mean_a,
            sd_a=sd_a,
            mean_b=mean_b,
            sd_b=sd_b,
            ratio=correlation_profile(mean_a, mean_b),
            z=profile_z_score(mean_a, mean_b, sd_a, sd_b),
        )

    def _bin_cells(self, name: str) -> tuple[pd.DataFrame, Any, Any]:
        model = self.profile["model"][0] if name == "observed" else name
        rows = self.profile[self.profile["model"] == model].reset_index(drop=True)
        limits = rows[["k1_min", "k1_max", "k2_min", "k2_max"]]
        if name == "observed":
            return limits, rows["observed"], 0.0
        return limits, rows["mean"], rows["sd"]

    def _class_cells(self, name: str) -> tuple[pd.DataFrame, Any, Any]:
        arrays = self.arrays
        ends = ("out_degree", "in_degree") if self.kind.sided else ("degree", "degree")
        one, other = (np.flatnonzero(arrays[name].values > 0) for name in ends)
        first, second = np.repeat(one, len(other)), np.tile(other, len(one))
        limits = pd.DataFrame(
            {
                f"k{end}_{suffix}": arrays[source].values[index]
                for end, index in ((1, first), (2, second))
                for suffix, source in self.kind.degrees.items()
            }
        )
        if name == "observed":
            return limits, arrays["observed_counts"].values[first, second].astype(float), 0.0
        model = arrays.sel(model=name)
        return (
            limits,
            model["counts"].values[first, second],
            model["counts_sd"].values[first, second],
        )


def _frozen(value: Any) -> Any:
    """A value of the record as a `Reading` holds it."""
    items = list(map(list, value.items())) if isinstance(value, dict) else value
    return tuple(map(_frozen, items)) if isinstance(items, list) else value


def finished_record(folder: Folder) -> Record:
    """The record of a result that must be complete."""
    record = read_record(folder)
    if not record["complete"]:
        raise StoreError(f"{folder} is unfinished; run the same command again to resume it")
    return record
