"""One value for an event from its stations' values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array

MIN_FENCE = 0.2
"""Values this close to the quartiles are never outliers, however well the rest happen to agree."""
STATION_SCATTER = 0.25
"""The usual standard deviation of the stations' Ms or ML for one earthquake, from radiation, path and site."""
_MEDIAN_WIDER = math.sqrt(math.pi / 2)
"""The standard error of a median over that of a mean."""


@dataclass(frozen=True)
class Mean:
    value: float
    low: float
    high: float
    """The 90 % interval of the mean."""
    spread: float | None
    """The standard deviation of the values; None for a single one."""
    count: int


def outliers(values: ArrayLike) -> Array:
    """Which of four or more values lie over 1.5 interquartile ranges outside the quartiles (Tukey 1977)."""
    values = np.asarray(values, dtype=float)
    if len(values) < 4:
        return np.zeros(len(values), bool)
    lower, upper = np.percentile(values, [25, 75])
    fence = max(1.5 * (upper - lower), MIN_FENCE)
    return (values < lower - fence) | (values > upper + fence)


def student_95(freedom: int) -> float:
    """The 95th percentile of Student's t, to 0.1 %, without the tenth of a second that SciPy takes to load."""
    return {1: 6.3138, 2: 2.9200, 3: 2.3534}.get(freedom) or float(
        np.polyval([0.983, 1.420, 1.5238, 1.64485], 1 / freedom)
    )


def mean_of(values: Sequence[float], half_widths: Sequence[float], stations: Sequence[object]) -> Mean:
    """The mean of the stations' own means, since values from one station share its instrument and its path.

    The interval is the wider of Student's, from the scatter, and what the values' own 90 % intervals give.
    """
    places = {station: place for place, station in enumerate(dict.fromkeys(stations))}
    groups, count = [places[station] for station in stations], len(places)
    means, widths = (np.bincount(groups, column) / np.bincount(groups) for column in (values, half_widths))
    value = float(means.mean())
    half = math.sqrt(np.sum(widths**2)) / count
    if count > 1:
        half = max(half, float(student_95(count - 1) * means.std(ddof=1)) / math.sqrt(count))
    spread = float(np.std(values, ddof=1)) if len(values) > 1 else None
    return Mean(value, value - half, value + half, spread, len(values))


def shared_spectral_error(distances_deg: ArrayLike) -> float:
    """The standard deviation in Mw that all stations' spectra share, from the rock, the spreading and the mechanism.

    It rises from 0.1 within 0.5° to 0.3 beyond 3°. The latter was set on the seven reference earthquakes.
    """
    return float(np.interp(np.median(np.asarray(distances_deg)), (0.5, 3.0), (0.1, 0.3)))


def with_shared_error(mean: Mean, deviation: float) -> Mean:
    """Widened for an error that no number of stations averages out."""
    half = math.hypot(mean.high - mean.value, 1.645 * deviation)
    return replace(mean, low=mean.value - half, high=mean.value + half)


def with_station_scatter(mean: Mean, stations: int) -> Mean:
    """No narrower than the usual scatter between stations allows. A few of them may agree by chance."""
    half = max(mean.high - mean.value, 1.645 * STATION_SCATTER / math.sqrt(stations))
    return replace(mean, low=mean.value - half, high=mean.value + half)


def as_the_isc(mean: Mean, values: Sequence[float], stations: Sequence[object], vertical: Sequence[bool]) -> Mean:
    """Moved to the median of the stations' values. Each of those is the mean of its vertical and horizontal ones.

    The ISC first trims a fifth of the values from each end, which leaves the median as it is.
    """
    parts: dict[object, dict[bool, list[float]]] = {}
    for value, station, is_vertical in zip(values, stations, vertical, strict=True):
        parts.setdefault(station, {}).setdefault(is_vertical, []).append(value)
    median = float(np.median([np.mean([np.mean(part) for part in both.values()]) for both in parts.values()]))
    half = (mean.high - mean.value) * (_MEDIAN_WIDER if len(parts) > 2 else 1)
    return replace(mean, value=median, low=median - half, high=median + half)


def robust_mean(values: ArrayLike) -> Mean:
    """The mean of independent values, without their `outliers`."""
    inliers = np.asarray(values, dtype=float)[~outliers(values)].tolist()
    return mean_of(inliers, [0.0] * len(inliers), range(len(inliers)))
