"""Many sources, all about equally likely, and what can be said of them together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seismo_core.basics import Array
from seismo_core.faults import MomentTensor, ball_rays
from seismo_core.spectra.source import Estimate

_TURNS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]).T
RESOLVED_DEG = 40.0
"""The widest 90 % angle of a mechanism that is called resolved."""
_FAMILY_DEG, _MIN_FAMILY, _MAX_FAMILIES = 45.0, 0.05, 4
_SHARED_DEG, SHARED_MW = 13.0, 0.08
"""Errors that all stations share, and that no fit can show: the rock at the source, and that it is no point. The
first is a 90 % angle, the second a standard deviation. Both were set on the earthquakes of
`benchmarks/large_events.py`."""


def kagan_angles_deg(frames: Array, others: Array) -> Array:
    """Between each of some frames of principal axes and each of the others."""
    traces = np.einsum("aij,bij->abj", frames, others, optimize=True) @ _TURNS
    return np.degrees(np.arccos(np.clip((traces.max(axis=-1) - 1) / 2, -1, 1)))


@dataclass(frozen=True)
class Family:
    tensor: MomentTensor
    """Of moment 1."""
    chance: float
    mw: float
    depth_km: float


@dataclass(frozen=True, eq=False)
class Posterior:
    """One row for each source."""

    frames: Array
    """[source, direction, axis]: the T, P and null axes, in north, east and down."""
    mws: Array
    depths_km: Array
    durations_s: Array
    delays_s: Array
    depth_is_fixed: bool = False

    def central(self, among: Array) -> int:
        """The source that is nearest to most of some others. Beyond 60° all count as equally far."""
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

    @cached_property
    def mw(self) -> Estimate:
        low, middle, high = np.percentile(self.mws, [5, 50, 95]).tolist()
        below, above = np.hypot([middle - low, high - middle], 1.645 * SHARED_MW).tolist()
        return Estimate(middle, middle - below, middle + above)

    @cached_property
    def families(self) -> tuple[Family, ...]:
        """The best source's first."""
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
        """That of 90 % of the sources, widened: the fit mistakes a crust unlike the model's for another depth."""
        low, high = np.percentile(self.depths_km, [5, 95], method="nearest").tolist()
        return (low, high) if self.depth_is_fixed else (round(0.7 * low), round(min(1.5 * high, high + 20) + 6))

    @property
    def in_best_family(self) -> Array:
        return self.angles_from(self.best) < _FAMILY_DEG

    @property
    def spread_depths_km(self) -> Array:
        """For a picture: each is moved by up to a tenth, as only a few depths are tried."""
        return self.depths_km * np.random.default_rng(0).uniform(0.9, 1.1, len(self.depths_km))

    @property
    def dips_deg(self) -> Array:
        """Of each source's flatter plane."""
        tension, pressure = np.abs(self.frames[:, 2, :2]).T
        return np.degrees(np.arccos(np.minimum((tension + pressure) / np.sqrt(2), 1)))

    def ball(self, size: int) -> Array:
        """The chance of a compression, laid out as `MomentTensor.ball`."""
        return chance_of_compression(self.frames[:: len(self.frames) // 256 + 1], size)


def chance_of_compression(frames: Array, size: int, weights: Array | None = None) -> Array:
    """Among some mechanisms, laid out as `MomentTensor.ball`."""
    rays, inside = ball_rays(size)
    tension, pressure = (np.abs(rays.astype(np.float32) @ frames[:, :, axis].astype(np.float32).T) for axis in (0, 1))
    return np.where(inside, np.average(tension > pressure, axis=-1, weights=weights), np.nan)
