"""How evenly the drum turns, as the clear marks show, and so where another mark is expected. Lengths are in cells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array

PLAIN_ERROR = 0.25
_USUAL_WANDER = 0.008
_MEMORY = 6.0
"""The drum's speed stays correlated over about this many intervals."""
_ENOUGH_MARKS = 60
_SCATTER_CELLS = (0.5, 2.0)


def _variogram(intervals: Array) -> Array:
    """The variogram of the marks' positions, for a `wander` of 1."""
    return _MEMORY**2 * (intervals / 2 - _MEMORY / 2 * (1 - np.exp(-intervals / _MEMORY)))


@dataclass(frozen=True)
class Drum:
    period: float
    wander: float
    """By how much one interval usually differs from the one before it."""
    scatter: float = PLAIN_ERROR
    """The error in reading one clear mark. In microseisms it can be far larger than the drum's own variation."""

    @property
    def is_steadier_than_its_marks(self) -> bool:
        return self.scatter > PLAIN_ERROR

    @classmethod
    def of_marks(cls, lines: Sequence[Array], period: float) -> "Drum":
        """Estimate the wander and the scatter from the marks.

        The reading error is the same however far apart two marks are, but the drum's variation grows with their
        distance.
        """
        lags = np.arange(1, 7)
        bends = [np.concatenate([[], *(_bends(marks, period, lag) for marks in lines)]) for lag in lags.tolist()]
        variances = np.array([(1.48 * np.median(np.abs(at_lag))) ** 2 if len(at_lag) else 0.0 for at_lag in bends])
        if min(map(len, bends)) > _ENOUGH_MARKS:
            growth = 8 * _variogram(lags) - 2 * _variogram(2 * lags)
            wander2 = max(np.median((variances[1:] - variances[0]) / (growth[1:] - growth[0])), 0.002 * variances[0])
            scatter = np.sqrt(max(variances[0] - wander2 * growth[0], 0) / 6)
            if (
                _SCATTER_CELLS[0] < scatter < _SCATTER_CELLS[1]
                and wander2 < scatter**2
                and np.all(variances > variances[0] / 2)
            ):
                return cls(period, float(np.sqrt(wander2)), float(scatter))
        variance = (len(bends[0]) * variances[0] + 3 * (_USUAL_WANDER * period) ** 2) / (len(bends[0]) + 3)
        return cls(period, float(np.sqrt(max(variance - 6 * (0.6 * PLAIN_ERROR) ** 2, 0.2 * variance))))

    def expected(self, known: Array, errors: Array, beat: int) -> tuple[float, float]:
        """The mean and the spread of a mark's place, given the nearest that are known (ordinary kriging).

        `known` and `errors` are indexed by the mark's number. The error of a mark that is not known is infinite.
        """
        beats = np.flatnonzero(np.isfinite(errors))
        index = int(np.searchsorted(beats, beat))
        count = 10 if self.is_steadier_than_its_marks else 4
        beats = beats[max(index - count, 0) : index + count]
        variogram = self.wander**2 * _variogram(np.abs(np.r_[beats, beat][:, None] - np.r_[beats, beat]))
        system = np.ones((len(beats) + 1, len(beats) + 1))
        system[:-1, :-1], system[-1, -1] = variogram[:-1, :-1] - np.diag(errors[beats] ** 2), 0
        wanted = np.r_[variogram[:-1, -1], 1]
        weights = np.linalg.solve(system, wanted)
        mean = weights[:-1] @ (known[beats] + self.period * (beat - beats))
        return float(mean), float(np.sqrt(max(weights @ wanted, 0.01)))


def _bends(marks: Array, period: float, lag: int) -> Array:
    """The second differences of the positions of marks that are `lag` intervals apart."""
    if len(marks) < 3:
        return np.empty(0)
    beats = np.r_[0, np.cumsum(np.round(np.diff(marks) / period))].astype(int)
    places = np.full(beats[-1] + 1 + 2 * lag, np.nan)
    places[beats] = marks
    bends = places[2 * lag :] - 2 * places[lag:-lag] + places[: -2 * lag]
    return bends[np.isfinite(bends)]
