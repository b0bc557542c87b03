"""Testing a magnitude formula over many events, as Mutlu (2005) does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.notices import Notice
from seismo_core.words import listed

_ROUNDS = 10
_FINEST = 0.005
"""This is the smallest scatter that is assumed, since magnitudes come from rounded amplitudes."""
_BLUNDER_DEVIATIONS, _SMALLEST_BLUNDER = 4.5, 0.6
"""A blunder is off by this number of standard deviations, and by at least 0.6, a factor of four in amplitude."""


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float
    slope_error: float
    """One standard error."""


@dataclass(frozen=True)
class StationCorrection:
    station: str
    correction: float
    """This is added to the station's magnitudes. It does not include the formula's bias with distance."""
    error: float | None
    count: int


@dataclass(frozen=True)
class Calibration:
    """The residuals, distance bias and station corrections of a magnitude formula, as `calibrate` returns them.

    Attributes
    ----------
    distances_deg : numpy.ndarray
        The distance of each station magnitude that was used, in degrees.
    residuals : numpy.ndarray
        Each of those station magnitudes minus the mean of its event.
    trend : Line or None
        The residual against log10 of the distance in degrees, with `slope`, `intercept` and `slope_error` (one standard
        error). A formula without a bias has a slope of 0. It is None if the readings cannot give a slope.
    corrections : tuple of StationCorrection
        Each has the `station`, the `correction` to add to its magnitudes, its standard `error`, and the `count` of
        readings. The corrections average zero, and do not include the trend.
    mw : numpy.ndarray
        The given Mw of each event that has one.
    event_means : numpy.ndarray
        The mean magnitude of each of those events.
    against_mw : Line or None
        The line fitted to `event_means` against `mw`. It is None with fewer than three such events, or if all have the
        same Mw.
    warnings : tuple of Notice
        They name the readings that were left out, and say if the stations form groups that share no event.
    """

    distances_deg: Array
    residuals: Array
    trend: Line | None
    corrections: tuple[StationCorrection, ...]
    mw: Array
    event_means: Array
    against_mw: Line | None
    warnings: tuple[Notice, ...]

    def trend_points(self) -> tuple[Array, Array] | None:
        """The ends of the trend, for a plot against distance."""
        ends = np.maximum([self.distances_deg.min(), self.distances_deg.max()], 1e-3)
        return (ends, self.trend.slope * np.log10(ends) + self.trend.intercept) if self.trend else None

    def mw_points(self) -> tuple[Array, Array] | None:
        if (line := self.against_mw) is None:
            return None
        ends = np.array([self.mw.min(), self.mw.max()])
        return ends, line.slope * ends + line.intercept


def calibrate(
    events: Sequence[str],
    stations: Sequence[str],
    distances_deg: Sequence[float],
    magnitudes: Sequence[float],
    mw_of: Mapping[str, float] | None = None,
) -> Calibration:
    """Estimate the distance bias and the station corrections of a magnitude formula from many events.

    The model is magnitude = event term + station term + slope log10(distance). Blunders are found first, and are left
    out. Events with only one station magnitude are left out too.

    Parameters
    ----------
    events : sequence of str
        The name of the event, for each station magnitude.
    stations : sequence of str
        The name of the station, for each station magnitude.
    distances_deg : sequence of float
        The epicentral distance in degrees, for each station magnitude.
    magnitudes : sequence of float
        The station magnitudes, all by the same formula.
    mw_of : mapping of str to float, optional
        The known Mw of some events, by name. Their mean magnitudes are compared with it.

    Returns
    -------
    Calibration
        The residuals, their trend with distance, and the station corrections.

    Raises
    ------
    InputError
        If no event has two station magnitudes or more.

    References
    ----------
    Mutlu (2005).
    """
    readings = _Readings(np.array(events), np.array(stations), np.array(distances_deg), np.array(magnitudes)).repeated()
    is_blunder = _blunders(readings)
    warnings = []
    if is_blunder.any():
        whose = map("{} in {}".format, readings.stations[is_blunder], readings.events[is_blunder])
        text = f"These readings are left out of the calibration as blunders: {listed(whose)}."
        warnings.append(Notice("outlier", text))
    readings = readings.only(~is_blunder).repeated()
    names, event = np.unique(readings.events, return_inverse=True)
    means = np.bincount(event, readings.values) / np.bincount(event)
    fit = _fit(readings, np.ones(len(event)))
    trend = None
    if fit.slope_error is not None:
        trend = Line(fit.slope, -fit.slope * float(readings.log_distances.mean()), fit.slope_error)
    corrections, split = _station_terms(readings, trend)
    known = np.array([name in (mw_of or {}) for name in names])
    mw = np.array([(mw_of or {})[name] for name in names[known]])
    residuals = readings.values - means[event]
    against_mw = _line(mw, means[known])
    return Calibration(
        readings.distances_deg, residuals, trend, corrections, mw, means[known], against_mw, (*warnings, *split)
    )


@dataclass(frozen=True)
class _Readings:
    events: Array
    stations: Array
    distances_deg: Array
    values: Array

    @property
    def log_distances(self) -> Array:
        return np.log10(np.maximum(self.distances_deg, 1e-3))

    def only(self, chosen: Array) -> "_Readings":
        return _Readings(self.events[chosen], self.stations[chosen], self.distances_deg[chosen], self.values[chosen])

    def repeated(self) -> "_Readings":
        _, event, counts = np.unique(self.events, return_inverse=True, return_counts=True)
        if not np.any(counts > 1):
            raise InputError("Calibration needs events with readings at two stations or more.")
        return self.only(counts[event] > 1)


class _Fit(NamedTuple):
    slope: float
    slope_error: float | None
    """None if the readings cannot give a slope."""
    residuals: Array


def _fit(readings: _Readings, weights: Array) -> _Fit:
    """Fit by weighted least squares, with the station terms as random effects whose spread is estimated too.

    If each station stays at one distance, free station terms could explain any trend. Random effects prevent that. The
    trend takes the part that changes smoothly with distance, and its error includes the scatter of the stations.
    """
    event, station = (np.unique(names, return_inverse=True)[1] for names in (readings.events, readings.stations))
    rows, totals = np.arange(len(event)), np.bincount(event, weights)

    def centred(column: Array) -> Array:
        return column - (np.bincount(event, weights * column) / totals)[event]

    values, logs = centred(readings.values), centred(readings.log_distances)
    freedom = len(event) - len(totals)
    has_slope = freedom > 1 and np.ptp(logs) > 1e-9
    design = scipy.sparse.hstack(
        [logs[:, None] * has_slope, scipy.sparse.csr_array((np.ones(len(rows)), (rows, station)))]
    )
    weighted = scipy.sparse.diags_array(weights) @ design
    by_event = scipy.sparse.csr_array((1 / np.sqrt(totals[event]), (event, rows))) @ weighted
    normal, right = (design.T @ weighted - by_event.T @ by_event).toarray(), weighted.T @ values
    variance = station_variance = float(np.average(values**2, weights=weights)) + _FINEST**2
    for _ in range(_ROUNDS):
        inverse = np.linalg.inv(normal + np.diag([1e-12, *[variance / station_variance] * (len(normal) - 1)]))
        terms = inverse @ right
        residuals = values - centred(design @ terms)
        used = np.einsum("ij,ji->i", inverse, normal)  # how many degrees of freedom each term takes
        variance = float(weights @ residuals**2) / max(freedom - used.sum(), 0.5) + _FINEST**2
        station_variance = float(terms[1:] @ terms[1:]) / max(used[1:].sum(), 0.5) + _FINEST**2
    return _Fit(float(terms[0]), math.sqrt(variance * inverse[0, 0]) if has_slope else None, residuals)


def _blunders(readings: _Readings) -> Array:
    """Find the blunders by a fit with Cauchy weights, which starts from each event's median."""
    _, event = np.unique(readings.events, return_inverse=True)
    residuals = (
        readings.values - np.array(scipy.ndimage.median(readings.values, event, np.arange(event.max() + 1)))[event]
    )
    for _ in range(3):
        limit = max(_BLUNDER_DEVIATIONS * 1.4826 * float(np.median(np.abs(residuals))), _SMALLEST_BLUNDER)
        residuals = _fit(readings, 1 / (1 + (2 * residuals / limit) ** 2) ** 2).residuals
    return np.abs(residuals) > limit


