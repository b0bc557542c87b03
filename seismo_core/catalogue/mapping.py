"""Mc on a grid, from the events within a circle about each node."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array, InputError, Progress, no_progress
from seismo_core.catalogue.completeness import CompletenessSettings, of_histogram
from seismo_core.catalogue.law import Histogram, bins_of
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.earth.sphere import longitudes_near, middle_longitude
from seismo_core.parameters import Settings, parameter

MAX_NODES = 1_000_000


class MapSettings(Settings):
    """The grid of a map of Mc, and the data that a node needs to get an estimate."""

    step_deg: float = parameter(
        0.1, "Grid", "The distance between nodes, in latitude and in longitude.", unit="°", ge=0.005, le=10
    )
    radius_km: float = parameter(
        40.0,
        "Radius",
        "The radius of the circle around each node from which events are taken.",
        unit="km",
        ge=0.5,
        le=1500,
    )
    min_events: int = parameter(
        50,
        "Min. events",
        "A node with fewer events in its circle is left blank.",
        ge=10,
        le=100_000,
        released_as="fewest_events",
    )
    min_range: float = parameter(
        1.5,
        "Min. range",
        "A node is left blank if the magnitudes in its circle span less than this.",
        ge=0,
        le=6,
        released_as="least_range",
    )


_DEFAULTS = MapSettings()
_METHOD = CompletenessSettings()


@dataclass(frozen=True, eq=False)
class McMap:
    """The magnitude of completeness and the b-value on a grid of latitudes and longitudes.

    Attributes
    ----------
    latitudes, longitudes : numpy.ndarray
        The centres of the cells, in degrees north and east. Both are in ascending order, so the longitudes may go
        beyond 180°.
    counts : numpy.ndarray
        The number of events in the circle around each node, with shape (latitudes, longitudes).
    mc, b_values : numpy.ndarray
        Mc and b at each node, with the same shape. They are NaN where there is no estimate.
    """

    latitudes: Array
    longitudes: Array
    counts: Array
    mc: Array
    b_values: Array


def map_completeness(
    latitudes: Array,
    longitudes: Array,
    magnitudes: Array,
    settings: MapSettings = _DEFAULTS,
    method: CompletenessSettings = _METHOD,
    progress: Progress = no_progress,
) -> McMap:
    """Estimate Mc and b on a grid, from the events within a circle around each node.

    To save time, the modified goodness-of-fit test uses its exact limit for infinitely many synthetic catalogues. The
    Kolmogorov-Smirnov test uses at most 1000 simulations at each node.

    Parameters
    ----------
    latitudes, longitudes : numpy.ndarray
        The epicentres, in degrees north and east.
    magnitudes : numpy.ndarray
        One magnitude for each event. An event with NaN in any of the three arrays is left out.
    settings : MapSettings, optional
        The grid step, the radius, and the data that a node needs.
    method : CompletenessSettings, optional
        How Mc is estimated at each node. A fixed `mc` is not used.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    McMap
        The grid, which covers all the epicentres.

    Raises
    ------
    InputError
        If there are fewer events than `settings.min_events`, or if the grid would have over a million nodes.
    """
    method = method.changed(simulations=min(method.simulations, 1000))
    known = np.flatnonzero(np.isfinite(latitudes + longitudes + magnitudes))
    if len(known) < settings.min_events:
        raise InputError(f"{len(known)} events have a magnitude and an epicentre; a node needs {settings.min_events}.")
    known = known[np.argsort(latitudes[known])]
    north = latitudes[known]
    east = longitudes_near(middle_longitude(longitudes[known]), longitudes[known])
    bins = bins_of(magnitudes[known], method.bin_width)
    step = settings.step_deg
    rows, columns = (
        (np.arange(math.floor(coordinate.min() / step), math.floor(coordinate.max() / step) + 1) + 0.5) * step
        for coordinate in (north, east)
    )
    if len(rows) * len(columns) > MAX_NODES:
        raise InputError(
            f"The grid would have {len(rows) * len(columns):,} nodes; the limit is {MAX_NODES:,}. Widen "
            f"its step, or draw an area."
        )
    counts, mc, b_values = np.zeros((len(rows), len(columns)), int), *np.full((2, len(rows), len(columns)), np.nan)
    for row, histograms in enumerate(_histograms(north, east, bins - bins.min(), rows, columns, settings)):
        counts[row] = histograms.sum(axis=1)
        for column in np.flatnonzero(counts[row] >= settings.min_events):
            progress((row + column / len(columns)) / len(rows))
            low, high = np.flatnonzero(histograms[column])[[0, -1]]
            if (high - low) * method.bin_width >= settings.min_range - 1e-9:
                found = of_histogram(
                    Histogram(bins.min() + low, method.bin_width, histograms[column, low : high + 1]),
                    method,
                    exact=True,
                )
                mc[row, column], b_values[row, column] = np.array([found.mc, found.b_value], dtype=float)
    return McMap(rows.round(6), columns.round(6), counts, mc, b_values)


def _histograms(
    north: Array, east: Array, bins: Array, rows: Array, columns: Array, settings: MapSettings
) -> Iterator[Array]:
    """Yield the histograms of each row of the grid, as [node, bin].

    An event counts for consecutive nodes of a row. Only the two ends are marked, and a cumulative sum fills the rest.
    """
    radius_deg = settings.radius_km / KM_PER_DEGREE
    width = bins.max() + 1
    sin = np.sin(np.radians(north))
    cos = np.cos(np.radians(north))
    for latitude in np.radians(rows):
        near = slice(*np.searchsorted(north, math.degrees(latitude) + np.array([-radius_deg, radius_deg])))
        reach = (math.cos(math.radians(radius_deg)) - sin[near] * math.sin(latitude)) / (
            cos[near] * math.cos(latitude) + 1e-300
        )
        half = np.degrees(np.arccos(np.clip(reach, -1, 1)))
        ends = (np.searchsorted(columns, east[near] - half), np.searchsorted(columns, east[near] + half, "right"))
        enter, leave = (np.bincount(end * width + bins[near], minlength=(len(columns) + 1) * width) for end in ends)
        yield np.cumsum((enter - leave).reshape(-1, width), axis=0)[:-1]
