"""A record as long-period ground motion, with its noise, beside the motion from each tensor element.

The response is removed by a causal filter. So the end of a record, a gap or a clipped stretch spoils nothing before
it, and the large surface waves leave nothing in the windows ahead of them.
"""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import scipy

from seismo_core.basics import Array, InputError
from seismo_core.greens import Greens
from seismo_core.instruments.drift import drift_density
from seismo_core.instruments.friction import without_friction
from seismo_core.instruments.removal import padded_length, smooth_trend
from seismo_core.sites.silence import is_steady
from seismo_core.spectra.windows import is_clipped
from seismo_core.tensor.observation import Observation, toward

EARLY_S, _LATE_S = 256.0, 768.0
"""The series run from `EARLY_S` before the origin until at least `_LATE_S` after the end of the synthetics."""
_RISE_S, _SHORT_GAP_S = 8.0, 6.0
_USUAL_NOISE_MM, _USUAL_NOISE_HZ = 0.1, 0.5
_TRACING_ERROR = 0.002
"""Tracing adds noise of this share of the trace's rms, spread evenly up to `_USUAL_NOISE_HZ`.

A quiet part of the record does not show that noise.
"""
_BUTTERWORTH = np.exp(1j * np.pi * (np.arange(4) + 2.5) / 4)


@dataclass(frozen=True, eq=False)
class Motion:
    """Spectra of series that begin `EARLY_S` before the origin."""

    observation: Observation
    delta_s: float
    frequency_hz: Array
    recorded: Array
    """The spectrum of the ground displacement in m. Its lowest frequencies are only noise."""
    elements: Array
    """[depth, element, frequency], for a step of 1 N m."""
    noise: Array
    """The power density of the noise in `recorded`, over both signs of frequency."""
    span_s: tuple[float, float]
    """The start and the end of the record, in s after the origin."""
    lost_s: tuple[tuple[float, float], ...]
    clipped_s: tuple[tuple[float, float], ...]
    sticking: Array | None = None
    """Errors in `recorded` where friction held the pen, indexed [draw, frequency]. Unlike noise, they vary in time."""

    @property
    def count(self) -> int:
        return 2 * (len(self.frequency_hz) - 1)

    def corrected(self, flipped: bool, late_s: float) -> "Motion":
        """Return the motion with its sign reversed if `flipped`, and moved earlier by `late_s`."""
        if not (flipped or late_s):
            return self
        change = (-1 if flipped else 1) * np.exp(2j * np.pi * self.frequency_hz * late_s)
        lost, clipped = (tuple((a - late_s, b - late_s) for a, b in spans) for spans in (self.lost_s, self.clipped_s))
        span = (self.span_s[0] - late_s, self.span_s[1] - late_s)
        return replace(self, recorded=self.recorded * change, span_s=span, lost_s=lost, clipped_s=clipped)


def high_pass(frequency_hz: Array, corner_hz: float) -> Array:
    """A causal Butterworth of order 4."""
    s = 1j * frequency_hz[:, None] / corner_hz
    return np.prod(s / (s - _BUTTERWORTH), axis=1)


def motion_of(observation: Observation, greens: Greens, origin: datetime, noise_mm: float | None = None) -> Motion:
    first_arrival_s = observation.ray.travel_time_s("P") or 0.0
    waveform = without_friction(observation.waveform, observation.response)
    delta = greens.delta_s
    count = padded_length(greens.samples.shape[-1] + round((EARLY_S + _LATE_S) / delta))
    frequency = np.fft.rfftfreq(count, delta)
    begins = (waveform.start - origin).total_seconds()
    times = begins + waveform.times_s
    inside = (times > -EARLY_S) & (times < count * delta - EARLY_S - _LATE_S / 2)
    if inside.sum() * waveform.delta_s < 60 or times[inside][-1] < first_arrival_s + 20:
        raise InputError(
            f"The record runs from {times[0]:.0f} to {times[-1]:.0f} s after the origin, and misses the waves, "
            f"due from {first_arrival_s:.0f} s.",
            code="misses-waves",
            setting="samples",
        )
    times, samples = times[inside], waveform.samples[inside]
    if not np.ptp(samples):
        raise InputError("The record is flat.")
    quiet = times < first_arrival_s - 10
    gain = observation.response.at(frequency[1:])
    pendulum = observation.response.zeros.count(0) > 1
    level = smooth_trend(samples) if pendulum else np.mean(samples[quiet] if quiet.any() else samples[0])
    ends = np.sin(np.pi / 2 * np.minimum((times - times[0]) / _RISE_S, 1)) ** 2
    ends *= np.sin(np.pi / 2 * np.minimum((times[-1] - times) / _RISE_S, 1)) ** 2
    samples = (samples - level) * ends
    delay = np.exp(-2j * np.pi * frequency * (times[0] + EARLY_S))
    spectrum = _transform(samples, waveform.delta_s, frequency) * delay
    band_limit = np.exp(-((frequency * delta / 0.4) ** 12))  # as the Green's functions have it
    to_ground = band_limit * np.r_[0, 1 / gain]
    noise = _noise(observation, samples, quiet & (times > times[0] + _RISE_S), frequency, noise_mm)
    if pendulum and waveform.unit == "mm":
        drift = drift_density(samples, waveform.delta_s, frequency)
        if waveform is not observation.waveform:  # undoing friction takes the slowest drift for the pen's sticking
            drift = np.maximum(drift, drift_density(observation.waveform.samples[inside], waveform.delta_s, frequency))
        noise = noise + drift
    if waveform.slow_noise and waveform.unit == "mm":
        noise = np.maximum(noise, waveform.slow_noise.density(frequency))
    rows = () if waveform.friction_error is None else waveform.friction_error[:, inside] * ends
    sticking = [_transform(row, waveform.delta_s, frequency) * delay * to_ground / delta for row in rows]
    gaps = [(begins + gap.start_s, begins + gap.end_s) for gap in waveform.gaps]
    return Motion(
        observation,
        delta,
        frequency,
        spectrum * to_ground / delta,
        _elements(observation, greens, count),
        noise * np.abs(to_ground) ** 2,
        (float(times[0]), float(times[-1])),
        tuple((start, end) for start, end in gaps if end - start > _SHORT_GAP_S),
        _clipped(observation, begins),
        np.array(sticking) if sticking else None,
    )


