"""Tables as Parquet and arrays as Zarr, made in memory so that every file can be checksummed."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from pfds_dist.store.folder import Folder

ARRAYS = "arrays.zarr"


def table_file(statistic: str) -> str:
    """The name of the file that holds a table."""
    return statistic.replace("-", "_") + ".parquet"


def to_parquet(table: pd.DataFrame | pa.Table, *, repeating: bool = False) -> bytes:
    """A Parquet file with page checksums. NaN becomes null. Its numbers may be `repeating`."""
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    if not isinstance(table, pa.Table):
        table = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
    # A dictionary of numbers that seldom repeat takes several times the column's memory to build.
    text = [
        field.name for field in table.schema if repeating or not pa.types.is_primitive(field.type)
    ]
    pq.write_table(table, sink, compression="zstd", use_dictionary=text, write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def release_memory() -> None:
    """Give the system back what finished threads and Arrow's own allocator hold unused."""
    pa.default_memory_pool().release_unused()
    pa.system_memory_pool().release_unused()


def from_parquet(*files: bytes) -> pd.DataFrame:
    """The table in some Parquet files."""
    import pyarrow.parquet as pq

    tables = [pq.ParquetFile(pa.py_buffer(data)).read(use_threads=False) for data in files]
    return pa.concat_tables(tables).to_pandas()


class ZarrWriter:
    """A Zarr group that xarray opens, with a checksum in every chunk."""

    def __init__(self) -> None:
        import zarr

        self._objects: dict[str, Any] = {}
        self._group = zarr.create_group(zarr.storage.MemoryStore(self._objects))

    def create(
        self,
        name: str,
        dimensions: tuple[str, ...],
        shape: tuple[int, ...],
        dtype: Any,
        chunks: tuple[int, ...] | None = None,
    ) -> Any:
        """An array to be filled. Floats that are never written read as NaN."""
        from zarr.codecs import Crc32cCodec, ZstdCodec

        longest = (1024, 1024) if len(shape) > 1 and shape[-1] > 2 else (1 << 22, 2)
        usual = (*[1] * (len(shape) - 2), *map(min, shape[-2:], longest))
        return self._group.create_array(
            name,
            shape=shape,
            dtype=dtype,
            chunks=tuple(max(size, 1) for size in chunks or usual),
            dimension_names=dimensions,
            fill_value=np.nan if np.dtype(dtype).kind == "f" else None,
            compressors=[ZstdCodec(level=1), Crc32cCodec()],
        )

    def add(self, name: str, dimensions: tuple[str, ...], values: np.ndarray) -> None:
        """Store a whole array."""
        dtype = str if values.dtype.kind in "OUT" else values.dtype
        self.create(name, dimensions, values.shape, dtype)[...] = values

    def drain(self, *, last: bool = False) -> dict[str, bytes]:
        """The files made so far. Chunks are handed over once; metadata only when it is `last`."""
        import zarr

        if last:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Consolidated metadata")
                zarr.consolidate_metadata(self._group.store)
        ready = sorted(key for key in self._objects if last or not key.endswith("zarr.json"))
        ready.sort(key=lambda key: key == "zarr.json")
        return {key: self._objects.pop(key).to_bytes() for key in ready}


def from_zarr(files: Mapping[str, bytes]) -> xr.Dataset:
    """The dataset in a Zarr group's files. Arrays are unpacked when they are used."""
    import xarray
    import zarr
    from zarr.core.buffer.cpu import Buffer

    store = zarr.storage.MemoryStore({key: Buffer.from_bytes(data) for key, data in files.items()})
    return xarray.open_dataset(store, engine="zarr", chunks=None)  # type: ignore[arg-type]


def open_zarr_folder(folder: Folder) -> xr.Dataset:
    """The dataset in a Zarr folder that is too large to hold in memory."""
    import xarray

    if folder.path:
        return xarray.open_zarr(folder.path)
    return xarray.open_zarr(folder.url, storage_options=folder.options or None)
