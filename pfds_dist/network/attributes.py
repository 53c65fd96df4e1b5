"""Values by node, under names. A node that has none has None."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.errors import InputError
from pfds_dist.network.labels import frozen

Attributes = Mapping[str, np.ndarray]


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    if isinstance(value, numbers.Real):
        return None if isinstance(value, float) and math.isnan(value) else value
    return None if value is None or type(value).__name__ in ("NAType", "NaTType") else value


def as_attributes(given: Mapping[str, Iterable[Any]] | None, nodes: int) -> Attributes:
    """Arrays of objects, which cannot be changed."""
    found = {
        str(name): np.fromiter(map(_plain, values), object)
        for name, values in (given or {}).items()
    }
    for name, values in found.items():
        if len(frozen(values)) != nodes:
            raise InputError(f"the attribute {name!r} has {len(values)} values for {nodes} nodes")
    return found


def stored_values(values: np.ndarray) -> pa.Array:
    """As a store keeps them: numbers or truth values if all are, and otherwise text."""
    kinds = {type(value) for value in values} - {type(None)}
    if kinds == {bool} or (
        kinds and kinds <= {int, float} and all(abs(v or 0) < 2**53 for v in values)
    ):
        return pa.array(values.tolist())
    return pa.array([None if value is None else str(value) for value in values], pa.large_string())


def from_text(texts: Iterable[str | None]) -> list[Any]:
    """Numbers, if all are written as a program writes numbers. 007 is a name."""
    values = [text or None for text in texts]
    for kind in (int, float):
        try:
            parsed = [text and kind(text) for text in values]
        except ValueError:
            continue
        if (
            all(
                text is None or text in (repr(v), repr(v).removesuffix(".0"))
                for text, v in zip(values, parsed, strict=True)
            )
            and "nan" not in values
        ):
            return parsed
    return values
