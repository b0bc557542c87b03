"""Samples from the posterior distribution of the source, and their statistics."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seismo_core.basics import Array
from seismo_core.faults import MomentTensor, ball_rays
from seismo_core.spectra.estimate import Estimate

RESOLVED_DEG = 40.0
"""A mechanism is called resolved if its 90 % Kagan angle is no larger than this."""
_FAMILY_DEG, _MIN_FAMILY, _MAX_FAMILIES = 45.0, 0.05, 4
_SHARED_DEG = 13.0
"""All stations share this 90 % angle of error, so no fit can show it.

It comes from the rock at the source and from the source's finite size. It was set on the earthquakes of
`benchmarks/large_events.py`.
"""
_SHARED_MW = ((20.0, 50.0), (0.07, 0.14))
"""The standard deviation of the error of Mw that all stations share, up to the first duration and from the second on.

A long rupture is no point. The values are the part of those earthquakes' mean errors that the fits' own spread misses.
"""


def kagan_angles_deg(frames: Array, others: Array) -> Array:
    """Return the Kagan angle between each of `frames` and each of `others`, which are frames of principal axes."""
    t, p, b = (frames[:, :, axis] @ others[:, :, axis].T for axis in range(3))
    # Reversing any two axes gives the same mechanism. This is the largest trace of those four rotations.
    traces = np.maximum(t + np.abs(p + b), np.abs(p - b) - t)
    return np.degrees(np.arccos(np.clip((traces - 1) / 2, -1, 1)))


def flatter_dips_deg(frames: Array) -> Array:
    """Return the dip of the flatter nodal plane for each frame of principal axes."""
    tension, pressure = np.abs(frames[:, 2, :2]).T
    return np.degrees(np.arccos(np.minimum((tension + pressure) / np.sqrt(2), 1)))


@dataclass(frozen=True)
class Family:
    tensor: MomentTensor
    """The family's central mechanism, with a moment of 1."""
    chance: float
    mw: float
    depth_km: float


@dataclass(frozen=True, eq=False)
class Posterior:
    """The sampled sources. Each array has one row for each source."""

    frames: Array
    """[source, direction, axis]: the T, P and null axes, in north, east and down."""
    mws: Array
    depths_km: Array
    durations_s: Array
    delays_s: Array
    depth_is_fixed: bool = False

    def central(self, among: Array) -> int:
        """Return the source with the least mean angle to the others of `among`. Angles are capped at 60°."""
        trials, rest = (among[:: len(among) // count + 1] for count in (300, 500))
        return int(
            trials[np.minimum(kagan_angles_deg(self.frames[trials], self.frames[rest]), 60).mean(axis=1).argmin()]
        )

    def tensor(self, index: int, moment_nm: float = 1.0) -> MomentTensor:
        tension, pressure, _ = self.frames[index].T
        return MomentTensor.of_matrix(moment_nm * (np.outer(tension, tension) - np.outer(pressure, pressure)))

    def angles_from(self, index: int) -> Array:
        return kagan_angles_deg(self.frames[index : index + 1], self.frames)[0]

    @cached_property
    def best(self) -> int:
        return self.central(np.arange(len(self.mws)))

    @cached_property
    def kagan_90_deg(self) -> float:
        return float(min(np.hypot(np.percentile(self.angles_from(self.best), 90), _SHARED_DEG), 120))

    @property
    def shared_mw_error(self) -> float:
        """The standard deviation of the error that all stations share."""
        return float(np.interp(np.median(self.durations_s), *_SHARED_MW))

    @cached_property
    def mw(self) -> Estimate:
        low, middle, high = np.percentile(self.mws, [5, 50, 95]).tolist()
        below, above = np.hypot([middle - low, high - middle], 1.645 * self.shared_mw_error).tolist()
        return Estimate(middle, middle - below, middle + above)

    @cached_property
    def families(self) -> tuple[Family, ...]:
        """The groups of similar mechanisms. The family of the best source comes first."""
        left = np.ones(len(self.mws), bool)
        middle = self.best
        found = list[Family]()
        while len(found) < _MAX_FAMILIES:
            members = left & (self.angles_from(middle) < _FAMILY_DEG)
            if found and members.mean() < _MIN_FAMILY:
                break
            mw, depth = (float(np.median(values[members])) for values in (self.mws, self.depths_km))
            found.append(Family(self.tensor(middle), float(members.mean()), mw, depth))
            if not (left := left & ~members).any():
                break
            middle = self.central(np.flatnonzero(left))
        return tuple(found)

    @property
    def depth_range_km(self) -> tuple[float, float]:
        """The range that holds 90 % of the depths, widened because an error in the crustal model biases the depth."""
        low, high = np.percentile(self.depths_km, [5, 95], method="nearest").tolist()
        return (low, high) if self.depth_is_fixed else (round(0.7 * low), round(min(1.5 * high, high + 20) + 6))

    @property
    def in_best_family(self) -> Array:
        return self.angles_from(self.best) < _FAMILY_DEG

    @property
    def spread_depths_km(self) -> Array:
        """The depths for a plot. Each is moved at random by up to 10 %, because only a few depths are tried."""
        return self.depths_km * np.random.default_rng(0).uniform(0.9, 1.1, len(self.depths_km))

    @property
    def dips_deg(self) -> Array:
        """The dip of each source's flatter plane."""
        return flatter_dips_deg(self.frames)

    def ball(self, size: int) -> Array:
        """Return the probability of a compression over the focal sphere, laid out like `MomentTensor.ball`."""
        return chance_of_compression(self.frames[:: len(self.frames) // 256 + 1], size)


def chance_of_compression(frames: Array, size: int, weights: Array | None = None) -> Array:
    """Return the share of the mechanisms that give a compression, laid out like `MomentTensor.ball`."""
    rays, inside = ball_rays(size)
    tension, pressure = (np.abs(rays.astype(np.float32) @ frames[:, :, axis].astype(np.float32).T) for axis in (0, 1))
    return np.where(inside, np.average(tension > pressure, axis=-1, weights=weights), np.nan)
