"""The duration of the source, from how slowly the P and S wave trains build up.

This needs no long periods and no mechanism. It can therefore distinguish a great or slow earthquake from a small one
that makes the same short-period waves.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tensor.windows.cutting import MEAN_PRODUCTS
from seismo_core.tensor.windows.motion import EARLY_S, Motion

_HALF_DURATIONS_S = np.geomspace(2, 180, 27)
"""These half durations are tried."""
_BAND_HZ = (0.025, 0.11)
_BEFORE_S, _AFTER_S = 40.0, 220.0
"""Each wave train is compared from this long before its arrival to this long after it."""
_CODA_SHARE, _CODA_S = 0.3, 70.0
"""Scattering moves this share of the energy into a coda with this decay time. A layered earth has no such coda."""
_FLOOR = 0.01
"""Filters and clock errors put this share of a wave train's mean power ahead of its arrival."""
_INDEPENDENT_S = 40.0
"""The power is correlated over about this time."""
_SEEMS_LONGER, _PATH_S, _BLUR = 1.15, 12.0, 0.3
"""A wave train seems to have a half duration of `_SEEMS_LONGER` times the centroid delay, plus `_PATH_S`.

`_BLUR` is the scatter of its logarithm. All three were read off the reference earthquakes.
"""
_MISLEADING = 0.02
"""This is the probability that the wave trains are misleading about the duration."""
_MAX_SAY = 2.0
"""One station changes the log likelihood by at most this, because it may have a wrong clock or lie at a node."""


def delay_likelihood(motions: Sequence[Motion], depth: int) -> Callable[[Array], Array]:
    """Return a function that gives the log likelihood of centroid delays. `depth` indexes the synthetics' depths."""
    by_station = defaultdict(list)
    for motion in motions:
        by_station[motion.observation.station].append(_of_record(motion, depth))
    sums = np.array([np.sum(records, axis=0) for records in by_station.values()])
    total = _MAX_SAY * np.tanh((sums - sums.max(axis=1, keepdims=True)) / _MAX_SAY).sum(axis=0)
    logs = np.log(_HALF_DURATIONS_S)
    blurred = scipy.ndimage.gaussian_filter1d(np.exp(total - total.max()), _BLUR / (logs[1] - logs[0]), mode="nearest")
    table = np.log(blurred / blurred.max() + _MISLEADING)
    return lambda delays_s: np.interp(np.log(_SEEMS_LONGER * np.maximum(delays_s, 0) + _PATH_S), logs, table)


@lru_cache(64)
def _of_record(motion: Motion, depth: int) -> Array:
    frequency, ray = motion.frequency_hz, motion.observation.ray
    low, high = _BAND_HZ
    gain = frequency**2 / (1 + (low / np.maximum(frequency, 1e-6)) ** 6) / (1 + (frequency / high) ** 6)
    observed = np.abs(np.fft.ifft(motion.recorded * gain, motion.count)) ** 2
    elements = np.fft.ifft(motion.elements[depth] * gain, motion.count)
    usual = (MEAN_PRODUCTS @ elements * elements.conj()).real.sum(axis=0)
    noise = np.sum(motion.noise * gain**2) / motion.delta_s / motion.count
    lags = np.arange(0, 2 * _HALF_DURATIONS_S[-1], motion.delta_s)
    triangles = np.maximum(1 - np.abs((lags + motion.delta_s / 2) / _HALF_DURATIONS_S[:, None] - 1), 1e-9)
    coda = _CODA_SHARE * motion.delta_s / _CODA_S * np.exp(-lags / _CODA_S) + (1 - _CODA_SHARE) * (lags == 0)
    spread = scipy.signal.fftconvolve(scipy.signal.fftconvolve(usual, coda)[None], triangles, axes=1)[:, : motion.count]
    times = np.arange(motion.count) * motion.delta_s - EARLY_S
    p_time, s_time = (ray.travel_time_s(wave) or 0.0 for wave in ("P", "S"))
    flaws = [start for start, _ in (*motion.lost_s, *motion.clipped_s)]
    total = np.zeros(len(_HALF_DURATIONS_S))
    for start, end in (
        (p_time - _BEFORE_S, min(p_time + _AFTER_S, s_time - _BEFORE_S)),
        (s_time - _BEFORE_S, s_time + _AFTER_S),
    ):
        inside = (times > max(start, motion.span_s[0])) & (times < min(end, motion.span_s[1], *flaws))
        if inside.sum() * motion.delta_s > 3 * _BEFORE_S:
            ahead = float(observed[inside][: round(_BEFORE_S / 2 / motion.delta_s)].mean())  # noise, or an earlier coda
            total += (
                _of_train(observed[inside], np.maximum(spread[:, inside], 0), max(noise, ahead))
                * motion.delta_s
                / _INDEPENDENT_S
            )
    return total


def _of_train(observed: Array, spread: Array, noise: float) -> Array:
    """Return the log likelihoods if the power is exponentially distributed about each shape, whose scale is fitted."""
    shapes = spread / spread.mean(axis=1, keepdims=True) + _FLOOR
    sizes = np.full((len(shapes), 1), observed.mean())
    for _ in range(4):
        shares = sizes * shapes / (sizes * shapes + noise)
        sizes = (
            sizes
            * np.sum(shares * observed / (sizes * shapes + noise), axis=1, keepdims=True)
            / shares.sum(axis=1, keepdims=True)
        )
    expected = sizes * shapes + noise
    return -np.sum(np.log(expected) + observed / expected, axis=1)
