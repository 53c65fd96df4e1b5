"""The errors that this package raises on purpose."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError", "PfdsError", "RunError", "StoreError"]


class PfdsError(Exception):
    """Base of all errors of this package."""


class InputError(PfdsError, ValueError):
    """A file, graph or setting cannot be used. The command line exits with 2."""


class StoreError(InputError):
    """A folder is not the result it was taken for: foreign, unfinished, damaged or in use."""


class RunError(PfdsError, RuntimeError):
    """A run started and failed. Finished tasks are kept. The command line exits with 1."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones, with its nearest match."""
    choices = list(known)
    nearest = difflib.get_close_matches(name.lower(), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return f"unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices)}."
