"""Making records comparable: one instrument, one band, one frame, and the usual size for their distance."""

import math
from dataclasses import replace

import numpy as np
from numpy import fft

from seismo_core.basics import Array, InputError
from seismo_core.earth import Ray
from seismo_core.instruments import Response
from seismo_core.instruments.removal import as_written_by, padded_length, smooth_trend, usable_band_hz
from seismo_core.waveform import Waveform

SURFACE_SPEEDS_KM_S = {"Love": 4.2, "Rayleigh": 3.5}
"""Rough group velocities of the first large surface waves."""
_USUAL_DECAY, _DECAY_ERROR, _SCATTER = -1.0, 0.4, 0.3
"""The first two are the usual change of log10 amplitude over a tenfold distance, and its uncertainty.

The third is the scatter of log10 amplitude between records.
"""


def made_comparable(
    waveform: Waveform, response: Response | None, target: Response | None, band_hz: tuple[float | None, float | None]
) -> Waveform:
    """Simulate the `target` instrument, if there is one, and apply a zero-phase filter."""
    if response and target:
        samples = as_written_by(target, waveform, response, usable_band_hz(response, waveform))
    else:
        samples = waveform.samples - smooth_trend(waveform.samples, sloping=False)
    low, high = band_hz
    if low or high:
        length = padded_length(2 * len(samples))
        frequency = np.maximum(fft.rfftfreq(length, waveform.delta_s), 1e-9)
        gain = 1 / ((1 + ((low or 0) / frequency) ** 6) * (1 + (frequency / (high or np.inf)) ** 6)) ** 0.5
        ends = np.minimum(np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1]) / (0.02 * len(samples)), 1)
        samples = fft.irfft(fft.rfft(samples * ends, length) * gain, length)[: len(samples)]
    return replace(waveform, samples=samples)


def rotated(pair: tuple[Waveform, Waveform], azimuths_deg: tuple[float, float], ray: Ray) -> tuple[Waveform, Waveform]:
    """Rotate two horizontals over the time that both cover. R is away from the source, and T is 90° clockwise of R."""
    start = max(waveform.start for waveform in pair)
    delta = min(waveform.delta_s for waveform in pair)
    count = math.floor((min(waveform.end for waveform in pair) - start).total_seconds() / delta) + 1
    if count < 2 or ray.back_azimuth_deg is None:
        raise InputError("The two horizontals do not overlap in time.")
    times = np.arange(count) * delta
    rows = [
        np.interp(times + (start - waveform.start).total_seconds(), waveform.times_s, waveform.samples)
        for waveform in pair
    ]
    turns = np.radians(np.subtract(azimuths_deg, ray.back_azimuth_deg + 180))
    radial, transverse = np.linalg.solve(np.column_stack([np.cos(turns), np.sin(turns)]), rows)
    return Waveform(start, delta, radial, pair[0].unit), Waveform(start, delta, transverse, pair[0].unit)


def usual_peaks(distances_km: Array, peaks: Array) -> Array:
    """Fit a robust power law to the peaks against distance, and return its value at each distance.

    A prior on the slope keeps a few stations from moving it far.
    """
    x, y = np.log10(np.maximum(distances_km, 1)), np.log10(np.maximum(peaks, 1e-300))
    x, slope, weights = x - x.mean(), _USUAL_DECAY, np.ones(len(x))
    for _ in range(5):
        off = y - slope * x - np.median(y - slope * x)
        weights = 1 / (_SCATTER**2 + off**2)
        slope += (np.sum(weights * x * off) + (_USUAL_DECAY - slope) / _DECAY_ERROR**2) / (
            np.sum(weights * x**2) + _DECAY_ERROR**-2
        )
    return 10 ** (slope * x + np.median(y - slope * x))


def arrivals_s(ray: Ray) -> dict[str, float]:
    """Return the arrival times after the origin. Surface waves are included only if they come over 10 s after S."""
    body = {"P": ray.travel_time_s("P"), "S": ray.travel_time_s("S")}
    surface = {name: ray.distance_km / speed for name, speed in SURFACE_SPEEDS_KM_S.items()}
    times = {name: time for name, time in body.items() if time is not None}
    return times | {name: time for name, time in surface.items() if time > times.get("S", 0) + 10}
