"""Wave trains that look like an earthquake. They have no physical source behind them."""

import numpy as np

from seismo_core.basics import Array


def band_noise(time_s: Array, short_s: float, long_s: float, rng: np.random.Generator) -> Array:
    """A sum of sines with periods between the two given, of RMS 1."""
    periods = np.geomspace(short_s, long_s, 24)
    phases = rng.uniform(0, 2 * np.pi, len(periods))
    return np.sin(2 * np.pi * time_s[:, None] / periods + phases).sum(axis=1) / np.sqrt(len(periods) / 2)


def wave_train(time_s: Array, rng: np.random.Generator) -> Array:
    """Quiet, then P, S and surface waves at 12, 30 and 45 % of the span; its largest swing is 1."""
    share = (time_s - time_s[0]) / (time_s[-1] - time_s[0])
    train = np.zeros_like(time_s)
    for onset, rise, size, periods in (
        (0.12, 0.02, 0.08, (2.5, 5)),
        (0.30, 0.03, 0.3, (4, 9)),
        (0.45, 0.08, 1.0, (8, 16)),
    ):
        age = np.maximum(share - onset, 0) / rise
        train += size * age * np.exp(1 - age) * band_noise(time_s, periods[0], periods[1], rng)
    return train / np.abs(train).max()
