"""From readings to a hypocentre, with what is known of its uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from seismo_core.basics import Array, InputError, Progress, no_progress
from seismo_core.earth import VelocityModel, sphere
from seismo_core.earth.rays import KM_PER_DEGREE
from seismo_core.earth.travel import PHASES, Earth
from seismo_core.location import uncertainty
from seismo_core.location.arrivals import MAX_ARRIVALS, Arrival, LocationSettings
from seismo_core.location.clock import DAY_S, on_one_axis
from seismo_core.location.fitting import Problem, Trials, biweight, descend, squares
from seismo_core.location.result import Location
from seismo_core.location.scatter import CUT, relative_errors, standard_errors
from seismo_core.location.search import search
from seismo_core.location.uncertainty import Ellipse, Fit
from seismo_core.notices import Notice

Corrections = Mapping[str, tuple[float, float]]
"""For each station, the seconds by which P and S arrive later than the model predicts."""
_DEFAULTS = LocationSettings()


def _unknown_clocks(arrivals: Sequence[Arrival], usable: Array) -> Array:
    """Return `Problem.clocks`. If one reading marks its station's clock as unknown, that holds for all of them."""
    stations = dict.fromkeys(arrival.station for arrival in arrivals if not arrival.clock_known)
    numbers = {station: number for number, station in enumerate(stations)}
    return np.where(usable, np.array([numbers.get(arrival.station, -1) for arrival in arrivals], int), -1)


def problem_of(arrivals: Sequence[Arrival], seconds: Array, earth: Earth) -> Problem:
    places = np.array([arrival.position or (0, 0) for arrival in arrivals], dtype=float)
    heights = np.array([arrival.elevation_m / 1000 for arrival in arrivals])
    phases = [PHASES.index(arrival.phase) for arrival in arrivals]
    return Problem(earth, sphere.vector_of(*places.T), heights, np.array(phases), seconds)


