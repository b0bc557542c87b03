"""One value for an event from its stations' values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array, InputError

MIN_FENCE = 0.2
"""Values this close to the quartiles are never outliers, however well the rest happen to agree."""
STATION_SCATTER = 0.25
"""The usual standard deviation of the stations' Ms or ML for one earthquake, from radiation, path and site."""
_MEDIAN_WIDER = math.sqrt(math.pi / 2)
"""The standard error of a median is this factor larger than that of a mean."""


@dataclass(frozen=True)
class Mean:
    """The mean of some values, with its 90 % interval.

    Attributes
    ----------
    value : float
        The mean, in the unit of the values.
    low, high : float
        The ends of the 90 % interval of the mean.
    spread : float or None
        The standard deviation of the values. It is None for a single value.
    count : int
        The number of values that were used.
    """

    value: float
    low: float
    high: float
    spread: float | None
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
    """Average each station's values first, because they share an instrument and a path, and then the stations.

    The interval is the wider of two: Student's interval from the scatter, and the one that follows from the values' own
    90 % intervals.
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
    """Return the standard deviation in Mw that all spectra share, from the rock, the spreading and the mechanism.

    It rises from 0.1 within 0.5° to 0.3 beyond 3°. The value of 0.3 was set on the seven reference earthquakes.
    """
    return float(np.interp(np.median(np.asarray(distances_deg)), (0.5, 3.0), (0.1, 0.3)))


def with_shared_error(mean: Mean, deviation: float) -> Mean:
    """Widen the interval by an error that all stations share, and that therefore does not average out."""
    half = math.hypot(mean.high - mean.value, 1.645 * deviation)
    return replace(mean, low=mean.value - half, high=mean.value + half)


def with_station_scatter(mean: Mean, stations: int) -> Mean:
    """Widen the interval to at least what the usual scatter implies, since a few stations may agree by chance."""
    half = max(mean.high - mean.value, 1.645 * STATION_SCATTER / math.sqrt(stations))
    return replace(mean, low=mean.value - half, high=mean.value + half)


def as_the_isc(mean: Mean, values: Sequence[float], stations: Sequence[object], vertical: Sequence[bool]) -> Mean:
    """Move the mean to the median of the stations. A station's value is the mean of its vertical and horizontal.

    The ISC first trims a fifth of the values from each end, which does not change the median.
    """
    parts: dict[object, dict[bool, list[float]]] = {}
    for value, station, is_vertical in zip(values, stations, vertical, strict=True):
        parts.setdefault(station, {}).setdefault(is_vertical, []).append(value)
    median = float(np.median([np.mean([np.mean(part) for part in both.values()]) for both in parts.values()]))
    half = (mean.high - mean.value) * (_MEDIAN_WIDER if len(parts) > 2 else 1)
    return replace(mean, value=median, low=median - half, high=median + half)


def robust_mean(values: ArrayLike) -> Mean:
    """Compute the mean of independent values after leaving out the outliers.

    Among four values or more, an outlier lies outside the quartiles by more than 1.5 interquartile ranges, and by more
    than 0.2. That limit suits magnitudes.

    Parameters
    ----------
    values : array_like
        One finite value or more, such as station magnitudes.

    Returns
    -------
    Mean
        The mean, with its 90 % interval from Student's t. For a single value, the interval has zero width.

    Raises
    ------
    InputError
        If there are no values, or if one is not a finite number.

    References
    ----------
    Tukey (1977) for the rule for outliers.
    """
    values = np.asarray(values, dtype=float)
    if not values.size or not np.isfinite(values).all():
        raise InputError("A mean needs one value or more, and each must be a finite number.")
    inliers = values[~outliers(values)].tolist()
    return mean_of(inliers, [0.0] * len(inliers), range(len(inliers)))
