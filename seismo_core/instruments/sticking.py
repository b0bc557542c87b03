"""The ground's acceleration while a pen sticks, from how the ground moves in the rest of the record.

Its displacement is taken as an autoregressive process whose strength changes slowly. The process and the motion are
estimated in turns (stochastic expectation-maximization); each turn solves one banded system.

The constants were tuned on records from `benchmarks/friction.py`.
"""

import numpy as np
import scipy
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view

from seismo_core.basics import Array

_ORDER, _TURNS, _DRAWS = 20, 24, 4
_STRENGTH_PERIODS = 2.0
"""Over how many of the pendulum's periods the strength is averaged."""
_SECOND_DIFFERENCE = np.array([1.0, -2.0, 1.0])


def fill_in(seen: Array, variance: Array, noise_variance: float, samples_per_period: float) -> tuple[Array, Array]:
    """The correction to an acceleration that lacks a part of known variance, and rows of random draws of its error.

    The draws are seeded, so a record always gives the same result.
    """
    count = len(seen)
    rng = np.random.default_rng(0)
    total = variance + noise_variance
    order = min(_ORDER, count // 8)
    if order < 2:
        return np.zeros(count), np.sqrt(variance) * rng.standard_normal((_DRAWS, count))
    seen = seen - np.average(seen, weights=1 / total)
    angular = 2 * np.pi * fft.rfftfreq(2 * count)
    width = _STRENGTH_PERIODS * samples_per_period
    integral = -fft.rfft(seen, 2 * count) / (angular**2 + (0.6 * np.pi / samples_per_period) ** 2)
    draws = fft.irfft(integral)[None, : count + 2]
    strength = _smoothed(draws[:, order:], width)
    for _ in range(_TURNS):
        taps = _whitening(draws, strength, order)
        strength = _smoothed(np.array([np.correlate(draw, taps, "valid") for draw in draws]), width)
        bands = _normal_bands(taps, 1 / strength)
        bands[:3] += _normal_bands(_SECOND_DIFFERENCE, 1 / total)
        bands[0] += 1e-9 * bands[0].mean()
        sides = [np.convolve(seen / total, _SECOND_DIFFERENCE)] + [
            np.convolve(rng.standard_normal(count) / np.sqrt(total), _SECOND_DIFFERENCE)
            + np.convolve(rng.standard_normal(len(strength)) / np.sqrt(strength), taps)
            for _ in range(_DRAWS)
        ]
        solved = scipy.linalg.solveh_banded(bands, np.array(sides).T, lower=True).T
        draws = solved[0] + solved[1:3]
    return (np.diff(solved[0], 2) - seen) * variance / total, np.diff(solved[1:], 2) * variance / total


def _smoothed(series: Array, width: float) -> Array:
    power = scipy.ndimage.gaussian_filter1d(np.mean(series**2, axis=0), width)
    return power + 1e-4 * power.mean() + 1e-30


def _whitening(draws: Array, strength: Array, order: int) -> Array:
    """The taps that leave only what the past does not predict, by weighted least squares."""
    rows = (sliding_window_view(draws, order + 1, axis=1) / np.sqrt(strength)[:, None]).reshape(-1, order + 1)
    gram = rows.T @ rows
    ridge = (1e-9 * gram[0, 0] + 1e-30) * np.eye(order)
    return np.r_[-np.linalg.solve(gram[:-1, :-1] + ridge, gram[:-1, -1]), 1]


def _normal_bands(taps: Array, weights: Array) -> Array:
    """The lower bands of A' W A, where A runs the taps along a series."""
    bands = np.zeros((len(taps), len(weights) + len(taps) - 1))
    for lag in range(len(taps)):
        bands[lag, : bands.shape[1] - lag] = np.convolve(weights, taps[: len(taps) - lag] * taps[lag:])
    return bands
