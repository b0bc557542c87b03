"""A prior for the mechanism and the depth, from other earthquakes at the same place in the Global CMT catalogue.

Faults keep their style, but one large earthquake in five differs from its neighbours. The neighbours therefore get only
a share of the prior, and the records can overrule them.
"""

import math
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cache, cached_property, lru_cache
from importlib.resources import files

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth.rays import EARTH_RADIUS_KM
from seismo_core.earth.sphere import vector_of
from seismo_core.faults import MomentTensor, Plane, normal_and_slip
from seismo_core.tensor.posterior import Posterior, kagan_angles_deg

CREDIT = "The Global CMT Project (Dziewonski, Chou and Woodhouse 1981; Ekström, Nettles and Dziewonski 2012)"
FIRST_DAY = np.datetime64("1976-01-01")
SCALES = {"latitude": 100, "longitude": 100, "depth_km": 1, "mw": 100, "strike": 1, "dip": 1, "rake": 1}
"""The table stores each column as whole numbers, after multiplying it by this factor."""
WITHIN_KM, APART_YEARS = 200.0, 2
"""Neighbours lie within this distance, and are at least this number of years apart from the earthquake.

A solution that is nearer in time may belong to the earthquake itself, or to its aftershocks.
"""
_CLOSEST = 25
"""No more neighbours than this are used. More would slow the fit, and have little weight."""
_NEAR_KM = 50.0
"""A neighbour's weight falls beyond this distance, which is about an old epicentre's error plus a fault's length."""
_DISAGREE = 0.4
"""The records disagree with the neighbours if `Regional.odds` is below this value."""
_DEPTH_SPREAD = 0.3
"""This is the standard deviation of the log depth about each neighbour's depth."""


@dataclass(frozen=True)
class Resemblance:
    """How closely an earthquake's mechanism resembles those of its neighbours. Fitted by training/neighbours.py."""

    max_share: float = 0.9
    little_support: float = 0.04
    """The neighbours get up to `max_share` of the prior. They get half of that if their support is `little_support`."""
    same_deg: float = 7.0
    similar_deg: float = 17.0
    same_share: float = 0.8
    """Each neighbour adds two Gaussians in the Kagan angle: one for the same fault, and one for a similar fault."""

    def share(self, support: float) -> float:
        return self.max_share * support / (support + self.little_support)

    def density(self, angles_deg: Array) -> Array:
        """Return the density of mechanisms at these angles from a neighbour, relative to that of random orientations.

        Small Kagan angles θ between random orientations have the density 2 θ² / π (Kagan 1991).
        """
        spreads = np.radians([self.same_deg, self.similar_deg])
        peaks = (self.same_share, 1 - self.same_share) / (math.sqrt(2 / math.pi) * spreads**3)
        return np.exp(-0.5 * (np.radians(angles_deg)[..., None] / spreads) ** 2) @ peaks


FITTED = Resemblance()


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Neighbouring earthquakes. Each array has one row for each earthquake, in order of falling `support`."""

    days: Array
    distances_km: Array
    depths_km: Array
    mws: Array
    planes: Array
    """Strike, dip and rake."""

    def __len__(self) -> int:
        return len(self.mws)

    @lru_cache(16)  # noqa: B019
    def between(self, shallowest_km: float, deepest_km: float) -> "Neighbours":
        """Return the neighbours with the most support within this range of depths."""
        rows = np.flatnonzero((self.depths_km >= shallowest_km) & (self.depths_km < deepest_km))[:_CLOSEST]
        return Neighbours(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def share(self) -> float:
        """The prior probability that the earthquake resembles one of the neighbours."""
        return FITTED.share(float(self.support.sum()))

    @cached_property
    def support(self) -> Array:
        return support_of(self.mws, self.distances_km)

    @cached_property
    def weights(self) -> Array:
        return self.support / self.support.sum()

    @cached_property
    def frames(self) -> Array:
        return frames_of_planes(self.planes)

    def tensor(self, row: int) -> MomentTensor:
        return MomentTensor.of_plane(Plane(*self.planes[row].tolist()))

    @cached_property
    def typical(self) -> int:
        return int(self.density(self.frames).argmax())

    def density(self, frames: Array) -> Array:
        """Return the prior density of some mechanisms, relative to that of random orientations."""
        return FITTED.density(kagan_angles_deg(frames, self.frames)) @ self.weights

    def depth_chances(self, depths_km: list[float]) -> Array:
        logs = np.log(depths_km)
        near = np.exp(-0.5 * ((logs[:, None] - np.log(self.depths_km)) / _DEPTH_SPREAD) ** 2) @ self.weights
        chances = (near + 1e-6) * (np.gradient(logs) if len(logs) > 1 else 1)
        return chances / chances.sum()


def frames_of_planes(planes: Array) -> Array:
    """Return the T, P and null axes for rows of strike, dip and rake, indexed [earthquake, direction, axis]."""
    normal, slip = normal_and_slip(*planes.T)
    tension, pressure = (normal + slip) / math.sqrt(2), (normal - slip) / math.sqrt(2)
    return np.stack([tension, pressure, np.cross(tension, pressure)], axis=-1)


def support_of(mws: Array, distances_km: Array) -> Array:
    """Return how much each neighbour tells about a place. It is 1 for an earthquake of Mw 6 at the place itself.

    It grows with the cube root of the moment, and thus with the length of the fault.
    """
    return 10 ** ((mws - 6) / 2) / (1 + (distances_km / _NEAR_KM) ** 2) ** 1.5


@cache
def global_cmt() -> dict[str, Array]:
    """The columns of `SCALES`; `day`; `time`, cut to the minute; and `place`, a unit vector."""
    with (files("seismo_core.resources") / "tables" / "global-cmt.npz").open("rb") as file, np.load(file) as stored:
        table = {name: stored[name] / scale for name, scale in SCALES.items()}
        days = FIRST_DAY + stored["day"]
        return table | {
            "day": days,
            "time": days + stored["minute"].astype("m8[m]"),
            "place": vector_of(table["latitude"], table["longitude"]),
        }


@lru_cache(16)
def neighbours_of(epicentre: tuple[float, float], origin: datetime) -> Neighbours:
    """Return all the neighbours of an earthquake, at any depth."""
    table = global_cmt()
    distances = EARTH_RADIUS_KM * np.arccos(np.clip(table["place"] @ vector_of(*epicentre), -1, 1))
    apart = np.abs(table["day"] - np.datetime64(origin.date())).astype(int) > 366 * APART_YEARS
    rows = np.flatnonzero((distances <= WITHIN_KM) & apart)
    rows = rows[np.argsort(-support_of(table["mw"][rows], distances[rows]), kind="stable")]
    planes = np.column_stack([table[name][rows] for name in ("strike", "dip", "rake")])
    return Neighbours(
        table["day"][rows], distances[rows], np.maximum(table["depth_km"][rows], 1), table["mw"][rows], planes
    )


@dataclass(frozen=True, eq=False)
class Regional:
    """The neighbours, and the posterior that the records give without them."""

    neighbours: Neighbours
    alone: Posterior
    odds: float
    """How many times likelier the records are if the earthquake is like a neighbour than if it is not."""

    @property
    def disagree(self) -> bool:
        return self.odds < _DISAGREE
