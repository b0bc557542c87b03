"""The Gutenberg-Richter law, log10 N = a - b M, fitted above every candidate for Mc at once."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seismo_core.basics import Array


def bins_of(magnitudes: Array, width: float) -> Array:
    """Return each magnitude's bin as the nearest whole number of widths. A half is rounded up."""
    return np.floor(magnitudes / width + 0.5 + 1e-6).astype(int)


@dataclass(frozen=True, eq=False)
class Histogram:
    """Binned magnitudes, of which the first and the last bin are not empty.

    Each property has one entry for each bin: the value that results if that bin is taken as Mc.
    """

    first: int
    width: float
    counts: Array

    @classmethod
    def of(cls, magnitudes: Array, width: float) -> "Histogram":
        bins = bins_of(magnitudes, width)
        return cls(int(bins.min()), width, np.bincount(bins - bins.min()))

    @cached_property
    def magnitudes(self) -> Array:
        return np.round((self.first + np.arange(len(self.counts))) * self.width, 6)

    @cached_property
    def above(self) -> Array:
        """The number of events in each bin and all higher bins."""
        return _from_the_top(self.counts)

    @cached_property
    def _excess(self) -> Array:
        """The mean number of bins by which the events at or above each bin exceed that bin."""
        return _from_the_top(self.above) / self.above - 1

    @cached_property
    def survival(self) -> Array:
        """The probability, by the fitted law, that an event which reaches one bin also reaches the next."""
        return self._excess / (1 + self._excess)

    @cached_property
    def b(self) -> Array:
        """Maximum likelihood for binned magnitudes (Tinti and Mulargia 1987); NaN in the last bin."""
        return -np.log10(np.where(self.survival > 0, self.survival, np.nan)) / self.width

    @cached_property
    def b_std(self) -> Array:
        """The standard error of b (Shi and Bolt 1982)."""
        index = np.arange(len(self.counts))
        variance = _from_the_top(self.counts * index**2) / self.above - (index + self._excess) ** 2
        return math.log(10) * self.b**2 * self.width * np.sqrt(np.maximum(variance, 0) / np.maximum(self.above - 1, 1))

    def observed(self, candidates: int) -> Array:
        """[candidate, bins above it]: the cumulative counts, and -1 past the largest magnitude."""
        padded = np.r_[self.above, np.full(candidates, -1)]
        return padded[np.arange(candidates)[:, None] + np.arange(len(self.counts))]

    def shares(self, candidates: int) -> Array:
        """Return the fraction of events that the law puts in each bin or higher, in the same shape as `observed`."""
        return self.survival[:candidates, None] ** np.arange(len(self.counts))


def _from_the_top(values: Array) -> Array:
    return np.cumsum(values[::-1])[::-1]
