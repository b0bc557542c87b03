"""From a polyline in time to even samples, without aliasing."""

import numpy as np
import scipy

from seismo_core.basics import Array

_OVERSAMPLING = 8
_REACH = 20  # the filter reaches this many samples to each side


def resample(time_s: Array, height: Array, first_s: float, delta_s: float, count: int) -> Array:
    """Samples at `first_s + n delta_s`. `time_s` never decreases, but may stand still on a steep stroke.

    The polyline is averaged exactly over eighths of a sample, then low-passed without phase shift: flat to
    0.75 of the Nyquist frequency, and 60 dB down at it.
    """
    fine = delta_s / _OVERSAMPLING
    edges = first_s + (np.arange((count - 1) * _OVERSAMPLING + 2) - 0.5) * fine
    area = np.r_[0, np.cumsum(np.diff(time_s) * (height[1:] + height[:-1]) / 2)]
    before = np.clip(np.searchsorted(time_s, edges, side="right") - 1, 0, len(time_s) - 1)
    areas = area[before] + (edges - time_s[before]) * (height[before] + np.interp(edges, time_s, height)) / 2
    padded = np.pad(np.diff(areas) / fine, _REACH * _OVERSAMPLING, mode="reflect", reflect_type="odd")
    taps = scipy.signal.firwin(2 * _REACH * _OVERSAMPLING + 1, 0.89 / _OVERSAMPLING, window=("kaiser", 6.5))
    return scipy.signal.upfirdn(taps, padded, down=_OVERSAMPLING)[2 * _REACH : 2 * _REACH + count]
