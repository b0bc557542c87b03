"""The uncertainty of a hypocentre: its ellipse, the range of depths that fit, and a bootstrap cloud."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth import sphere
from seismo_core.earth.tables import DEEPEST_KM
from seismo_core.location.fitting import Loss, Problem, Trials, descend, squares
from seismo_core.location.scatter import ellipse_factor, student

_HALF_WAY_ROUND_KM = 20_000.0


class Ellipse(NamedTuple):
    major_km: float
    minor_km: float
    """`major_km` and `minor_km` are half axes."""
    azimuth_deg: float

    def outline(self, centre: tuple[float, float]) -> Array:
        """Latitudes and longitudes, as (n, 2)."""
        turn = np.linspace(0, 2 * np.pi, 73)
        points = self.major_km * np.cos(turn) + 1j * self.minor_km * np.sin(turn)
        points *= np.exp(1j * math.radians(self.azimuth_deg))
        return sphere.position_of(sphere.moved(sphere.vector_of(*centre), points.real, points.imag))

    def reach(self, north_km: float, east_km: float) -> float:
        """Return a point's distance from the centre, scaled so that it is 1 on the ellipse."""
        point = complex(north_km, east_km) * np.exp(-1j * math.radians(self.azimuth_deg))
        return math.hypot(point.real / max(self.major_km, 1e-9), point.imag / max(self.minor_km, 1e-9))


@dataclass(frozen=True)
class Fit:
    """A converged solution. `scales_s` are what residuals are divided by before the loss."""

    problem: Problem
    best: Trials
    residuals_s: Array
    loss: Loss
    scales_s: Array
    free_depth: bool
    kept: Array | bool = True

    @property
    def weights(self) -> Array:
        return self.loss(self.residuals_s / self.scales_s)[1] * self.kept

    @property
    def freedom(self) -> int:
        clocks = 0 if self.problem.clocks is None else len(set(self.problem.clocks.tolist()) - {-1})
        return max(int(np.count_nonzero(self.weights)) - 3 - self.free_depth - clocks, 1)

    @property
    def variance(self) -> float:
        """The variance of an M-estimate (Huber 1981): the sum of ψ² per degree of freedom, over the mean ψ' squared."""
        z = (self.residuals_s / self.scales_s)[self.weights > 0]
        pull, nudged = (level * self.loss(level)[1] for level in (z, z + 1e-6))
        return float(np.sum(pull**2) / self.freedom / max(np.mean(nudged - pull) / 1e-6, 0.2) ** 2) + 1e-12


def ellipse_and_time(fit: Fit, confidence: float, depth_spread_km: float) -> tuple[Ellipse, float, float]:
    """Return the ellipse, the half width of the origin time's interval, and the depth's standard error.

    `depth_spread_km` limits the depth's error. The derivatives alone would make it infinite for a source at the
    surface, or when all arrivals are head waves.
    """
    slopes = (fit.problem.seen(fit.best).slopes[0] / fit.scales_s[:, None])[fit.weights > 0]
    precision = slopes.T @ slopes / fit.variance + np.diag([1e-10, 1e-10, depth_spread_km**-2, 0])
    size = np.sqrt(np.diag(precision))
    covariance = np.linalg.inv(precision / np.outer(size, size) + 1e-13 * np.eye(4)) / np.outer(size, size)
    values, vectors = np.linalg.eigh(covariance[:2, :2])
    minor, major = np.minimum(ellipse_factor(confidence, fit.freedom) * np.sqrt(np.abs(values)), _HALF_WAY_ROUND_KM)
    ellipse = Ellipse(float(major), float(minor), math.degrees(math.atan2(vectors[1, 1], vectors[0, 1])) % 180)
    return (
        ellipse,
        student(confidence, fit.freedom) * math.sqrt(abs(covariance[3, 3])),
        math.sqrt(abs(covariance[2, 2])),
    )


def depth_range_km(fit: Fit, confidence: float, error_km: float) -> tuple[float, float]:
    """The least and the greatest depth that fit as well as the noise allows, with the rest fitted anew at each."""
    depth = fit.best.depths_km[0]
    limit = student(confidence, fit.freedom)
    steps = limit * min(error_km, 30) * np.array([0.5, 1, 2, 4])
    depths = np.r_[depth, depth - steps, depth + steps, 0, 5, 12, 20, 33, 60, 120, 300, DEEPEST_KM]
    depths = np.unique(np.clip(depths, 0, DEEPEST_KM))
    used = fit.weights > 0
    errors = fit.scales_s[used] / np.sqrt(fit.weights[used])
    misfit = np.sum(
        (descend(fit.problem[used], fit.best.at_depths(depths), squares, errors, False, 8)[1] / errors) ** 2, 1
    )
    excess = np.sqrt(np.maximum(misfit - misfit[np.searchsorted(depths, depth)], 0) / fit.variance) / limit
    inside = np.flatnonzero(excess <= 1)
    ends = (
        np.interp(1, excess[[last, beyond]], depths[[last, beyond]]) if 0 <= beyond < len(depths) else depths[last]
        for last, beyond in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1))
    )
    low, high = map(float, ends)
    return low, high


def bootstrap(fit: Fit, count: int) -> Array:
    """Return the latitude, longitude and depth for each of `count` resamplings of the readings that have weight."""
    if not count:
        return np.empty((0, 3))
    used = fit.weights > 0
    readings = int(used.sum())
    counts = np.random.default_rng(0).multinomial(readings, np.full(readings, 1 / readings), count)
    counts = counts[np.count_nonzero(counts, axis=1) >= 3 + fit.free_depth]
    if not len(counts):
        return np.empty((0, 3))
    starts = fit.best[np.zeros(len(counts), int)]
    ends = descend(fit.problem[used], starts, fit.loss, fit.scales_s[used], fit.free_depth, 8, counts)[0]
    return np.column_stack([sphere.position_of(ends.vectors), ends.depths_km])