def _transform(samples: Array, delta_s: float, frequency_hz: Array) -> Array:
    """Return the Fourier transform at evenly spaced frequencies from 0, whatever the record's own sampling."""
    length = 1 / (frequency_hz[1] * delta_s)
    if abs(length - round(length)) < 1e-3:
        spectrum = np.fft.rfft(samples, round(length))[: len(frequency_hz)]
        return np.pad(spectrum, (0, len(frequency_hz) - len(spectrum))) * delta_s
    spectrum = scipy.signal.czt(samples, len(frequency_hz), np.exp(-2j * np.pi / length))
    return spectrum * delta_s * (frequency_hz < 0.5 / delta_s)


def _elements(observation: Observation, greens: Greens, count: int) -> Array:
    ground = np.einsum("c,dces->des", toward(observation), greens.for_elements(observation.ray.azimuth_deg or 0))
    frequency = np.fft.rfftfreq(count, greens.delta_s)[1:]
    steps = np.fft.rfft(np.diff(ground, prepend=0), count)  # the ground keeps its static offset
    steps[..., 1:] /= 1 - np.exp(-2j * np.pi * frequency * greens.delta_s)
    steps[..., 1:] *= np.exp(-2j * np.pi * frequency * (greens.start_s + EARLY_S))
    return steps


def _noise(
    observation: Observation, samples: Array, quiet: Array, frequency_hz: Array, noise_mm: float | None
) -> Array:
    """Return the noise's power density in the record's unit, from `noise_mm` or else from before the first arrival.

    A record that shows no earthquake is taken as noise throughout.
    """
    waveform = observation.waveform
    before = samples if quiet.any() and is_steady(waveform) else samples[quiet]
    on_paper = waveform.unit == "mm"
    floor = (_TRACING_ERROR * (1 if on_paper else 0.01) * samples.std()) ** 2 / (2 * _USUAL_NOISE_HZ)
    if noise_mm is not None or len(before) * waveform.delta_s < 12:
        size = (_USUAL_NOISE_MM if noise_mm is None else noise_mm) if on_paper else 0.01 * samples.std()
        return np.full(len(frequency_hz), floor + size**2 / (2 * _USUAL_NOISE_HZ))
    return floor + _density(before, waveform.delta_s, frequency_hz)


def _density(samples: Array, delta_s: float, frequency_hz: Array) -> Array:
    taper = np.hanning(len(samples) + 2)[1:-1]
    power = np.abs(np.fft.rfft((samples - smooth_trend(samples)) * taper)) ** 2 * delta_s / np.sum(taper**2)
    # Averages over an octave, and over a few values at least. The first two are lost with the trend.
    places = frequency_hz * len(samples) * delta_s
    firsts = np.clip(0.7 * places - 2, 2, len(power) - 2)
    lasts = np.minimum(np.maximum(1.4 * places, firsts + 5), len(power))
    total = np.r_[0, np.cumsum(power)]
    index = np.arange(len(power) + 1)
    return (np.interp(lasts, index, total) - np.interp(firsts, index, total)) / (lasts - firsts)


def _clipped(observation: Observation, begins_s: float) -> tuple[tuple[float, float], ...]:
    waveform = observation.waveform
    spans = list(waveform.clipped)
    if is_clipped(waveform.samples):
        size = np.abs(waveform.samples - np.median(waveform.samples))
        spans.append(tuple(waveform.times_s[np.flatnonzero(size > 0.9 * size.max())[[0, -1]]].tolist()))
    return tuple((begins_s + start, begins_s + end) for start, end in spans)