def locate(
    arrivals: Sequence[Arrival],
    settings: LocationSettings = _DEFAULTS,
    crust: VelocityModel | None = None,
    corrections: Corrections | None = None,
    progress: Progress = no_progress,
) -> Location:
    """Locate an earthquake from arrival times, of which some may be wrong.

    No starting point is needed, because the whole earth is searched first. With only four readings, the depth is held
    at 10 km unless the settings fix it.

    Parameters
    ----------
    arrivals : sequence of Arrival
        At least 4 usable readings from at least 3 stations. Readings that are not `used` still get their residuals.
    settings : LocationSettings, optional
        The earth model, a fixed depth, the misfit and the confidence level.
    crust : VelocityModel, optional
        A layered model for the stations within `settings.crust_reach_km`. Its top is at sea level.
    corrections : mapping of str to tuple of float, optional
        For each station, the seconds by which P and S arrive later than the model predicts. They are subtracted from
        the readings.
    progress : callable, optional
        It is called with the fraction of the work that is done, from 0 to 1.

    Returns
    -------
    Location
        The hypocentre, its uncertainty and the residuals.

    Raises
    ------
    InputError
        If there are too few usable readings or more than 20000 readings, if no station's clock is known, or if the cuts
        leave too few readings.

    References
    ----------
    Geiger (1912) and Marquardt (1963) for the iteration, Beaton and Tukey (1974) for the robust misfit, Flinn (1965)
    for the ellipse, and Başarır (2011) for the cuts.
    """
    placed = np.array([arrival.position is not None for arrival in arrivals], bool)
    usable = placed & np.array([arrival.used and arrival.weight > 0 for arrival in arrivals], bool)
    clocks = _unknown_clocks(arrivals, usable)
    usable &= (clocks < 0) | (np.bincount(clocks + 1)[clocks + 1] > 1)  # a single reading gives no time difference
    _refuse_too_few(arrivals, placed, usable)
    if np.all(clocks[usable] >= 0):
        text = "No station's clock is known, so there is no origin time."
        raise InputError(text, code="no-clock", setting="readings")
    warnings = []
    if untimed := {arrival.station for arrival, clock in zip(arrivals, clocks, strict=True) if clock >= 0}:
        text = "Its clock is not known, so only S minus P is used."
        warnings.append(Notice("difference-only", text, "info", "readings", sorted(untimed)))
    depth = settings.depth_km
    if depth is None and usable.sum() < 5:
        depth = 10.0
        text = "Four readings cannot give a depth as well, so it is held at 10 km."
        warnings.append(Notice("depth-held", text, setting="readings"))
    midnight, read = on_one_axis([arrival.time for arrival in arrivals], settings.date)
    late = np.array([(corrections or {}).get(arrival.station, (0, 0))[arrival.phase[0] == "S"] for arrival in arrivals])
    every = problem_of(arrivals, read - late, Earth(settings.earth, crust, settings.crust_reach_km))
    every = replace(every, clocks=clocks) if untimed else every
    relative = relative_errors(every.phases, np.array([arrival.weight or 1 for arrival in arrivals]))
    # Times that were read in whole seconds cannot be expected to fit within a tenth of a second.
    finest_s = 0.3 if np.mean(np.abs(read - np.round(read)) < 1e-4) > 0.8 else 0.03
    minima, scores = search(every[usable], relative[usable], depth, finest_s)
    progress(0.4)
    fit = _robust(every[usable], minima[:1], relative[usable], depth is None, finest_s)
    if settings.misfit == "cuts":
        fit = _cut(fit, np.array([1 / arrival.weight for arrival, used in zip(arrivals, usable, strict=True) if used]))
    confidence = settings.confidence_percent / 100
    span = None
    ellipse, time_error, depth_error = uncertainty.ellipse_and_time(fit, confidence, 200.0 if fit.free_depth else 1e-6)
    if fit.free_depth:
        span = uncertainty.depth_range_km(fit, confidence, depth_error)
        ellipse, time_error, _ = uncertainty.ellipse_and_time(fit, confidence, 2 * (span[1] - span[0]) + 1e-6)
    progress(0.6)
    seen = every.seen(fit.best)
    weights = np.zeros(len(arrivals))
    weights[usable] = fit.weights
    weighted = weights > 0
    found_km = float(fit.best.depths_km[0])
    residuals, distances, azimuths, takeoffs = (
        np.where(placed, values[0], np.nan)
        for values in (
            seen.residuals_s,
            np.degrees(seen.arc),
            np.degrees(np.arctan2(seen.east, seen.north)) % 360,
            seen.times.takeoff_deg(found_km),
        )
    )
    say = fit.weights / fit.scales_s**2
    latitude, longitude = sphere.position_of(fit.best.vectors[0]).tolist()
    origin_s = float(fit.best.origins_s[0])
    has_dates = any(isinstance(arrival.time, datetime) for arrival in arrivals)
    if not has_dates and origin_s // DAY_S != read[weighted].min() // DAY_S:
        text = "Midnight falls between the origin and the first reading. The date is taken as the origin's."
        warnings.append(Notice("midnight", text, setting="readings"))
    errors = standard_errors(seen.residuals_s[0], relative, every.phases, seen.arc[0], weighted, 3 + fit.free_depth)
    gap = sphere.gap_deg(azimuths[weighted])
    typical = float(np.median(errors[weighted]))
    why_not = _unresolved(found_km, span, distances[weighted].min() * KM_PER_DEGREE, typical) if span else ""
    warnings += ([Notice("depth-unresolved", why_not)] if why_not else []) + _cautions(
        fit, gap, ellipse, minima, scores, typical
    )
    return Location(
        midnight + timedelta(seconds=origin_s if has_dates else origin_s % DAY_S),
        has_dates or bool(settings.date),
        latitude,
        longitude,
        found_km,
        span,
        bool(span) and not why_not,
        time_error,
        ellipse,
        uncertainty.bootstrap(fit, settings.resamples),
        float(np.sqrt(np.sum(say * fit.residuals_s**2) / say.sum())),
        gap,
        tuple(arrivals),
        every.seconds - origin_s,
        residuals,
        np.maximum(errors, 2 * finest_s),
        weights,
        distances,
        azimuths,
        takeoffs,
        seen.times.core[0] & placed,
        settings,
        every.earth,
        tuple(warnings),
    )


