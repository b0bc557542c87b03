"""Mainshocks, by the windows of Gardner and Knopoff (1974)."""

import numpy as np

from seismo_core.basics import Array, Progress, no_progress
from seismo_core.earth.rays import EARTH_RADIUS_KM
from seismo_core.earth.sphere import vector_of


def windows(magnitudes: Array) -> tuple[Array, Array]:
    """Return the window sizes in km and in days, by the usual fits to the paper's table (van Stiphout et al. 2012)."""
    log_days = np.where(magnitudes >= 6.5, 0.032 * magnitudes + 2.7389, 0.5409 * magnitudes - 0.547)
    return 10 ** (0.1238 * magnitudes + 0.983), 10**log_days


def mainshocks(
    times: Array, latitudes: Array, longitudes: Array, magnitudes: Array, progress: Progress = no_progress
) -> Array:
    """Which events are in no larger event's window. The window reaches as far before an event as after it.

    The largest event goes first, and of equal ones the earliest. An event that is in a window opens none of its own.
    """
    order = np.argsort(times, kind="stable")
    days = times[order].astype("datetime64[s]").astype(float) / 86400
    places = vector_of(latitudes[order], longitudes[order])
    reach_km, reach_days = windows(magnitudes[order])
    firsts, lasts = np.searchsorted(days, days - reach_days), np.searchsorted(days, days + reach_days, "right")
    cosines = np.cos(reach_km / EARTH_RADIUS_KM)
    is_taken, is_main = np.zeros((2, len(order)), bool)
    for count, event in enumerate(np.argsort(-magnitudes[order], kind="stable").tolist()):
        if not count % 10_000:
            progress(count / len(order))
        if not is_taken[event]:
            near = slice(firsts[event], lasts[event])
            is_taken[near] |= places[near] @ places[event] >= cosines[event]
            is_main[order[event]] = True
    return is_main
