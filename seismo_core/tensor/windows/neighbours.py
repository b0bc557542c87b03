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
WITHIN_KM, APART_YEARS = 100.0, 2
"""Neighbours lie within this distance, and are at least this number of years apart from the earthquake.

A solution that is nearer in time may belong to the earthquake itself, or to its aftershocks.
"""
_LARGEST = 25
_MAX_SHARE, _FEW = 0.75, 2
"""Many neighbours together get up to `_MAX_SHARE` of the prior. With `_FEW` neighbours, they get half of that."""
_SPREADS_DEG, _SPREAD_SHARES = np.array([11.0, 20.0]), np.array([0.6, 0.4])
"""Each neighbour adds two Gaussians in the Kagan angle: one for the same fault, and one for a similar fault."""
_DISAGREE = 0.4
"""At these odds, an earthquake is as likely to differ from its neighbours as to resemble them."""
_DEPTH_SPREAD = 0.3
"""This is the standard deviation of the log depth about each neighbour's depth."""


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Neighbouring earthquakes. Each array has one row for each earthquake, the largest first."""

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
        """Return the largest neighbours within this range of depths."""
        rows = np.flatnonzero((self.depths_km >= shallowest_km) & (self.depths_km < deepest_km))[:_LARGEST]
        return Neighbours(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def share(self) -> float:
        """The prior probability that the earthquake resembles one of the neighbours."""
        return _MAX_SHARE * len(self) / (len(self) + _FEW)

    @cached_property
    def weights(self) -> Array:
        """The weights, proportional to the cube root of the moment and thus to the length of the fault."""
        weights = 10 ** (self.mws / 2)
        return weights / weights.sum()

    @cached_property
    def frames(self) -> Array:
        """[earthquake, direction, axis]: the T, P and null axes."""
        normal, slip = normal_and_slip(*self.planes.T)
        tension, pressure = (normal + slip) / math.sqrt(2), (normal - slip) / math.sqrt(2)
        return np.stack([tension, pressure, np.cross(tension, pressure)], axis=-1)

    def tensor(self, row: int) -> MomentTensor:
        return MomentTensor.of_plane(Plane(*self.planes[row].tolist()))

    @cached_property
    def typical(self) -> int:
        return int(self.density(self.frames).argmax())

    def density(self, frames: Array) -> Array:
        """Return the prior density of some mechanisms, relative to that of random orientations.

        Small Kagan angles θ between random orientations have the density 2 θ² / π (Kagan 1991).
        """
        spreads = np.radians(_SPREADS_DEG)
        angles = np.radians(kagan_angles_deg(frames, self.frames))
        peaks = _SPREAD_SHARES / (math.sqrt(2 / math.pi) * spreads**3)
        return np.exp(-0.5 * (angles[..., None] / spreads) ** 2) @ peaks @ self.weights

    def depth_chances(self, depths_km: list[float]) -> Array:
        logs = np.log(depths_km)
        near = np.exp(-0.5 * ((logs[:, None] - np.log(self.depths_km)) / _DEPTH_SPREAD) ** 2) @ self.weights
        chances = (near + 1e-6) * (np.gradient(logs) if len(logs) > 1 else 1)
        return chances / chances.sum()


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
    rows = rows[np.argsort(-table["mw"][rows], kind="stable")]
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
