"""Undoing the solid friction of a stylus on smoked paper.

With r in mm of paper, V u'' = y'' + 2 h w y' + w² (y + r f) (Başarır 2011, 5.2.3). While the pen moves, f is the sign
of its speed. While it sticks, or creeps too slowly to be seen, f is only known to lie between -1 and 1. A guess there
turns into long-period ground motion far larger than the real one, so `sticking.py` fills it in.

The constants were tuned on records from `benchmarks/friction.py`.
"""

import hashlib
import math
from collections.abc import Hashable
from dataclasses import replace
from threading import Lock
from typing import Any

import numpy as np
import scipy
from cachetools import LRUCache, cached
from numpy import fft

from seismo_core.basics import Array
from seismo_core.instruments.drift import drift_density
from seismo_core.instruments.response import Friction, Response
from seismo_core.instruments.sticking import fill_in
from seismo_core.notices import Notice
from seismo_core.waveform import Waveform

_SAMPLES_PER_PERIOD = 8
"""f is filled in at about this many samples per free period. The pendulum passes little of any faster change."""
_MIN_NOISE_MM2_S = 0.003**2
"""The lowest power density of a traced curve's noise. No curve is traced more exactly."""
_FASTEST_DRIFT_HZ = 0.05
"""The rest line drifts at periods over about 20 s. The drift moves the trace, although the pen may be stuck."""
_UNKNOWN_VARIANCE, _MIN_VARIANCE = 0.3, 0.04**2
"""The variance of f where the record says nothing about it, and where the record shows it best."""
_MATTERS_FROM = 0.05
"""A warning is given from this `friction_share` on. Below it, no magnitude changes by more than a few hundredths."""
_MAGNITUDE_ERRORS = {"amplitude": (0.8, 0.2), "spectrum": (0.5, 0.3), "wave train": (1.5, 0.35)}
"""For each method, the standard deviation of a magnitude from friction that is not undone.

The first number is per unit of `friction_share`, and the second is the upper limit.
"""
_MAX_HELD_SAMPLES = 3_000_000
_restorations: LRUCache[Hashable, Any] = LRUCache(
    _MAX_HELD_SAMPLES, lambda found: min(len(found[0]), _MAX_HELD_SAMPLES)
)


def without_friction(waveform: Waveform, response: Response) -> Waveform:
    """The record as a pen without friction would have written it. If no friction is known, it is returned unchanged."""
    friction = response.friction
    if not (friction and friction.size_mm) or waveform.friction_error is not None or not np.ptp(waveform.samples):
        return waveform
    found = _restored(waveform, friction)
    step = f"Solid friction of {friction.size_mm:.3g} mm undone."
    return replace(waveform, samples=found[0], friction_error=found[1], steps=(*waveform.steps, step))


def recovered_share(power: Array, error_power: Array) -> Array:
    """The factor by which the motion that is filled in, which is the most likely one, is smaller than the real motion.

    Dividing the amplitude and the error's power by this factor gives a signal plus independent noise, like any record.
    """
    return np.maximum(power / (power + error_power + 1e-300), 0.25)


def friction_share(waveform: Waveform, response: Response, span_s: tuple[float, float] | None = None) -> float:
    """The uncertainty of the friction, divided by the largest amplitude within a span."""
    if response.friction is None or not response.friction.error_mm:
        return 0.0
    first, last = (max(round(time / waveform.delta_s), 0) for time in span_s or (0, waveform.duration_s))
    part = waveform.samples[first : last + 1]
    amplitude = float(np.ptp(part)) / 2 if len(part) else 0.0
    return response.friction.error_mm / max(amplitude, response.friction.error_mm / 10)


def magnitude_error(share: float, method: str) -> float:
    """One standard deviation, for a `friction_share` and a key of `_MAGNITUDE_ERRORS`."""
    slope, largest = _MAGNITUDE_ERRORS[method]
    return min(slope * share, largest)


def friction_warnings(
    waveform: Waveform, response: Response, span_s: tuple[float, float] | None = None
) -> list[Notice]:
    friction = response.friction
    share = friction_share(waveform, response, span_s)
    if friction is None or share < _MATTERS_FROM:
        return []
    size = f"{friction.error_mm:.2g} mm " + (
        f"is {share:.0%} of the amplitude" if share < 1 else "exceeds the amplitude"
    )
    if friction.known:
        return [
            Notice("friction-uncertain", f"The friction is uncertain, and its error of {size}.", setting="instrument")
        ]
    text = (
        f"The pen's friction is not given, and a usual friction of {size}. "
        "That makes the results less certain. Give r/T0², or 0 for a photographic record."
    )
    return [Notice("friction-unknown", text, setting="instrument")]