def _refuse_too_few(arrivals: Sequence[Arrival], placed: Array, usable: Array) -> None:
    if len(arrivals) > MAX_ARRIVALS:
        raise InputError(f"There are {len(arrivals)} readings; the limit for one event is {MAX_ARRIVALS}.")
    used = [arrival for arrival, use in zip(arrivals, usable, strict=True) if use]
    readings = len({(arrival.position, arrival.phase) for arrival in used})
    stations = len({arrival.position for arrival in used})
    if readings < 4 or stations < 3:
        lacking = f" Another {np.sum(~placed)} have no station position." if np.any(~placed) else ""
        raise InputError(
            "Too few readings: a location needs at least 4, from at least 3 stations. "
            f"There are {readings} to use, from {stations}.{lacking}"
        )


def _robust(problem: Problem, start: Trials, relative: Array, free_depth: bool, finest_s: float) -> Fit:
    """Fit with Tukey's biweight, and estimate the scatter again after each fit. Few readings get a wider cut-off."""
    seen = problem.seen(start)
    unknowns = 3 + free_depth
    residuals = seen.residuals_s[0]
    used = np.ones(len(relative), bool)
    for _ in range(4):
        errors = standard_errors(residuals, relative, problem.phases, seen.arc[0], used, unknowns)
        scales = CUT * np.maximum(errors * (1 + 4 / max(used.sum() - unknowns, 1)), 2 * finest_s * relative)
        start, (residuals,) = descend(problem, start, biweight, scales, free_depth, 30)
        used = np.abs(residuals) < scales
    return Fit(problem, start, residuals, biweight, scales, free_depth)


def _cut(robust: Fit, errors: Array) -> Fit:
    """Apply Başarır's (2011) two cuts. The first is made at the robust solution, which blunders do not bias."""
    best = robust.best
    residuals = robust.residuals_s
    used = np.zeros(len(errors), bool)
    for limit in (100, *[10] * 10):  # the 10 s cut is repeated until it keeps the same readings
        if np.array_equal(used, np.abs(residuals) <= limit):
            break
        used = np.abs(residuals) <= limit
        if used.sum() < 4 + robust.free_depth:
            raise InputError(f"Too few readings are left by the cut at {limit} s. Use the robust misfit.")
        best, (residuals,) = descend(robust.problem, best, squares, errors, robust.free_depth, 40, used[None])

    return Fit(robust.problem, best, residuals, squares, errors, robust.free_depth, used)


def _unresolved(depth_km: float, span: tuple[float, float], nearest_km: float, error_s: float) -> str:
    if span[1] - span[0] > max(10, 0.6 * depth_km):
        return f"The depth is unresolved: anything from {span[0]:.0f} to {span[1]:.0f} km fits."
    if span[0] < 70 and nearest_km > max(2 * depth_km, 50):
        return f"The depth is unresolved: with no station within {nearest_km:.0f} km, it rests on the model alone."
    if span[0] < 70 and error_s > 1.5:
        return f"The depth is unresolved: times that scatter by {error_s:.0f} s cannot place a source within the crust."
    return ""


def _cautions(
    fit: Fit, gap_deg: float, ellipse: Ellipse, minima: Trials, scores: Array, error_s: float
) -> list[Notice]:
    found = []
    if gap_deg > 180:
        text = f"The stations all lie to one side (gap {gap_deg:.0f}°), so model errors may exceed the ellipse."
        found.append(Notice("wide-gap", text))
    if fit.freedom < 4:
        found.append(Notice("few-readings", "With so few readings, a blunder among them cannot be found."))
    if error_s > 15:
        text = f"The readings scatter by {error_s:.0f} s. They may not be of one event; do not trust this result."
        found.append(Notice("large-scatter", text, "serious", setting="readings"))
    here = sphere.position_of(fit.best.vectors[0])
    for place in sphere.position_of(minima.vectors[scores < scores[0] + 2]):
        offset = sphere.offsets_km((here[0], here[1]), *place)
        if ellipse.reach(*offset) > 2 and np.hypot(*offset) > 10:
            text = f"Another place fits about as well: latitude {place[0]:.2f}, longitude {place[1]:.2f}."
            return [*found, Notice("other-solution", text, "serious")]
    return found
