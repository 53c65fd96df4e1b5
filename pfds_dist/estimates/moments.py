"""Running moments of an array over samples, in memory that does not grow with them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pfds_dist.compiled.jit import kernel
from pfds_dist.estimates.prediction import Estimate
from pfds_dist.estimates.significance import p_value, tails


@kernel
def _welford(values: np.ndarray, seen: int, mean: np.ndarray, squares: np.ndarray) -> None:
    for s in range(len(values)):
        for i in range(len(mean)):
            step = values[s, i] - mean[i]
            mean[i] += step / (seen + s + 1)
            squares[i] += step * (values[s, i] - mean[i])


@dataclass
class Moments:
    """The rows of `table` are the mean, the sum of squared deviations, and the two tail counts."""

    table: np.ndarray
    samples: int = 0

    @classmethod
    def empty(cls, width: int) -> Moments:
        """Moments of no samples."""
        return cls(np.zeros((4, width)))

    def add(self, values: np.ndarray, observed: np.ndarray) -> None:
        """Add one sample per row. They go in one by one, so batching does not change a bit."""
        _welford(np.ascontiguousarray(values, float), self.samples, self.table[0], self.table[1])
        self.table[2:] += tails(values, observed)
        self.samples += len(values)

    def merge(self, other: Moments) -> None:
        """Add the samples of `other`."""
        share = other.samples / (self.samples + other.samples)
        step = other.table[0] - self.table[0]
        self.table[0] += step * share
        self.table[1] += step**2 * self.samples * share
        self.table[1:] += other.table[1:]
        self.samples += other.samples

    def estimate(self) -> Estimate:
        """Mean, spread and p."""
        mean, squares, at_least, at_most = self.table
        sd = (
            np.sqrt(squares / (self.samples - 1))
            if self.samples > 1
            else np.full(len(mean), np.nan)
        )
        return Estimate(mean, sd, p=p_value(at_least, at_most, self.samples), samples=self.samples)
