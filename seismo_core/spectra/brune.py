"""Fitting Ω0 exp(-π f t*) / (1 + (f / fc)^n) to log amplitudes (Brune 1970).

The level and t* are linear in the logarithm, so every corner and fall-off on a grid is tried, and the
best corner refined. That cannot stop in a local minimum, and fits hundreds of spectra at once.
"""

import math
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array

LOSS_PER_HZ_S = math.pi * math.log10(math.e)
"""Decades of amplitude that a t* of 1 s takes at 1 Hz."""
_BEYOND_DECADES = 0.7
_STEP_DECADES = 0.04


@dataclass(frozen=True)
class Fits:
    """One value for each spectrum fitted."""

    log_level: Array
    corner_hz: Array
    falloff: Array
    t_star_s: Array

    def log_amplitude(self, frequency_hz: Array) -> Array:
        shape = np.log10(1 + (frequency_hz / self.corner_hz[:, None]) ** self.falloff[:, None])
        return self.log_level[:, None] - shape - LOSS_PER_HZ_S * self.t_star_s[:, None] * frequency_hz


def fit_brune(
    frequency_hz: Array, log_amplitudes: Array, weights: Array, falloff: float | None, max_t_star_s: float
) -> Fits:
    """Fit each row. A `falloff` of None is fitted; t* is fitted from 0 up to its bound."""
    step = _STEP_DECADES if falloff else _STEP_DECADES / 2
    log_corners = np.arange(
        np.log10(frequency_hz[0]) - _BEYOND_DECADES, np.log10(frequency_hz[-1]) + _BEYOND_DECADES, step
    )
    falloffs = np.array([falloff]) if falloff else np.linspace(1, 4, 31)
    weights = weights / weights.sum()

    def centred(rows: Array) -> Array:
        return (rows - (rows @ weights)[..., None]) * np.sqrt(weights)

    def shapes(log_corner: Array, power: Array) -> Array:
        return np.log10(1 + 10 ** (power[..., None] * (np.log10(frequency_hz) - log_corner[..., None])))

    def t_star_for(along: Array) -> Array:
        return np.clip(-along / (loss @ loss), 0, max_t_star_s)

    data, loss = centred(log_amplitudes), centred(LOSS_PER_HZ_S * frequency_hz)
    trials = centred(shapes(log_corners, falloffs[:, None])).reshape(-1, len(frequency_hz))
    along = (data @ loss)[:, None] + trials @ loss
    t_star = t_star_for(along)
    misfit = 2 * data @ trials.T + np.sum(trials**2, axis=1) + t_star * (2 * along + t_star * (loss @ loss))
    power, corner = np.divmod(misfit.argmin(axis=1), len(log_corners))
    corner = np.clip(corner, 1, len(log_corners) - 2)
    before, here, after = (misfit[np.arange(len(data)), power * len(log_corners) + corner + n] for n in (-1, 0, 1))
    shift = np.clip(0.5 * (before - after) / np.maximum(before - 2 * here + after, 1e-300), -1, 1)
    log_corner = log_corners[corner] + step * shift
    flat = log_amplitudes + shapes(log_corner, falloffs[power])
    t_star = t_star_for(centred(flat) @ loss)
    level = (flat + LOSS_PER_HZ_S * t_star[:, None] * frequency_hz) @ weights
    return Fits(level, 10**log_corner, falloffs[power], t_star)
