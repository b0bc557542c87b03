"""Positions as unit vectors along the last axis. The vectors are geocentric, and all latitudes are geographic."""

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array
from seismo_core.earth.rays import EARTH_RADIUS_KM

_FLATTENING = 1 / 298.257223563
_EQUATOR_KM = 6378.137
_AXES_SQUARED = (1 - _FLATTENING) ** 2


def vector_of(latitude: ArrayLike, longitude: ArrayLike) -> Array:
    north, east = np.radians(np.broadcast_arrays(latitude, longitude))
    return _unit(
        np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), _AXES_SQUARED * np.sin(north)], -1)
    )


def position_of(vector: Array) -> Array:
    """Latitude and longitude, along the last axis."""
    x, y, z = np.moveaxis(vector, -1, 0)
    return np.degrees(np.stack([np.arctan2(z, _AXES_SQUARED * np.hypot(x, y)), np.arctan2(y, x)], -1))


def radius_km(vector: Array) -> Array:
    """Return the distance from the earth's centre to sea level."""
    return _EQUATOR_KM * (1 - _FLATTENING * vector[..., 2] ** 2)


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def _north_and_east(vector: Array) -> tuple[Array, Array]:
    x, y, z = vector[..., 0], vector[..., 1], vector[..., 2]
    longitude = np.arctan2(y, x)
    cos = np.cos(longitude)
    sin = np.sin(longitude)
    return np.stack([-z * cos, -z * sin, np.hypot(x, y)], -1), np.stack([-sin, cos, 0 * z], -1)


def seen_from(sources: Array, stations: Array) -> tuple[Array, Array, Array]:
    """Return the arc in radians, and the cosine and sine of the azimuth, each indexed [source, station].

    If each source has its own stations, `stations` may have the shape [source, station, 3].
    """
    north, east, up = (np.squeeze(stations @ axis[..., None], -1) for axis in (*_north_and_east(sources), sources))
    across = np.sqrt(north**2 + east**2) + 1e-300
    return np.arctan2(across, up), north / across, east / across


def moved(vector: Array, north_km: ArrayLike, east_km: ArrayLike) -> Array:
    """Move positions along the great circle that starts in the given direction."""
    north, east = (np.asarray(part, dtype=float)[..., None] / EARTH_RADIUS_KM for part in (north_km, east_km))
    axes = _north_and_east(vector)
    arc = np.hypot(north, east)
    return _unit(np.cos(arc) * vector + np.sinc(arc / np.pi) * (north * axes[0] + east * axes[1]))


def destination(start: tuple[float, float], distance_deg: ArrayLike, azimuth_deg: ArrayLike) -> Array:
    """Return the latitude and longitude that are reached from `start`, along the last axis."""
    length = np.radians(distance_deg) * EARTH_RADIUS_KM
    turn = np.radians(azimuth_deg)
    return position_of(moved(vector_of(*start), length * np.cos(turn), length * np.sin(turn)))


def offsets_km(centre: tuple[float, float], latitude: ArrayLike, longitude: ArrayLike) -> Array:
    """Return the offsets north and east of a centre, along the last axis. Distances and azimuths from it are true."""
    arc, cos, sin = seen_from(vector_of(*centre), vector_of(latitude, longitude))
    return EARTH_RADIUS_KM * np.stack([arc * cos, arc * sin], -1)


def separation_km(first: tuple[float, float], other: tuple[float, float]) -> float:
    return float(np.linalg.norm(offsets_km(first, *other)))


def middle_longitude(longitudes: ArrayLike) -> float:
    """Return the circular mean of the longitudes, which is also right for a group that lies across 180°."""
    return float(np.degrees(np.angle(np.exp(1j * np.radians(longitudes)).sum())))


def longitudes_near(middle: float, longitudes: ArrayLike) -> Array:
    """Shift each longitude by whole turns until it is within 180° of `middle`."""
    return (np.asarray(longitudes, dtype=float) - middle + 180) % 360 + middle - 180


def gap_deg(azimuths_deg: ArrayLike) -> float:
    """The widest sector without a station."""
    ordered = np.sort(np.asarray(azimuths_deg) % 360)
    return float(np.diff(ordered, append=ordered[0] + 360).max())
