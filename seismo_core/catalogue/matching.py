"""Which events of one catalogue are also in another."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.catalogue.events import Catalogue
from seismo_core.earth import sphere
from seismo_core.earth.rays import EARTH_RADIUS_KM


def counterparts(events: Catalogue, others: Catalogue, within_s: float, within_km: float) -> Array:
    """Return each event's index in the other catalogue, or -1. Of the close events, the nearest in time is taken."""
    timed = np.flatnonzero(~np.isnat(others.times))
    found, smallest = np.full(len(events), -1), np.full(len(events), float(within_s))
    if not len(timed):
        return found
    order = timed[np.argsort(others.times[timed], kind="stable")]
    place = np.searchsorted(others.times[order], events.times)
    here = sphere.vector_of(events.latitudes, events.longitudes)
    for step in (-2, -1, 0, 1):
        other = order[np.clip(place + step, 0, len(order) - 1)]
        seconds = np.abs((others.times[other] - events.times) / np.timedelta64(1, "s"))
        there = sphere.vector_of(others.latitudes[other], others.longitudes[other])
        better = (seconds <= smallest) & (np.linalg.norm(here - there, axis=1) * EARTH_RADIUS_KM <= within_km)
        found[better], smallest[better] = other[better], seconds[better]
    return found
