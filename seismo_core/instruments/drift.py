"""The slow drift of a pendulum's rest line on the paper."""

import numpy as np
import scipy

from seismo_core.basics import Array

_BLIND_HZ = (0.002, 0.005)
"""A pendulum records almost no ground motion between these frequencies."""


def drift_density(samples: Array, delta_s: float, frequency_hz: Array) -> Array:
    """Return the two-sided power density of the drift, which has about the same power in each octave.

    The time before P is too short to show the drift. It is measured at periods of some minutes, where a pendulum
    records nothing else.
    """
    duration_s = len(samples) * delta_s
    taper = np.hanning(len(samples))
    first = max(1.3 / duration_s, _BLIND_HZ[0])
    length = scipy.fft.next_fast_len(4 * len(samples), real=True)
    record_hz = np.fft.rfftfreq(length, delta_s)
    blind = (record_hz >= first) & (record_hz <= max(1.7 * first, _BLIND_HZ[1]))
    blind[-1] |= not blind.any()  # a record of a few samples
    power = np.abs(np.fft.rfft(scipy.signal.detrend(samples) * taper, length)[blind]) ** 2 * delta_s / np.sum(taper**2)
    return np.mean(power * record_hz[blind]) / np.maximum(frequency_hz, first)
