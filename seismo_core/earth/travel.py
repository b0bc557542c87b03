"""Travel times at any distance: a layered crust nearby, and a standard earth beyond it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth.crustal import first_paths
from seismo_core.earth.layers import VelocityModel
from seismo_core.earth.rays import EARTH_RADIUS_KM
from seismo_core.earth.tables import EarthName, surface_slowness, tabled

PHASES = ("P", "S", "Pg", "Sg")
"""P and S are the first arrivals of their kind. Pg and Sg stay in the upper crust."""
UPPER_CRUST_KM = 14.9
_CORE_FROM_DEG, _CORE_FIRST_DEG = np.array([110.0, 70, 181, 181]), np.array([115.0, 83, 181, 181])
_RAYS_AT_ONCE = 400_000


class Times(NamedTuple):
    time_s: Array
    by_distance: Array
    by_depth: Array
    """The derivatives of the time with respect to distance and to depth, both in s/km."""
    core: Array
    """True where the wave is PKP or SKS."""

    def takeoff_deg(self, depth_km: float) -> Array:
        """Return the take-off angle, measured from the downward vertical."""
        return np.degrees(np.arctan2(self.by_distance / (1 - depth_km / EARTH_RADIUS_KM), -self.by_depth))


@dataclass(frozen=True)
class Earth:
    """A layered crust out to `crust_reach_km`, blended into the tables between 1 and 1.5 times that distance."""

    name: EarthName = "ak135"
    crust: VelocityModel | None = None
    crust_reach_km: float = 600.0

    @cached_property
    def _layers(self) -> tuple[Array, Array]:
        assert self.crust
        return self.crust.tops_km, self.crust.table

    def times(
        self,
        phases: Array,
        arc: Array,
        depth_km: Array,
        height_km: Array | float = 0.0,
        radius_km: Array | float = EARTH_RADIUS_KM,
        observed_s: Array | None = None,
    ) -> Times:
        """The arguments broadcast to the shape of `arc`, in radians. `phases` are indices of `PHASES`.

        Far away, a bulletin's P may be PKP and its S may be SKS: the one nearer to `observed_s` is taken.
        """
        shape = np.shape(arc)
        phases, arc, depth_km, height_km, radius_km = (
            np.broadcast_to(values, shape).ravel() for values in (phases, arc, depth_km, height_km, radius_km)
        )
        distance_km = arc * radius_km
        share = np.clip(3 - 2 * distance_km / self.crust_reach_km, 0, 1) * (self.crust is not None)
        values, core = np.zeros((3, len(arc))), np.zeros(len(arc), bool)
        if (far := share < 1).any():
            far = slice(None) if far.all() else far
            observed = None if observed_s is None else np.broadcast_to(observed_s, shape).ravel()[far]
            found, core[far] = self._tabled(phases[far], arc[far], depth_km[far], height_km[far], observed)
            values[:, far] = found * (1 - share[far])
        for phase in range(phases.max(initial=-1) + 1) if self.crust else ():
            tops, table = self._layers
            speeds = table[:, 1 + phase % 2]
            rays = np.flatnonzero((share > 0) & (phases == phase))
            for first in range(0, len(rays), step := _RAYS_AT_ONCE // len(tops)):
                near = rays[first : first + step]
                deepest = UPPER_CRUST_KM if phase > 1 else np.inf
                paths = first_paths(tops, speeds, distance_km[near], depth_km[near], -height_km[near], deepest)
                values[:, near] += share[near] * np.array([paths.time_s, paths.slowness_s_km, paths.by_depth_s_km])
        time, by_distance, by_depth = values.reshape(3, *shape)
        return Times(time, by_distance, by_depth, core.reshape(shape))

    def _tabled(
        self, phases: Array, arc: Array, depth_km: Array, height_km: Array, observed_s: Array | None
    ) -> tuple[Array, Array]:
        waves = phases % 2
        degrees = np.degrees(arc)
        values = np.array(tabled(self.name, waves, degrees, depth_km))
        slowness = surface_slowness(self.name)[waves]
        core = degrees > (_CORE_FIRST_DEG if observed_s is None else _CORE_FROM_DEG)[phases]
        if len(rays := np.flatnonzero(core)):
            other = np.array(tabled(self.name, waves[rays] + 2, degrees[rays], depth_km[rays]))
            if observed_s is not None:
                core[rays] = np.abs(other[0] - observed_s[rays]) < np.abs(values[0, rays] - observed_s[rays])
            values[:, core] = other[:, core[rays]]
        if len(rays := np.flatnonzero(phases > 1)):
            along = arc[rays] * EARTH_RADIUS_KM
            down = depth_km[rays]
            straight = np.hypot(along, down) + 1e-9
            direct = slowness[rays] * np.array([straight, along / straight, down / straight])
            values[:, rays] = np.where(direct[0] > values[0, rays], direct, values[:, rays])
        values[0] += height_km * np.sqrt(np.maximum(slowness**2 - values[1] ** 2, 0))
        return values, core
