"""How likely a curve is as one pen's motion: smooth, and often a train of waves of slowly changing period."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import Y
from seismo_core.tracing.whitening import whitened

_LENGTHS = np.array([0.09, 0.14, 0.21, 0.32])[:, None, None]
_WAVES = np.array([0.5, 0.63, 0.8, 1, 1.25, 1.6, 2])[:, None, None]
"""The length scales of the smooth Gaussian processes, and the periods of the oscillating ones, as multiples of the
local period.
"""
_PER_PERIOD, _MIN_PERIOD = 14, 14.0
_MAX_MISFIT = 15.0
_UNSURE_COST = 4.0
"""A step that costs more than this is unreliable. A step along clear ink costs much less."""
MEMORY = 2.1
"""This many periods of a pen's past motion are used to predict what it does next."""


@dataclass(frozen=True)
class Pen:
    """One line's path, in cells."""

    nodes: Array
    times: Array
    """The nodes' columns without the pen's arc. They never decrease."""
    unsure: Array
    """Whether the path crosses blank paper or has a high cost at each node."""

    @classmethod
    def through(cls, nodes: Array, times: Array, unsure: Array) -> "Pen":
        """Make a pen from the nodes of a path. `unsure` has a value for each step between the nodes."""
        return cls(nodes, scipy.optimize.isotonic_regression(times).x, np.r_[unsure, False] | np.r_[False, unsure])

    @classmethod
    def joined(cls, parts: list["Pen"]) -> "Pen":
        return cls(*map(np.concatenate, zip(*((part.nodes, part.times, part.unsure) for part in parts), strict=True)))

    def part(self, start: float, end: float) -> "Pen":
        span = self.between(start, end)
        return Pen(self.nodes[span], self.times[span], self.unsure[span])

    def times_at(self, points: Array) -> Array:
        """The times at which the pen is nearest to some points."""
        return self.times[scipy.spatial.distance.cdist(points, self.nodes[:, :2]).argmin(axis=1)]

    def rows(self, times: Array) -> Array:
        near = self.between(np.min(times) - 60, np.max(times) + 60)
        near = slice(max(near.start - 1, 0), near.stop + 1)
        return np.interp(times, self.times[near], self.nodes[near, Y])

    def covers(self, times: Array) -> Array:
        return (times >= self.times[0]) & (times <= self.times[-1])

    def within(self, times: Array) -> Array:
        return times[self.covers(times)]

    def indices(self, times: Array) -> Array:
        """The number of the first node at or after each time, or of the last node."""
        return np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)

    def between(self, start: float, end: float) -> slice:
        return slice(*np.searchsorted(self.times, [start, end]).tolist())

    def period(self, time: float) -> float:
        """The period of the waves near a time, from the ratio of their amplitude to their speed."""
        rows = self.rows(np.arange(max(time - 150, self.times[0]), min(time + 150, self.times[-1]) + 2))
        return float(np.clip(2 * np.pi * rows.std() / max(np.diff(rows).std(), 1e-3), 12, 250))

    def rows_and_slopes(self, times: Array) -> tuple[Array, Array]:
        """The pen's row at each time, and how many rows it moves in one column there."""
        rows, earlier, later = self.rows(times + np.array([[0], [-0.5], [0.5]]))
        return rows, np.abs(later - earlier)

    def samples(self, times: Array) -> Array:
        """The pen's row and its error at each time, as two columns."""
        rows, slopes = self.rows_and_slopes(times)
        return np.column_stack([rows, (0.4 + 0.3 * slopes) * (1 + 8 * self.unsure[self.indices(times)])])


def unsure_steps(costs: Array, flown: Array) -> Array:
    """The steps of a path that show little of the pen's true motion."""
    return flown | (costs > _UNSURE_COST)


def instants(start: float, end: float, period: float) -> Array:
    return np.linspace(start, end, max(round(_PER_PERIOD * (end - start) / period), 0) + 1)


@lru_cache(16)
def _shapes(periods: bytes) -> Array:
    """The kernels at some instants, which are given in periods."""
    apart = np.frombuffer(periods)[:, None] - np.frombuffer(periods)
    smooth = np.exp(-0.5 * (apart / _LENGTHS) ** 2) + 0.002 * np.exp(-3 * (apart / _LENGTHS) ** 2) + 1
    cycles = apart / _WAVES
    waves = np.exp(-1.4 * cycles**2) * np.cos(2 * np.pi * cycles)
    return np.vstack([smooth, waves + 0.002 * np.exp(np.maximum(-80 * cycles**2, -30)) + 1])


class Motion:
    """Gaussian processes at some instants."""

    def __init__(self, times: Array, period: float) -> None:
        self._shapes = _shapes(np.round((times - times[0]) / period, 5).tobytes())

    def surprise(self, samples: Array, known: int) -> float:
        """The negative log-likelihood of some `Pen.samples`, given the first `known` of them."""
        rows = samples[:, 0] - samples[:, 0].mean()
        white, diagonals = whitened((2 * rows.var() + 1) * self._shapes, samples[:, 1] ** 2, rows[None])
        costs = 2.5 * np.log1p(white[:, 0] ** 2 / 4) + np.log(diagonals)
        past, whole = -costs[:, :known].sum(axis=1), -costs.sum(axis=1)
        return float(np.logaddexp.reduce(past) - np.logaddexp.reduce(whole))


def misfit_of_detour(pen: Pen, detour: Pen, start: float, end: float, period: float) -> float:
    """How much worse a detour between two times predicts the motion before and after it than the pen's own path does.

    Both must predict the same data, so a small or simple detour has no advantage.
    """
    period = max(period, _MIN_PERIOD)
    total = 0.0
    for way, time in ((-1, start), (1, end)):
        steps = instants(0, MEMORY * period, period)
        given = pen.within(time - way * steps[1:])
        asked = pen.within(time + way * steps[1 : 2 * len(steps) // 3])
        if min(len(given), len(asked)) > 3:
            motion = Motion(np.r_[given, asked], period)
            pen_samples = pen.samples(asked)
            costs = [
                motion.surprise(np.vstack([route.samples(given), pen_samples]), len(given)) for route in (pen, detour)
            ]
            total += costs[1] - costs[0]
    return float(np.clip(total, -_MAX_MISFIT, _MAX_MISFIT))
