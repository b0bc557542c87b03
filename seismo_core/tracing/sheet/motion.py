"""How likely a curve is as one pen's motion: smooth, and often a train of waves of slowly changing period."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import Y
from seismo_core.tracing.sheet.layout import Lane

_LENGTHS = np.array([0.09, 0.14, 0.21, 0.32])[:, None, None]
_WAVES = np.array([0.5, 0.63, 0.8, 1, 1.25, 1.6, 2])[:, None, None]
"""Both in periods: of the smooth Gaussian processes, and of those that swing."""
_PER_PERIOD, _MIN_PERIOD = 14, 14.0
MEMORY = 2.1
"""How many periods of a pen's past bear on what it does next."""


@dataclass(frozen=True)
class Pen:
    """One line's path, in cells."""

    lane: Lane
    nodes: Array
    times: Array
    """The nodes' columns without the pen's arc. They never fall."""
    unsure: Array
    """Whether the path was flown or dear at each node."""
    close_calls: dict[int, list[tuple[float, float]]] = field(default_factory=dict)
    """By the other line: the time of each meeting, and by how much the way that was taken beats the other."""

    def rows(self, times: Array) -> Array:
        near = self.between(np.min(times) - 60, np.max(times) + 60)
        near = slice(max(near.start - 1, 0), near.stop + 1)
        return np.interp(times, self.times[near], self.nodes[near, Y])

    def between(self, start: float, end: float) -> slice:
        return slice(*np.searchsorted(self.times, [start, end]).tolist())

    def period(self, time: float) -> float:
        """Of the swings near a time, from how fast they move for their size."""
        rows = self.rows(np.arange(max(time - 150, self.times[0]), min(time + 150, self.times[-1]) + 2))
        return float(np.clip(2 * np.pi * rows.std() / max(np.diff(rows).std(), 1e-3), 12, 250))

    def samples(self, times: Array) -> Array:
        """Rows of (row, error)."""
        rows, earlier, later = self.rows(times + np.array([[0], [-0.5], [0.5]]))
        unsure = self.unsure[np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)]
        return np.column_stack([rows, (0.4 + 0.3 * np.abs(later - earlier)) * (1 + 8 * unsure)])


def common_period(one: Pen, two: Pen, time: float) -> float:
    return max(float(np.sqrt(one.period(time) * two.period(time))), _MIN_PERIOD)


def instants(start: float, end: float, period: float) -> Array:
    return np.linspace(start, end, max(round(_PER_PERIOD * (end - start) / period), 0) + 1)


class Motion:
    """Gaussian processes at some instants."""

    def __init__(self, times: Array, period: float, with_waves: bool) -> None:
        apart = (times[:, None] - times) / period
        self._shapes = np.exp(-0.5 * (apart / _LENGTHS) ** 2) + 0.002 * np.exp(-3 * (apart / _LENGTHS) ** 2) + 1
        if with_waves:
            cycles = apart / _WAVES
            waves = np.exp(-1.4 * cycles**2) * np.cos(2 * np.pi * cycles)
            self._shapes = np.vstack([self._shapes, waves + 0.002 * np.exp(np.maximum(-80 * cycles**2, -30)) + 1])

    def surprise(self, samples: Array, known: int) -> float:
        """The negative log-likelihood of rows of (row, error), given the first `known` of them."""
        rows = samples[:, 0] - samples[:, 0].mean()
        factors = np.linalg.cholesky((2 * rows.var() + 1) * self._shapes + np.diag(samples[:, 1] ** 2))
        whitened = np.array([scipy.linalg.lapack.dtrtrs(factor.T, rows, trans=1)[0] for factor in factors])
        costs = 2.5 * np.log1p(whitened**2 / 4) + np.log(np.diagonal(factors, axis1=1, axis2=2))
        past, whole = -costs[:, :known].sum(axis=1), -costs.sum(axis=1)
        return float(np.logaddexp.reduce(past) - np.logaddexp.reduce(whole))
