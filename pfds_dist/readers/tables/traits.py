"""What a column holds, and whether two columns hold the same nodes."""

import re
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.tables.numbers import MISSING, TIME, is_number

_LOOKED_AT = 2000


class Column:
    """The traits that tell nodes from weights, times, kinds and row numbers."""

    def __init__(self, values: pa.Array) -> None:
        self.values, self.rows = values, len(values)
        counted = pc.value_counts(values)
        self.names, self.counts = counted.field("values"), counted.field("counts").to_numpy()
        some = self.names[:_LOOKED_AT].to_pylist()
        self._some = [name for name in some if name.lower() not in MISSING]

    @cached_property
    def numeric(self) -> bool:
        """All its values are numbers."""
        return bool(self._some) and all(map(is_number, self._some))

    @cached_property
    def measure(self) -> str:
        """What it holds if that cannot well be nodes, otherwise ""."""
        if (
            not self._some
            or 2 * self.counts[pc.equal(self.names, "").to_numpy(False)].sum() > self.rows
        ):
            return "mostly nothing"
        if all(map(TIME.fullmatch, self._some)):
            return "dates or times"
        if {name.lower() for name in self._some} <= {"true", "false"}:
            return "true and false"
        fractions = sum(bool(re.search(r"[.,]\d*[1-9]", name)) for name in self._some)
        return "fractions" if self.numeric and 2 * fractions >= len(self._some) else ""

    @property
    def constant(self) -> bool:
        """It has one value."""
        return len(self.names) == 1 and self.rows > 2

    @property
    def kinds(self) -> bool:
        """It has a few values, each many times."""
        return self.constant or len(self.names) <= min(6, self.rows / 2)

    @property
    def distinct(self) -> bool:
        """No value is there twice."""
        return len(self.names) == self.rows

    @cached_property
    def counts_rows(self) -> bool:
        """It runs 0, 1, 2, ... or 1, 2, 3, ..."""
        some = len(self._some)
        return self.distinct and self._some in ([str(i + s) for i in range(some)] for s in (0, 1))

    @cached_property
    def seconds(self) -> bool:
        """It could hold Unix times."""
        return self.numeric and all(re.fullmatch(r"1\d{9}(\d{3})?", name) for name in self._some)


@dataclass(frozen=True)
class Overlap:
    """Of two columns."""

    share: float
    """Of the values in either, those that are in both."""
    loops: int
    """The rows that have the same value in both."""
    chance: float
    """How many would if the columns had nothing to do with each other."""

    @classmethod
    def of(cls, one: Column, other: Column) -> "Overlap":
        """Compare them."""
        place = pc.index_in(one.names, other.names).fill_null(-1).to_numpy()
        both = (place >= 0) & pc.not_equal(one.names, "").to_numpy(False)
        return cls(
            both.sum() / (len(one.names) + len(other.names) - both.sum()),
            pc.sum(pc.equal(one.values, other.values)).as_py() or 0,
            float(one.counts[both] @ other.counts[place[both]].astype(float)) / one.rows,
        )

    @property
    def accidental(self) -> bool:
        """Networks have few loops. Ids and weights that merely share a range have their share."""
        return self.loops >= max(1, 0.4 * self.chance)
