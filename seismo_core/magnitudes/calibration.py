"""Judging a magnitude formula over many events, as Mutlu (2005) does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.notices import Notice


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
    """To be added to the station's magnitudes."""
    error: float | None
    count: int


@dataclass(frozen=True)
class Calibration:
    distances_deg: Array
    residuals: Array
    """Each station magnitude less its event's mean."""
    trend: Line | None
    """Residual against log10 distance. A formula without a bias has a slope of 0."""
    corrections: tuple[StationCorrection, ...]
    mw: Array
    event_means: Array
    """Of the events whose Mw is known."""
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
    """Each argument but the last has one entry for each station magnitude. Events with only one are left out."""
    names, event, counts = np.unique(list(events), return_inverse=True, return_counts=True)
    repeated = counts[event] > 1
    if not repeated.any():
        raise InputError("Calibration needs events with readings at two stations or more.")
    names, event = np.unique(np.array(events)[repeated], return_inverse=True)
    values, distance = np.array(magnitudes)[repeated], np.array(distances_deg)[repeated]

    def event_means(column: Array) -> Array:
        return np.bincount(event, column) / np.bincount(event)

    means = event_means(values)
    log_distance = np.log10(np.maximum(distance, 1e-3))
    residuals = values - means[event]
    # Distances count from each event's own mean: part of any trend has gone into the event's magnitude.
    within = _line(log_distance - event_means(log_distance)[event], residuals, len(names))
    trend = within and Line(within.slope, -within.slope * float(log_distance.mean()), within.slope_error)
    corrections, warnings = _station_terms(event, np.array(stations)[repeated], values)
    known = np.array([name in (mw_of or {}) for name in names])
    mw = np.array([(mw_of or {})[name] for name in names[known]])
    return Calibration(distance, residuals, trend, corrections, mw, means[known], _line(mw, means[known], 1), warnings)


def _line(x: Array, y: Array, means_removed: int) -> Line | None:
    freedom = len(x) - means_removed - 1
    if freedom < 1 or np.ptp(x) < 1e-9:
        return None
    slope, intercept = np.polyfit(x, y, 1)
    variance = np.sum((y - slope * x - intercept) ** 2) / freedom
    return Line(float(slope), float(intercept), float(np.sqrt(variance / np.sum((x - x.mean()) ** 2))))


def _station_terms(
    event: Array, stations: Array, values: Array
) -> tuple[tuple[StationCorrection, ...], tuple[Notice, ...]]:
    """Least squares for magnitude = event term + station term, with the station terms averaging zero."""
    names, station, counts = np.unique(stations, return_inverse=True, return_counts=True)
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
    corrections = tuple(
        StationCorrection(
            str(name), float(-term), scatter / np.sqrt(count) if scatter and count > 1 else None, int(count)
        )
        for name, term, count in zip(names, station_terms, counts, strict=True)
    )
    split = Notice(
        "separate-groups",
        f"The stations fall into {groups} groups that share no event; corrections compare only within a group.",
    )
    return corrections, (split,) if groups > 1 else ()
