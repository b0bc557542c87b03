"""Averaging a spectrum onto an even grid in log frequency."""

from functools import lru_cache

import numpy as np

from seismo_core.basics import Array

PER_DECADE = 50


def log_grid(low_hz: float, high_hz: float) -> Array:
    return low_hz * 10 ** (np.arange(int(np.log10(high_hz / low_hz) * PER_DECADE) + 1) / PER_DECADE)


def _edges(grid_hz: Array) -> Array:
    half = 10 ** (0.5 / PER_DECADE)
    return np.r_[grid_hz / half, grid_hz[-1] * half]


@lru_cache(maxsize=16)
def _hann_matrix(count: int, reach: int) -> Array:
    """Return the smoothing weights. The window narrows to one point at the ends, so that it does not bend a slope."""
    index = np.arange(count)
    reaches = np.minimum(max(reach, 1), np.minimum(index, index[::-1]) + 1)
    weights = np.cos(np.pi / 2 * np.minimum(np.abs(index[:, None] - index) / reaches, 1)) ** 2
    weights[weights < 1e-12] = 0  # the cosine's rounding error would matter beside a huge value
    return weights / weights.sum(axis=0)


def _hann(values: Array, decades: float) -> Array:
    return values @ _hann_matrix(values.shape[-1], round(decades * PER_DECADE / 2))


def mean_power(frequency_hz: Array, power: Array, grid_hz: Array, decades: float) -> Array:
    """Power, not amplitude, is averaged: that keeps the energy of a ragged spectrum."""
    edges = _edges(grid_hz)
    nodes = np.union1d(edges, frequency_hz[(frequency_hz > edges[0]) & (frequency_hz < edges[-1])])
    values = np.interp(nodes, frequency_hz, power)
    areas = np.add.reduceat(np.diff(nodes) * (values[1:] + values[:-1]) / 2, np.searchsorted(nodes, edges[:-1]))
    return _hann(areas / np.diff(edges), decades)


def smoothing_bias(log_power: Array, decades: float) -> Array:
    """Return the bias that smoothing adds to the log10 of a power spectrum that is already smooth."""
    power = 10 ** np.maximum(log_power - log_power.max(), -200)
    return np.log10(_hann(power, decades) / power)


def scatter(grid_hz: Array, window_s: float, decades: float, count: int, rng: np.random.Generator) -> Array:
    """Draw rows of unit noise that is independent between Fourier frequencies, and smooth them like a spectrum."""
    edges = _edges(grid_hz) * window_s + rng.uniform(0, 1)
    nodes = np.unique(np.r_[np.floor(edges), np.ceil(edges)])
    walks = np.cumsum(rng.standard_normal((count, len(nodes))) * np.sqrt(np.diff(nodes, prepend=nodes[0])), axis=1)
    place = np.interp(edges, nodes, np.arange(len(nodes)))
    below = np.minimum(place.astype(int), len(nodes) - 2)
    summed = walks[:, below] + (place - below) * (walks[:, below + 1] - walks[:, below])
    return _hann(np.diff(summed, axis=1) / np.diff(edges), decades)
