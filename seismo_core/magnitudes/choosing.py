"""Choosing the amplitude to measure: the largest at the expected time, if it is above the noise."""

from dataclasses import replace

from seismo_core.basics import InputError
from seismo_core.earth import Ray
from seismo_core.instruments.removal import TAPERED_SHARE
from seismo_core.magnitudes.amplitudes import Amplitude, Simulated
from seismo_core.magnitudes.formulas import SCALES, WAVES, Measure
from seismo_core.spectra.windows import Span, clipped_within

_GROUP_SPEEDS_KM_S = (4.0, 2.3)
_LARGEST_KM_S = (3.5, 2.9)
_LAST_WAVES = 3
"""If the largest wave is within this number of periods of the record's end, a larger one may have followed."""
_EARLY_S, _SHORTEST_P_S = 10.0, 25.0
"""The search for P starts `_EARLY_S` before its predicted time, because old clocks are often wrong.

The search goes on for at least `_SHORTEST_P_S` after the predicted time.
"""
_NEAREST_SURFACE_DEG = 1.0
_FARTHEST_LOCAL_KM = 1500


def measures_at(ray: Ray | None, is_vertical: bool) -> list[Measure]:
    """List the kinds of amplitude that can be measured at this distance and on this component."""
    measures: list[Measure] = []
    if ray is None or ray.distance_deg >= _NEAREST_SURFACE_DEG:
        measures += ["20s", "broad"]
    if ray is None or ray.distance_km <= _FARTHEST_LOCAL_KM:
        measures.append("local")
    nearest, farthest = SCALES["mB"].distances_deg
    if ray and is_vertical and nearest <= ray.distance_deg <= farthest:
        measures += ["p-broad", "p-short"]
    return measures


def largest_amplitude(simulated: Simulated, path: tuple[float, Ray] | None, first_arrival_s: float | None) -> Amplitude:
    """Measure the largest amplitude. All times are in s after the record's first sample.

    `path` holds the origin time and the ray. Without it, the whole record is searched.
    """
    waveform = simulated.waveform
    if path is None and WAVES[simulated.measure] == "body":
        raise InputError("The P wave cannot be found without the origin time.", code="no-origin", setting="event")
    measured = simulated.largest(_due(*path, simulated.measure) if path else (0.0, waveform.duration_s))
    early_s = _EARLY_S if WAVES[simulated.measure] == "body" else 0
    if first_arrival_s is not None and not simulated.stands_out(
        measured, first_arrival_s - max(measured.period_s, early_s)
    ):
        raise InputError("The largest amplitude is less than twice the noise before the earthquake.")
    if path is None or WAVES[simulated.measure] != "surface":
        return measured
    origin_s, ray = path
    start, end = (origin_s + ray.distance_km / speed for speed in _LARGEST_KM_S)
    lost = [gap for gap in waveform.gaps if gap.end_s - gap.start_s > measured.period_s]
    usable_s = (1 - TAPERED_SHARE) * waveform.duration_s
    still_growing = (
        usable_s < _due(*path, simulated.measure)[1]
        and measured.times_s[1] > usable_s - _LAST_WAVES * measured.period_s
    )
    cut_short = (
        start < 0 or end > usable_s or still_growing or any(gap.start_s < end and gap.end_s > start for gap in lost)
    )
    return replace(
        measured, cut_short=cut_short, clipped=measured.clipped or clipped_within(waveform, (start, end + 60))
    )


def _due(origin_s: float, ray: Ray, measure: Measure) -> Span:
    distance = ray.hypocentral_km
    if measure == "local":
        return origin_s + distance / 8.5, origin_s + distance / 2.5 + 15
    if WAVES[measure] == "body":
        half = replace(ray, distance_km=ray.distance_km / 2)
        p, *legs = (each.travel_time_s("P") or 0.0 for each in (ray, half, replace(half, depth_km=0)))
        return origin_s + p - _EARLY_S, origin_s + max(sum(legs), p + _SHORTEST_P_S)  # the two legs are those of PP
    after_s = min(15.0, distance / 30)  # at regional distances Sn is only just ahead
    fastest, slowest = _GROUP_SPEEDS_KM_S
    return origin_s + distance / fastest + after_s, origin_s + distance / slowest + 60
