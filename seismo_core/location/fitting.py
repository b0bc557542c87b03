"""Minimising the misfit of many trial hypocentres at once, for the search, the depth profile and the bootstrap.

The biweight is Tukey's (Beaton and Tukey 1974).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth import sphere
from seismo_core.earth.tables import DEEPEST_KM
from seismo_core.earth.travel import Earth, Times
from seismo_core.location.stepping import damped, hypocentre_steps

_VALUES_AT_ONCE = 30_000

Loss: TypeAlias = Callable[[Array], tuple[Array, Array]]
"""A loss takes residuals divided by their errors, and returns their costs and their weights for the next step."""


def squares(z: Array) -> tuple[Array, Array]:
    return z**2 / 2, np.ones_like(z)


def cauchy(z: Array) -> tuple[Array, Array]:
    return np.log1p(z**2) / 2, 1 / (1 + z**2)


def biweight(z: Array) -> tuple[Array, Array]:
    """Return the cost and the weight of Tukey's biweight. The weight is zero where the size of z is above 1."""
    near = np.maximum(1 - z**2, 0)
    return (1 - near**2 * near) / 6, near**2


@dataclass(frozen=True)
class Trials:
    """Trial hypocentres. Each array has one row for each trial."""

    vectors: Array
    depths_km: Array
    origins_s: Array

    def __len__(self) -> int:
        return len(self.depths_km)

    def __getitem__(self, rows: Any) -> "Trials":
        return Trials(self.vectors[rows], self.depths_km[rows], self.origins_s[rows])

    @staticmethod
    def joined(parts: "list[Trials]") -> "Trials":
        return Trials(
            *(np.concatenate(arrays) for arrays in zip(*(vars(trials).values() for trials in parts), strict=True))
        )

    def at_depths(self, depths_km: Array) -> "Trials":
        """Return copies of the first trial at each of these depths."""
        return replace(self[np.zeros(len(depths_km), int)], depths_km=np.asarray(depths_km, dtype=float))


@dataclass(frozen=True)
class Seen:
    """The residuals, geometry and predicted times of every reading for every trial, indexed [trial, reading]."""

    residuals_s: Array
    arc: Array
    north: Array
    east: Array
    """`north` and `east` are the cosine and the sine of the azimuth."""
    times: Times
    clocks: Array | None = None
    """The same as `Problem.clocks`."""

    @property
    def slopes(self) -> Array:
        """The predicted time's change with north, east, depth and origin time, along the last axis."""
        away = self.times.by_distance
        slopes = np.stack([-away * self.north, -away * self.east, self.times.by_depth, np.ones_like(away)], axis=-1)
        return _without_clocks(slopes, self.clocks)


def _without_clocks(values: Array, clocks: Array | None) -> Array:
    """Subtract their mean from the readings of each unknown clock, along the second axis, to leave the differences."""
    for clock in () if clocks is None else np.unique(clocks[clocks >= 0]):
        values[:, clocks == clock] -= values[:, clocks == clock].mean(axis=1, keepdims=True)
    return values


@dataclass(frozen=True)
class Problem:
    earth: Earth
    stations: Array
    heights_km: Array
    phases: Array
    seconds: Array
    """The arrival times minus the station corrections."""
    clocks: Array | None = None
    """For each reading, the number of its station if that station's clock is not known, and otherwise -1."""

    def __getitem__(self, rows: Any) -> "Problem":
        parts = (self.stations, self.heights_km, self.phases, self.seconds)
        stations, heights_km, phases, seconds = (part[rows] for part in parts)
        return Problem(
            self.earth, stations, heights_km, phases, seconds, None if self.clocks is None else self.clocks[rows]
        )

    @cached_property
    def _radii_km(self) -> Array:
        return sphere.radius_km(self.stations)

    def seen(self, trials: Trials) -> Seen:
        arc, north, east = sphere.seen_from(trials.vectors, self.stations)
        observed = self.seconds - trials.origins_s[:, None]
        times = self.earth.times(self.phases, arc, trials.depths_km[:, None], self.heights_km, self._radii_km, observed)
        return Seen(_without_clocks(observed - times.time_s, self.clocks), arc, north, east, times, self.clocks)


def descend(
    problem: Problem,
    trials: Trials,
    loss: Loss,
    errors_s: Array | Callable[[Array], Array],
    free_depth: bool,
    steps: int,
    counts: Array | None = None,
) -> tuple[Trials, Array]:
    """Levenberg and Marquardt's method with reweighting. Returns where the trials end, and their residuals.

    `errors_s` may be a function of the residuals so far. `counts` says how often each trial takes each reading.
    """
    counts = np.ones((len(trials), 1)) if counts is None else counts
    size = max(_VALUES_AT_ONCE // len(problem.seconds), 1)
    parts = [
        _descend(problem, trials[first : first + size], loss, errors_s, free_depth, steps, counts[first : first + size])
        for first in range(0, len(trials), size)
    ]
    return Trials.joined([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _descend(
    problem: Problem,
    trials: Trials,
    loss: Loss,
    errors_s: Array | Callable[[Array], Array],
    free_depth: bool,
    steps: int,
    counts: Array,
) -> tuple[Trials, Array]:
    trials, seen = trials[np.arange(len(trials))], problem.seen(trials)
    residuals, slopes = seen.residuals_s, seen.slopes
    damping = np.full(len(trials), 1e-4)
    going = np.arange(len(trials))
    for _ in range(steps):
        now, taken = trials[going], counts[going]
        errors = errors_s(residuals[going]) if callable(errors_s) else errors_s
        cost, weights = loss(residuals[going] / errors)
        step = _step(slopes[going], residuals[going], weights * taken / errors**2, damping[going], now, free_depth)
        new = Trials(sphere.moved(now.vectors, *step.T[:2]), now.depths_km + step[:, 2], now.origins_s + step[:, 3])
        seen = problem.seen(new)
        gain = np.sum(taken * (cost - loss(seen.residuals_s / errors)[0]), axis=1)
        better = going[gain > 0]
        for stored, found in zip(
            (*vars(trials).values(), residuals, slopes),
            (*vars(new).values(), seen.residuals_s, seen.slopes),
            strict=True,
        ):
            stored[better] = found[gain > 0]
        damping[going] = np.where(gain > 0, damping[going] / 8, np.maximum(damping[going] * 12, 1e-3))
        going = going[(np.abs(step).max(axis=1) > 2e-3) & (np.abs(gain) > 2e-4)]
        if not len(going):
            break
    return trials, residuals


def _step(slopes: Array, residuals: Array, weights: Array, damping: Array, now: Trials, free_depth: bool) -> Array:
    weighted = (slopes * weights[..., None]).mT
    limits = -now.depths_km, np.minimum(20 + now.depths_km, DEEPEST_KM - now.depths_km)
    right_sides = (weighted @ residuals[..., None])[..., 0]
    return hypocentre_steps(damped(weighted @ slopes, damping), right_sides, limits if free_depth else None)