def _restoration_key(waveform: Waveform, friction: Friction) -> Hashable:
    digest = hashlib.blake2b(np.ascontiguousarray(waveform.samples).tobytes()).digest()
    return digest, waveform.delta_s, waveform.highest_hz, friction


@cached(_restorations, _restoration_key, Lock())
def _restored(waveform: Waveform, friction: Friction) -> tuple[Array, Array]:
    """The samples with the friction undone, and random draws of their error."""
    samples = waveform.samples
    size = friction.size_mm
    angular = 2 * math.pi / friction.period_s
    count = len(samples)
    stride = max(int(friction.period_s / _SAMPLES_PER_PERIOD / waveform.delta_s), 1)
    coarse = 2 * scipy.fft.next_fast_len(count // stride + 10 * _SAMPLES_PER_PERIOD, real=True)
    length = coarse * stride
    s = 2j * np.pi * fft.rfftfreq(length, waveform.delta_s)
    pendulum = (s**2 + 2 * friction.damping * angular * s + angular**2) / angular**2
    bridge = np.linspace(samples[-1], samples[0], length - count)
    spectrum = fft.rfft(np.r_[samples, bridge] - np.median(samples))
    sign, spread, noise_mm = _direction(waveform, spectrum, s, size * angular)
    taper = np.sin(np.pi / 2 * np.interp(np.arange(coarse // 2 + 1), [coarse / 4, coarse / 2], [1, 0])) ** 2

    def thinned(transform: Array) -> Array:
        return fft.irfft(transform[: len(taper)] * taper, coarse)[: count // stride] / stride

    def written(force_mm: Array) -> Array:
        return fft.irfft(fft.rfft(force_mm, coarse) * stride / pendulum[: len(taper)], length)[..., :count]

    sliding = size * fft.rfft(sign, length)
    missing, error = fill_in(
        thinned(spectrum * pendulum + sliding),
        _UNKNOWN_VARIANCE * (size * np.maximum(thinned(fft.rfft(spread, length)), 0)) ** 2,
        _MIN_VARIANCE * size**2 + 4 * noise_mm**2 / stride,
        friction.period_s / (stride * waveform.delta_s),
    )
    return samples + fft.irfft(sliding / pendulum, length)[:count] + written(missing), written(error)


def _direction(waveform: Waveform, spectrum: Array, s: Array, usual_speed: float) -> tuple[Array, Array, float]:
    """The expected f, its uncertainty from 0 to 1, and the record's noise in mm.

    The pen's speed is estimated with a Wiener filter. Its sign counts as known where the speed is above that of the
    noise and the drift, and above what the filter leaks into a standstill from the strokes beside it.
    """
    count = len(waveform.samples)
    delta = waveform.delta_s
    power = scipy.ndimage.uniform_filter1d(np.abs(spectrum) ** 2, max(len(spectrum) // 100, 3), mode="nearest")
    resolved = s.imag <= 2 * np.pi * waveform.highest_hz
    floor = max(float(np.percentile(power[resolved], 20)), count * _MIN_NOISE_MM2_S / delta)
    gain = np.clip(1 - floor / np.maximum(power, floor), 0, 1)
    gain[: np.argmax(power) + 1] = 1
    gain = np.minimum.accumulate(gain)
    gain[1] = max(gain[1], 1e-6)  # a record that is all noise
    speed = fft.irfft(spectrum * s * gain)[:count]
    noise_mm, passed = math.sqrt(floor / count), math.sqrt(np.mean(np.abs(s * gain) ** 2))
    reach = min(0.5 * np.pi * math.sqrt(np.mean(gain**2)) / passed / delta, 200)
    nearby = scipy.ndimage.gaussian_filter1d(speed**2, max(reach, 1))
    frequency = s.imag / (2 * np.pi)
    drift = drift_density(waveform.samples, delta, frequency) * (frequency < _FASTEST_DRIFT_HZ)
    false_speed = math.sqrt(np.mean((noise_mm**2 + drift / delta) * np.abs(s * gain) ** 2))
    seen = 1 - np.exp(-(speed**2) / ((1.5 * false_speed) ** 2 + 0.1**2 * nearby + (0.01 * usual_speed) ** 2))
    return seen * np.sign(speed), np.sqrt(1 - seen**4), noise_mm
