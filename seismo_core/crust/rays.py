"""The readings of many local events as one list of rays, and the events' relocation in a given model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.earth import sphere
from seismo_core.earth.crustal import first_paths
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.earth.travel import PHASES, UPPER_CRUST_KM
from seismo_core.location import Location
from seismo_core.location.fitting import Trials as Hypocentres
from seismo_core.location.scatter import relative_errors
from seismo_core.location.stepping import damped, hypocentre_steps

MAX_RAYS, MAX_STATIONS, FARTHEST_KM = 200_000, 500, 400.0
_MAX_STEP_KM, _DEEPEST_KM = 10, 300
_LEAPS_KM = (-8, -4, -1.5, 1.5, 4, 8)

__all__ = ["Hypocentres", "Rays"]


@dataclass(frozen=True)
class Seen:
    residuals_s: Array
    slopes: Array
    """The derivatives of the arrival time with respect to north, east, depth and origin time."""
    lengths_km: Array


Rows = TypeVar("Rows", Hypocentres, Seen)


class Rays:
    """The readings of all events as one list of rays.

    Origin times count from each event's first location. Speeds are [wave, layer]. Corrections are all P, then all S.
    """

    def __init__(self, locations: Sequence[Location], tops_km: Array) -> None:
        self._tops_km = tops_km
        rows = []
        for number, location in enumerate(locations):
            # The first model may be poor, so readings that it fits badly are kept. Only gross blunders are dropped.
            near = (location.distances_deg * KM_PER_DEGREE < FARTHEST_KM) & (np.abs(location.residuals_s) < 5)
            usable = [n for n in np.flatnonzero(near) if location.arrivals[n].used and location.arrivals[n].weight]
            if len(usable) < 4:
                raise InputError(f"Event {number + 1} has under 4 usable readings within {FARTHEST_KM:g} km.")
            rows += [(number, location.travel_times_s[n], location.arrivals[n]) for n in usable]
        self.codes = {arrival.station: arrival.position for _, _, arrival in rows if arrival.position}
        if len(rows) > MAX_RAYS or len(self.codes) > MAX_STATIONS:
            raise InputError(f"The limits are {MAX_RAYS:,} readings and {MAX_STATIONS} stations.")
        numbers = {code: number for number, code in enumerate(self.codes)}
        self.events = np.array([row[0] for row in rows])
        self.seconds = np.array([row[1] for row in rows])
        arrivals = [row[2] for row in rows]
        self._phases = np.array([PHASES.index(arrival.phase) for arrival in arrivals])
        self.waves = self._phases % 2
        self.delays = np.array([numbers[arrival.station] for arrival in arrivals]) + len(numbers) * self.waves
        self._stations = sphere.vector_of(*np.array([arrival.position for arrival in arrivals]).T)
        self._below_km = np.array([-arrival.elevation_m / 1000 for arrival in arrivals])
        self._relative = relative_errors(self._phases, np.array([arrival.weight for arrival in arrivals]))
        self._firsts = np.searchsorted(self.events, np.arange(len(locations)))
        places = np.array([(*located.position, located.depth_km) for located in locations]).T
        self.first = Hypocentres(sphere.vector_of(places[0], places[1]), places[2], np.zeros(len(locations)))

    def by_event(self, values: Array) -> Array:
        return np.add.reduceat(values, self._firsts)

    def seen(self, where: Hypocentres, speeds: Array, corrections: Array) -> Seen:
        arc, north, east = (
            values[:, 0] for values in sphere.seen_from(where.vectors[self.events], self._stations[:, None])
        )
        ends = np.array([arc * sphere.radius_km(self._stations), where.depths_km[self.events], self._below_km])
        values, lengths = np.empty((3, len(arc))), np.empty((len(arc), len(self._tops_km)))
        for phase in np.unique(self._phases):
            of_phase = self._phases == phase
            distance, depth, station = ends[:, of_phase]
            paths = first_paths(
                self._tops_km, speeds[phase % 2], distance, depth, station, UPPER_CRUST_KM if phase > 1 else np.inf
            )
            values[:, of_phase] = (paths.time_s, paths.slowness_s_km, paths.by_depth_s_km)
            lengths[of_phase] = paths.lengths_km
        time, away, down = values
        residuals = self.seconds - where.origins_s[self.events] - corrections[self.delays] - time
        return Seen(residuals, np.column_stack([-away * north, -away * east, down, np.ones(len(arc))]), lengths)

    def weights(self, residuals_s: Array) -> Array:
        """Return Cauchy weights: the inverse of the variance estimated from the residuals, reduced for outliers."""
        errors = self._relative * max(1.4826 * np.median(np.abs(residuals_s / self._relative)), 0.01)
        return 1 / (errors**2 + (residuals_s / 3) ** 2)

    def rms_s(self, where: Hypocentres, speeds: Array, corrections: Array) -> float:
        residuals = self.seen(where, speeds, corrections).residuals_s
        return float(np.sqrt(np.average(residuals**2, weights=self.weights(residuals))))

    def normals(self, seen: Seen, weights: Array, damping: Array | float) -> Array:
        """Each event's damped normal matrix."""
        normal = self.by_event(seen.slopes[:, :, None] * (seen.slopes * weights[:, None])[:, None])
        return damped(normal, damping)

    @staticmethod
    def moved(where: Hypocentres, steps: Array) -> Hypocentres:
        depths = np.clip(where.depths_km + np.clip(steps[:, 2], -_MAX_STEP_KM, _MAX_STEP_KM), 0, _DEEPEST_KM)
        return Hypocentres(sphere.moved(where.vectors, steps[:, 0], steps[:, 1]), depths, where.origins_s + steps[:, 3])

    def relocated(
        self, where: Hypocentres, speeds: Array, corrections: Array, steps: int = 8, leap: bool = True
    ) -> Hypocentres:
        """Relocate each event separately.

        With `leap`, other depths are tried too, because an interface can hold an event in a local minimum.
        """
        seen = self.seen(where, speeds, corrections)
        weights = self.weights(seen.residuals_s)

        def stepped(where: Hypocentres, seen: Seen, damping: Array | float) -> Hypocentres:
            right = self.by_event(seen.slopes * (weights * seen.residuals_s)[:, None])
            limits = -np.minimum(where.depths_km, _MAX_STEP_KM), np.minimum(_DEEPEST_KM - where.depths_km, _MAX_STEP_KM)
            return self.moved(where, hypocentre_steps(self.normals(seen, weights, damping), right, limits))

        def better(where: Hypocentres, seen: Seen, other: Hypocentres) -> tuple[Hypocentres, Seen, Array]:
            theirs = self.seen(other, speeds, corrections)
            wins = self.by_event(weights * (theirs.residuals_s**2 - seen.residuals_s**2)) < 0
            return _mixed(where, other, wins), _mixed(seen, theirs, wins[self.events]), wins

        for change in _LEAPS_KM if leap else ():
            other = replace(where, depths_km=np.maximum(where.depths_km + change, 0))
            where, seen, _ = better(where, seen, stepped(other, self.seen(other, speeds, corrections), 1e-2))
        damping = np.full(len(where), 1e-3)
        for _ in range(steps):
            where, seen, wins = better(where, seen, stepped(where, seen, damping))
            damping *= np.where(wins, 0.3, 20)
        return where


def _mixed(old: Rows, new: Rows, take_new: Array) -> Rows:
    pairs = zip(vars(old).values(), vars(new).values(), strict=True)
    return type(old)(*(np.where(take_new.reshape(-1, *[1] * (a.ndim - 1)), b, a) for a, b in pairs))
