"""Parts: the arrays that one task stores, followed by a completion record with their checksum."""

import json
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from pfds_dist.errors import RunError
from pfds_dist.store.folder import Folder
from pfds_dist.store.record import checksum, parse_object

Arrays = dict[str, Any]
_PLAN = "parts/plan.json"


class MissingPartError(RunError):
    """A part that was there is gone or damaged. Planning again mends that."""


@dataclass(frozen=True)
class Parts:
    """The parts of one run. `run` identifies its network, settings and seed."""

    folder: Folder
    run: str

    def write(self, name: str, arrays: Arrays) -> None:
        """Store arrays by name. Doing so twice changes nothing."""
        data = _encode(arrays)
        self.folder.write(f"parts/{name}.arrow", data)
        self.folder.write(f"parts/{name}.json", self._completion(name, data))

    def read(self, name: str) -> Arrays | None:
        """The arrays of a finished, sound part."""
        data = self._sound(name)
        return None if data is None else _decode(data)

    def require(self, name: str) -> Arrays:
        """The arrays of a part that must be there."""
        arrays = self.read(name)
        if arrays is None:
            raise MissingPartError(f"part {name} of {self.folder} is missing or damaged")
        return arrays

    def has(self, name: str) -> bool:
        """Whether the part is finished and sound."""
        return self._sound(name) is not None

    def recorded(self) -> set[str]:
        """The names that have a completion record, sound or not."""
        return {n.removesuffix(".json") for n in self.folder.names("parts") if n.endswith(".json")}

    def finished(self, names: Iterable[str]) -> set[str]:
        """Those of the names that are finished and sound."""
        candidates = list(self.recorded().intersection(names))
        with ThreadPoolExecutor(2 if self.folder.path else 8) as pool:
            return {
                n for n, ok in zip(candidates, pool.map(self.has, candidates), strict=True) if ok
            }

    def delete(self, name: str) -> None:
        """Remove a part."""
        self.folder.delete(f"parts/{name}.json")
        self.folder.delete(f"parts/{name}.arrow")

    def write_plan(self, names: list[str]) -> None:
        """Note which parts the run needs, for `pfds status`."""
        if names != self.plan():
            self.folder.write(_PLAN, json.dumps({"tasks": names}).encode())

    def plan(self) -> list[str]:
        """The parts that the run needs, as far as it is planned."""
        return list(parse_object(self.folder.read(_PLAN)).get("tasks", []))

    def _completion(self, name: str, data: Any) -> bytes:
        return json.dumps({"run": self.run, "part": name, "sha256": checksum(data)}).encode()

    def _sound(self, name: str) -> bytes | None:
        completion = self.folder.read(f"parts/{name}.json")
        data = completion and self.folder.read(f"parts/{name}.arrow")
        return data if data and completion == self._completion(name, data) else None


def _encode(arrays: Arrays) -> Any:
    """An Arrow file with one row, and one list column for each array."""
    import numpy as np
    import pyarrow as pa

    fields, columns = [], []
    for name, value in arrays.items():
        shape = None if isinstance(value, pa.Array) else np.shape(value)
        flat = value if shape is None else pa.array(np.ravel(value))
        columns.append(pa.LargeListArray.from_arrays([0, len(flat)], flat))
        fields.append(pa.field(name, columns[-1].type, metadata={"shape": json.dumps(shape)}))
    sink, schema = pa.BufferOutputStream(), pa.schema(fields)
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_file(sink, schema, options=options) as writer:
        writer.write_batch(pa.record_batch(columns, schema))
    return sink.getvalue()


def _decode(data: bytes) -> Arrays:
    import pyarrow as pa

    options = pa.ipc.IpcReadOptions(use_threads=False)
    batch = pa.ipc.open_file(pa.py_buffer(data), options=options).get_batch(0)
    arrays = {}
    for field, column in zip(batch.schema, batch.columns, strict=True):
        shape = json.loads(field.metadata[b"shape"])
        flat = column.values
        arrays[field.name] = flat if shape is None else flat.to_numpy(False).reshape(shape)
    return arrays