def _line(x: Array, y: Array) -> Line | None:
    if len(x) < 3 or np.ptp(x) < 1e-9:
        return None
    slope, intercept = np.polyfit(x, y, 1)
    variance = np.sum((y - slope * x - intercept) ** 2) / (len(x) - 2)
    return Line(float(slope), float(intercept), float(np.sqrt(variance / np.sum((x - x.mean()) ** 2))))


def _station_terms(readings: _Readings, trend: Line | None) -> tuple[tuple[StationCorrection, ...], tuple[Notice, ...]]:
    """Fit the station terms by least squares after the trend is removed. The terms average zero."""
    event = np.unique(readings.events, return_inverse=True)[1]
    names, station, counts = np.unique(readings.stations, return_inverse=True, return_counts=True)
    logs = readings.log_distances - readings.log_distances.mean()
    values = readings.values - (trend.slope * logs if trend else 0)
    rows = np.arange(len(values))
    events = event.max() + 1
    design = scipy.sparse.csr_array((np.ones(2 * len(rows)), (np.r_[rows, rows], np.r_[event, events + station])))
    terms = scipy.sparse.linalg.lsqr(design, values, atol=1e-12, btol=1e-12)[0]
    groups, group = scipy.sparse.csgraph.connected_components(design.T @ design)
    station_terms = (
        terms[events:] - (np.bincount(group[events:], terms[events:]) / np.bincount(group[events:]))[group[events:]]
    )
    freedom = len(values) - len(terms) + groups
    scatter = float(np.sqrt(np.sum((values - design @ terms) ** 2) / freedom)) if freedom > 0 else None
    from_trend = np.bincount(station, logs) / counts * (trend.slope_error if trend else 0)
    corrections = tuple(
        StationCorrection(
            str(name),
            float(-term),
            math.hypot(scatter / math.sqrt(count), more) if scatter and count > 1 else None,
            int(count),
        )
        for name, term, count, more in zip(names, station_terms, counts, from_trend, strict=True)
    )
    split = Notice(
        "separate-groups",
        f"The stations fall into {groups} groups that share no event; corrections compare only within a group.",
    )
    return corrections, (split,) if groups > 1 else ()
