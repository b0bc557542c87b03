"""Envelopes: the band of paper that each line's waves usually fill, as an earlier search found them.

The amplitude of ground motion changes slowly. So ink far outside one line's band, and inside another's, belongs to the
other line. Without this, a line with small waves takes the tips of large ones for spikes of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from seismo_core.basics import Array

_BIN_CELLS = 8
AROUND_BINS = 31
"""A band is measured over this many bins. They hold several waves, so one spike does not change it."""
_PERCENTILE = 75
"""Under a sine wave this percentile is near the crest. It also widens the band a little before a sudden onset."""
_FLOOR_CELLS = 6.0
"""This is added to each amplitude, so that a calm line's time marks stay within its band."""
_FREE, _CERTAIN = 1.5, 2.0
"""Ink up to the first of these multiples of a line's amplitude may be its own. Beyond the second it is another's."""


@dataclass(frozen=True, eq=False)
class Envelopes:
    """The arrays have a row for each line and a column for each bin. They are in cells, or NaN beyond a line's ends."""

    middles: Array
    amplitudes: Array
    penalty: float
    """The penalty per cell of ink that is another line's by its envelope. Such ink never earns a reward."""

    @classmethod
    def of(cls, paths: Sequence[Array], penalty: float = 0.0) -> Self:
        """Measure the envelopes on one path for each line."""
        count = max(bins_of(path[:, 0]).max(initial=0) for path in paths) + 2  # the last bin is beyond all lines
        tops, bottoms = (np.array([_usual_extreme(path, side, count) for path in paths]) for side in (-1, 1))
        return cls((tops + bottoms) / 2, (bottoms - tops) / 2, penalty)

    def outside(self, line: int, points: Array) -> Array:
        """From 0 to 1, how clearly each point is beyond one line's waves and within reach of another's."""
        bins = np.minimum(bins_of(points[:, 0]), self.middles.shape[1] - 1)
        own = np.nan_to_num(self._deflections(line, bins, points[:, 1]))
        far = np.flatnonzero(own > _FREE)
        smallest = np.fmin.reduce(self._deflections(slice(None), bins[far], points[far, 1]))
        found = np.zeros(len(points), np.float32)
        found[far] = np.interp(own[far] / np.maximum(smallest, 1), (_FREE, _CERTAIN), (0, 1))
        return found

    def _deflections(self, lines: int | slice, bins: Array, rows: Array) -> Array:
        """How far some rows are from the middles of some lines, in units of those lines' amplitudes."""
        return np.abs(rows - self.middles[lines, bins]) / (self.amplitudes[lines, bins] + _FLOOR_CELLS)


def bins_of(xs: Array) -> Array:
    return np.maximum(xs / _BIN_CELLS, 0).astype(int)


def usual_of(maxima: Array) -> Array:
    """For the maxima of successive bins, the value that the waves around each usually reach."""
    return scipy.ndimage.percentile_filter(maxima, _PERCENTILE, AROUND_BINS, mode="reflect")


def _usual_extreme(path: Array, side: int, count: int) -> Array:
    """For each bin, the row that a path usually reaches upward (`side` is -1) or downward (1)."""
    reached = np.full(count, -np.inf)
    np.maximum.at(reached, bins_of(path[:, 0]), side * path[:, 1])
    if not len(passed := np.flatnonzero(np.isfinite(reached))):
        return np.full(count, np.nan)
    usual = usual_of(reached[passed])
    return side * np.interp(np.arange(count), passed, usual, left=np.nan, right=np.nan)
