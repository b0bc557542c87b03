"""The largest earthquake of a record, and what its shape says about the direction of time.

Heights are given at even steps of `STEP_MM` along the paper, so that nothing depends on the timing.
"""

import numpy as np
import scipy

from seismo_core.basics import Array

STEP_MM = 0.1
WEIGHTS = np.array([2.12, 3.55, 3.23])
"""The weights of the `signs_of_direction`.

`training/time_direction.py` fits them to real ground motion, and prints them.
"""
_SLOWEST_MM = 30.0
"""Waves longer than this on the paper are taken as the paper's shape, and not as an earthquake."""
_ENVELOPE_MM = 8.0
_ABOVE_NOISE, _PEAK_ABOVE_NOISE = 3.0, 6.0
"""An earthquake lasts while its envelope is above the first multiple of the background.

Its peak must exceed the second.
"""
_MIN_SHARE_OF_PEAK = 0.02
_LULL_MM = 60.0
"""Between two of its phases, an earthquake may stay at the noise level for up to this length of paper."""
_MIN_WAVES = 4
"""A signal with fewer waves than this is a calibration pulse or a knock, and not an earthquake."""
_END_SHARE = 0.02
"""The first and the last waves are those that hold this share of the energy."""


def envelope(heights_mm: Array) -> Array:
    """The rms of the waves around each place."""
    return np.sqrt(_running_mean(_waves(heights_mm) ** 2, _ENVELOPE_MM))


def above_the_noise(sizes_mm: Array) -> Array:
    """Where an envelope stands clear of the record's own background."""
    return sizes_mm > _ABOVE_NOISE * _background(sizes_mm)


def largest_earthquake(sizes_mm: Array) -> slice | None:
    """The part of an envelope that holds the largest earthquake.

    None if nothing stands out, as on a quiet sheet or on a crop from the middle of the waves.
    """
    noise = _background(sizes_mm)
    raised = sizes_mm > max(_ABOVE_NOISE * noise, _MIN_SHARE_OF_PEAK * sizes_mm.max())
    labels, count = scipy.ndimage.label(scipy.ndimage.maximum_filter1d(raised, round(_LULL_MM / STEP_MM)))
    if not count:
        return None
    largest = np.bincount(labels, raised * np.log(np.maximum(sizes_mm / noise, 1))).argmax()
    first, last = np.flatnonzero(raised & (labels == largest))[[0, -1]].tolist()
    return slice(first, last + 1) if sizes_mm[first : last + 1].max() > _PEAK_ABOVE_NOISE * noise else None


def signs_of_direction(heights_mm: Array) -> Array:
    """Three numbers from -1 to 1. Each is mostly positive when time runs forwards, and changes sign with the direction.

    The amplitude rises in steps and falls slowly. The first waves are shorter than the last.
    Within the largest waves, the longer ones come first. All are 0 if there is no earthquake.
    """
    if not (span := largest_earthquake(envelope(heights_mm))) or span.stop - span.start < _ENVELOPE_MM / STEP_MM:
        return np.zeros(len(WEIGHTS))
    waves = _waves(heights_mm)[span]
    slopes = np.gradient(scipy.ndimage.gaussian_filter1d(waves, 1), STEP_MM)
    wavelength_mm = 2 * np.pi * waves.std() / slopes.std()
    if len(waves) * STEP_MM < _MIN_WAVES * wavelength_mm:
        return np.zeros(len(WEIGHTS))
    size, speed = (np.sqrt(_running_mean(values**2, 1.2 * wavelength_mm)) for values in (waves, slopes))
    log_frequency = np.log(speed / size)
    energy = size**2 / np.sum(size**2)
    place = np.arange(len(size)) - energy @ np.arange(len(size))
    place /= np.sqrt(energy @ place**2)
    level, lag = np.log(size + 0.1 * size.max()), round(1.5 * wavelength_mm / STEP_MM)
    first = np.cumsum(energy) - energy < _END_SHARE
    last = np.cumsum(energy[::-1])[::-1] - energy < _END_SHARE
    measures = (
        scipy.stats.skew(level[lag:] - level[:-lag]),
        (log_frequency[first].mean() - log_frequency[last].mean()) / 0.4,
        energy @ (place * log_frequency) / 0.1,
    )  # each is divided by its usual size
    return np.tanh(measures)


def forward_log_odds(heights_mm: Array) -> float:
    """The log odds that time runs in the order in which the heights are given, and not backwards."""
    return float(WEIGHTS @ signs_of_direction(heights_mm))


def _waves(heights_mm: Array) -> Array:
    return heights_mm - _running_mean(heights_mm, _SLOWEST_MM, floor=-np.inf)


def _running_mean(values: Array, length_mm: float, floor: float = 1e-8) -> Array:
    """A running mean with a triangular window. The floor keeps a mean of squares above zero despite rounding errors."""
    size = 2 * round(length_mm / STEP_MM / 2) + 1
    return np.maximum(scipy.ndimage.uniform_filter1d(scipy.ndimage.uniform_filter1d(values, size), size), floor)


def _background(sizes_mm: Array) -> float:
    """The background level of an envelope. It is at least 0.01 mm, since no traced line is smoother than that."""
    return max(float(np.percentile(sizes_mm, 20)), 0.01)
