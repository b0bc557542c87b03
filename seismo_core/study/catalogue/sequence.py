"""A catalogue's chosen events as a sequence: in depth sections, through time, and with their errors."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth import sphere
from seismo_core.study.catalogue.run import Gathered
from seismo_core.study.catalogue.settings import Profile

_MAX_BARS = 120
_BAR_DAYS = {
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 30.44,
    "year": 365.25,
    "decade": 3652.5,
    "century": 36525.0,
}


def length_km(profile: Profile) -> float:
    return sphere.separation_km(profile.start, profile.end)


def _direction(profile: Profile) -> complex:
    """Return the profile's unit direction, with north as the real part and east as the imaginary part."""
    north, east = sphere.offsets_km(profile.start, *profile.end).ravel()
    return complex(north, east) / max(length_km(profile), 1e-9)


def section_of(gathered: Gathered, profile: Profile) -> Array:
    """For the events within the profile's band: the distance along it, the depth, and the magnitude."""
    catalogue = gathered.catalogue
    events = np.flatnonzero(
        gathered.chosen & np.isfinite(catalogue.latitudes + catalogue.longitudes + catalogue.depths_km)
    )
    north, east = (
        sphere.offsets_km(profile.start, catalogue.latitudes[events], catalogue.longitudes[events]).reshape(-1, 2).T
    )
    turned = (north + 1j * east) * _direction(profile).conjugate()
    is_within = (turned.real >= 0) & (turned.real <= length_km(profile)) & (np.abs(turned.imag) <= profile.width_km / 2)
    return np.column_stack([turned.real, catalogue.depths_km[events], gathered.magnitudes[events]])[is_within]


def band_of(profile: Profile) -> Array:
    """Return the latitudes and longitudes of the band's outline, which begins and ends at the profile's start."""
    length, half = length_km(profile), 0.5j * profile.width_km
    corners = np.array([0, half, length + half, length - half, -half, 0]) * _direction(profile)
    return sphere.position_of(sphere.moved(sphere.vector_of(*profile.start), corners.real, corners.imag))


@dataclass(frozen=True, eq=False)
class History:
    label: str
    """The label of the time axis. The axis counts days for a short sequence, and years otherwise."""
    times: Array
    magnitudes: Array
    errors_km: Array
    """`times`, `magnitudes` and `errors_km` have a row for each event that has a time."""
    edges: Array
    counts: Array
    bar: str
    """The span of each count, such as `day`."""


def history_of(gathered: Gathered) -> History | None:
    catalogue = gathered.catalogue
    if not len(events := np.flatnonzero(gathered.chosen & np.isfinite(catalogue.years))):
        return None
    first = catalogue.times[events].min().astype("datetime64[D]")
    days = (catalogue.times[events] - first) / np.timedelta64(1, "D")
    bar = next((name for name, span in _BAR_DAYS.items() if days.max() / span <= _MAX_BARS), "century")
    times, step, label = days, _BAR_DAYS[bar], f"Days from {first}, 00:00 UTC"
    if step > _BAR_DAYS["week"]:
        times, step, label = catalogue.years[events], 1 / 12 if bar == "month" else round(step / 365.25), "Year"
    edges = np.arange(np.floor(times.min() / step), np.floor(times.max() / step) + 2) * step
    errors = np.full((len(events), 3), np.nan) if catalogue.errors_km is None else catalogue.errors_km[events]
    return History(label, times, gathered.magnitudes[events], errors, edges, np.histogram(times, edges)[0], bar)
