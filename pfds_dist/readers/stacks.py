"""Choosing among the matrices of a file, some of which may lie in stacks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pfds_dist.readers.reader import ChoiceError, Reader


def _layers(stack: np.ndarray, stacked_last: bool) -> np.ndarray:
    """With the matrices along the first axis. A cube goes by its symmetry, or else by custom."""
    first, second, third = stack.shape
    if first == second == third:
        ends = [np.array_equal(stack, stack.swapaxes(*axes)) for axes in ((0, 1), (1, 2))]
    else:
        ends = [first == second, second == third]
    last = stacked_last if ends[0] == ends[1] else ends[0]
    return np.moveaxis(stack, -1, 0) if last else stack


def chosen_array(
    arrays: Mapping[str, Any], kind: str, reader: Reader, *, stacked_last: bool
) -> Any:
    """The only matrix, or the one that --member names.

    Those of a stack are numbered from 1, as "3", or as "name:3" if the file holds more.
    """
    usable = {
        name: a for name, a in arrays.items() if a.ndim == 2 or (a.ndim == 3 and a.size)
    } or arrays
    members, stacks = {}, {}
    for name, array in usable.items():
        if array.ndim != 3 or not array.size:
            members[name] = array
            continue
        stacks[name] = layers = _layers(array, stacked_last)
        prefix = f"{name}:" * (len(usable) > 1)
        members |= {f"{prefix}{i}": layer for i, layer in enumerate(layers, 1)}
    asked = None if reader.member_used else reader.options.member
    if len(stacks) == 1 and len(members) > 1:
        ((name, layers),) = stacks.items()
        alone = len(usable) == 1
        if asked == name or (asked is None and alone):
            example = "1" if alone else f"{name}:1"
            advice = f"pick one with --member {example}, or run them all with --member '*'"
            problem = f"it is a stack of {len(layers)} matrices; {advice}"
            error = ChoiceError(str(reader.error(problem)))
            error.members, error.stack = tuple(members), alone
            raise error
    return members[list(members)[reader.choose_member(kind, list(members))]]
