"""Offset marks within waves. A pen's motion is smooth, so a mark shows as a square step in the traced curve."""

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.whitening import whitened

_LENGTHS = np.array([2.0, 3.2, 5, 8, 13, 22])[:, None, None]
"""The length scales, in cells, of the Gaussian processes that are tried for the motion."""
_CONTEXT, _EDGE = 22.0, 0.6
_SAMPLES = 90


class Smoothness:
    """A part of a curve, as rows against time in cells, and how likely it is with a step taken out."""

    def __init__(self, times: Array, rows: Array, start: float, end: float) -> None:
        start = max(start - _CONTEXT, times[0])
        end = min(end + _CONTEXT, times[-1])
        self.times = np.linspace(start, end, int(np.clip(end - start, 4, _SAMPLES)))
        self.rows = np.interp(self.times, times, rows)
        slopes = np.interp(self.times + 0.6, times, rows) - np.interp(self.times - 0.6, times, rows)
        self._variances = (0.25 + 0.2 * np.abs(slopes)) ** 2
        self._mean = self.rows.mean()
        self._spread = 2 * self.rows.var() + 1
        self._own_kernels = self._kernels(self.times)

    def _kernels(self, times: Array) -> Array:
        apart = ((times[:, None] - self.times) / _LENGTHS) ** 2
        return self._spread * (np.exp(-0.5 * apart) + 0.001 * np.exp(-3 * apart) + 1)

    def _steps(self, starts: Array, length: float) -> Array:
        since = self.times - starts[:, None]
        return scipy.special.ndtr(since / _EDGE) - scipy.special.ndtr((since - length) / _EDGE)

    def _costs(self, values: Array, variances: Array) -> Array:
        """Negative log-likelihoods, [kernel, row of values]."""
        white, diagonals = whitened(self._own_kernels, variances, values - self._mean)
        return 4.5 * np.log1p(white**2 / 8).sum(axis=2) + np.log(diagonals).sum(axis=1)[:, None]

    def gains(self, starts: Array, length: float, offset: float) -> Array:
        """For each start, how much the log-likelihood rises if a mark is removed there."""
        values = np.vstack([self.rows, self.rows - offset * self._steps(starts, length)])
        costs = self._costs(values, self._variances).min(axis=0)
        return costs[0] - costs[1:]

    def repaired(self, start: float, length: float, offset: float, times: Array, surely: bool) -> Array | None:
        """The rows at some times with a mark removed.

        Returns None if the curve fits best as it is, unless `surely` says that it runs over the mark. The mark's edges
        are bridged. The whole mark is bridged if the curve followed only a part of its fragment.
        """
        step = self._steps(np.array([start]), length)[0]
        edges = np.minimum(np.abs(self.times - start), np.abs(self.times - start - length)) < 1.5
        trials = []
        for share, lost in ((0, np.zeros(len(step), bool)), (1, edges), (0, edges | (step > 0.5))):
            values = self.rows - share * offset * step
            variances = self._variances + lost * offset**2
            costs = self._costs(values[None], variances)[:, 0]
            trials.append((costs.min(), int(costs.argmin()), values, variances))
        if (best := min(trials[surely:], key=lambda trial: trial[0])) is trials[0]:
            return None
        _, kernel, values, variances = best
        weights = np.linalg.solve(self._own_kernels[kernel] + np.diag(variances), values - self._mean)
        return self._mean + self._kernels(times)[kernel] @ weights
