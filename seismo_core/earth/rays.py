"""The path from a source to a station, in ak135."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Literal

from seismo_core.basics import InputError

Phase = Literal["P", "S"]
EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * math.pi / 180
_UPPER_CRUST = {"P": 5.8, "S": 3.46}  # ak135, down to 20 km
_UPPER_CRUST_DENSITY = 2.72
_TAUP_LOCK = threading.Lock()


@dataclass(frozen=True)
class Ray:
    """The geometry of the path from a source to a station.

    Attributes
    ----------
    distance_km : float
        The epicentral distance along the surface, in km.
    depth_km : float, optional
        The depth of the source, in km. The default is 0.
    azimuth_deg : float, optional
        The direction to the station as seen from the epicentre, in degrees clockwise from north.
    back_azimuth_deg : float, optional
        The direction to the epicentre as seen from the station, in degrees clockwise from north.
    """

    distance_km: float
    depth_km: float = 0.0
    azimuth_deg: float | None = None
    back_azimuth_deg: float | None = None

    @classmethod
    def between(cls, epicentre: tuple[float, float], depth_km: float, station: tuple[float, float]) -> "Ray":
        """Positions are latitude and longitude, on the WGS84 ellipsoid."""
        from obspy.geodetics import gps2dist_azimuth

        metres, azimuth, back_azimuth = gps2dist_azimuth(*epicentre, *station)
        return cls(metres / 1000, depth_km, azimuth, back_azimuth)

    @property
    def distance_deg(self) -> float:
        return self.distance_km / KM_PER_DEGREE

    @property
    def hypocentral_km(self) -> float:
        return math.hypot(self.distance_km, self.depth_km)

    def travel_time_s(self, phase: Phase) -> float | None:
        """Return the travel time of the first arrival, or None if ak135 has none."""
        if self.distance_km < 100 and self.depth_km < 18 - self.distance_km / 10:  # the straight ray comes first
            return self.hypocentral_km / _UPPER_CRUST[phase]
        arrival = _first_arrival(phase, self.distance_deg, self.depth_km, direct=False)
        return arrival and arrival[0]

    def slowness_s_km(self, phase: Phase) -> float:
        """Return the horizontal slowness of the first arrival at the surface."""
        arrival = _first_arrival(phase, self.distance_deg, self.depth_km, direct=False)
        return arrival[1] / EARTH_RADIUS_KM if arrival else 0.0

    def takeoff_deg(self) -> float | None:
        """Return the take-off angle of the first P, measured from the downward vertical."""
        arrival = _first_arrival("P", self.distance_deg, self.depth_km, direct=False)
        return arrival and arrival[2]

    def spreading_per_km(self, phase: Phase, speed_km_s: float, density_g_cm3: float) -> float:
        """Return the geometrical spreading by ray theory, in place of 1 / r, for this rock at the source."""

        def slowness(distance_deg: float) -> float:
            arrival = _first_arrival(phase, distance_deg, self.depth_km, direct=True)
            if arrival is None or not 10 <= self.distance_deg <= 95:
                raise InputError(
                    f"Ray-theory spreading needs a direct {phase} between 10° and 95°; this station is at "
                    f"{self.distance_deg:.1f}°. Choose another spreading.",
                    code="no-direct-ray",
                    setting="medium",
                )
            return arrival[1]

        impedances = density_g_cm3 * speed_km_s / (_UPPER_CRUST_DENSITY * _UPPER_CRUST[phase])
        source = speed_km_s / (EARTH_RADIUS_KM - self.depth_km)
        return ray_tube(slowness, self.distance_deg, source, _UPPER_CRUST[phase] / EARTH_RADIUS_KM, impedances)


def ray_tube(
    slowness: Callable[[float], float], distance_deg: float, at_source: float, at_station: float, impedances: float
) -> float:
    """g / a, where g² = (ρh vh / ρ0 v0) sin ih |dih/dΔ| / (sin Δ cos i0), from the energy in a tube of rays.

    `slowness` gives the ray parameter in s/rad; `at_source` and `at_station` are v / r, which turn it into sin i.
    """
    half_step = 2.0  # degrees; wide enough to pass over the kinks of a layered model
    near, here, far = (slowness(distance_deg + step) for step in (-half_step, 0, half_step))
    if max(near * at_source, here * at_station) >= 1:
        raise InputError("No ray of this speed at the source reaches the station. Check the velocity.")
    opening = abs(math.asin(near * at_source) - math.asin(far * at_source)) / math.radians(2 * half_step)
    across = math.sin(math.radians(distance_deg)) * math.cos(math.asin(here * at_station))
    return math.sqrt(impedances * here * at_source * opening / across) / EARTH_RADIUS_KM


@cache
def _ak135() -> Any:
    from obspy.taup import TauPyModel

    return TauPyModel("ak135")


@lru_cache(maxsize=4096)
def _first_arrival(
    phase: Phase, distance_deg: float, depth_km: float, direct: bool
) -> tuple[float, float, float] | None:
    """Return the first arrival's time in s, its ray parameter in s/rad and its take-off angle in degrees."""
    names = [phase] if direct else [phase, phase.lower(), f"{phase}diff", *(["PKIKP"] if phase == "P" else [])]
    with _TAUP_LOCK:
        arrivals = _ak135().get_travel_times(max(depth_km, 0), distance_deg, names)
    first = arrivals[0] if arrivals else None
    return first and (float(first.time), float(first.ray_param), float(first.takeoff_angle))
