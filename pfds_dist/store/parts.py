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
_ROW_VALUES = 1 << 27  # Arrow refuses an array of 2^31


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

    def recorded(self, ending: str = ".json") -> set[str]:
        """The names that have a completion record, sound or not; or a file with this ending."""
        return {n.removesuffix(ending) for n in self.folder.names("parts") if n.endswith(ending)}

    def was_written(self, name: str) -> bool:
        """Whether the part has a completion record."""
        return self.folder.read(f"parts/{name}.json") is not None

    def write_draft(self, name: str, arrays: Arrays) -> None:
        """Keep an unfinished task's work. As one file, a kill leaves it or the one before."""
        data = _encode(arrays)
        self.folder.write(f"parts/{name}.draft", b"".join([data, self._seal(name, data)]))

    def read_draft(self, name: str) -> Arrays:
        """Nothing, unless there is a sound one."""
        whole = memoryview(self.folder.read(f"parts/{name}.draft") or b"")
        return _decode(whole[:-64]) if whole[-64:] == self._seal(name, whole[:-64]) else {}

    def _seal(self, name: str, data: Any) -> bytes:
        return checksum(self._completion(name, data)).encode()

    def finished(self, names: Iterable[str]) -> set[str]:
        """Those of the names that are finished and sound."""
        candidates = list(self.recorded().intersection(names))
        with ThreadPoolExecutor(2 if self.folder.path else 8) as pool:
            return {
                n for n, ok in zip(candidates, pool.map(self.has, candidates), strict=True) if ok
            }

    def delete(self, name: str, *endings: str) -> None:
        """Remove a part, or only its files with these endings."""
        for ending in endings or (".json", ".arrow"):
            self.folder.delete(f"parts/{name}{ending}")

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
    """An Arrow file with one list column for each array. Long ones go on in further rows."""
    import numpy as np
    import pyarrow as pa

    fields, columns = [], []
    for name, value in arrays.items():
        shape = None if isinstance(value, pa.Array) else np.shape(value)
        columns.append(value if shape is None else pa.array(np.ravel(value)))
        kind = pa.large_list(columns[-1].type)
        fields.append(pa.field(name, kind, metadata={"shape": json.dumps(shape)}))
    sink, schema = pa.BufferOutputStream(), pa.schema(fields)
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_file(sink, schema, options=options) as writer:
        for start in range(0, max([1, *map(len, columns)]), _ROW_VALUES):
            pieces = (column[start : start + _ROW_VALUES] for column in columns)
            row = [
                pa.LargeListArray.from_arrays(np.array([0, len(p)], np.int64), p) for p in pieces
            ]
            writer.write_batch(pa.record_batch(row, schema))
    return sink.getvalue()


def _decode(data: Any) -> Arrays:
    import pyarrow as pa

    options = pa.ipc.IpcReadOptions(use_threads=False)
    table = pa.ipc.open_file(pa.py_buffer(data), options=options).read_all()
    arrays = {}
    for field, column in zip(table.schema, table.columns, strict=True):
        shape = json.loads(field.metadata[b"shape"])
        pieces = [row.values for row in column.chunks]
        flat = pa.concat_arrays(pieces) if pieces[1:] else pieces[0]
        arrays[field.name] = flat if shape is None else flat.to_numpy(False).reshape(shape)
    return arrays
