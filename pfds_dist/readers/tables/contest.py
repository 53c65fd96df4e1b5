"""Choosing among the possible readings of a table: one wins clearly, or the user is asked."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pfds_dist.errors import InputError
from pfds_dist.readers.reader import Reader

CLEARLY = 2
"""A winner must be this many times as plausible as the next."""


@dataclass(frozen=True)
class Candidate:
    """One reading."""

    what: str
    options: str
    """Those that pick it."""
    value: Any = None
    score: float = 1.0
    """How plausible it is, given the content; 0 if that rules it out."""


def in_doubt(
    reader: Reader, doubt: str, candidates: Iterable[Candidate], line: int | None = None
) -> InputError:
    """The error that shows the readings."""
    shown = (f"({i}) {c.what}: give {c.options}" for i, c in enumerate(candidates, 1))
    return reader.error(f"{doubt}. It could be {'; '.join(shown)}", line)


def winner(
    reader: Reader, doubt: str, candidates: Iterable[Candidate], line: int | None = None
) -> Any:
    """The value of the clear winner; None if all are ruled out."""
    ranked = sorted((c for c in candidates if c.score > 0), key=lambda c: -c.score)
    close = [c for c in ranked if c.score * CLEARLY > ranked[0].score]
    if close[1:]:
        raise in_doubt(reader, doubt, close[:4], line)
    return ranked[0].value if ranked else None
