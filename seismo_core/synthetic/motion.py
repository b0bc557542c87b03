"""Wave trains that look like an earthquake. No earth model lies behind them."""

import numpy as np

from seismo_core.basics import Array


def band_noise(time_s: Array, short_s: float, long_s: float, rng: np.random.Generator) -> Array:
    """A sum of sines with periods between the two given, of RMS 1."""
    periods = np.geomspace(short_s, long_s, 24)
    phases = rng.uniform(0, 2 * np.pi, len(periods))
    return np.sin(2 * np.pi * time_s[:, None] / periods + phases).sum(axis=1) / np.sqrt(len(periods) / 2)


def wave_train(time_s: Array, rng: np.random.Generator) -> Array:
    """Quiet, then P, S and surface waves at 12, 30 and 45 % of the span. The largest amplitude is 1."""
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


def brune_wave(time_s: Array, arrival_s: float, level_m_s: float, corner_hz: float, ringing_s: float) -> Array:
    """Displacement with exactly a Brune amplitude spectrum, drawn out into a train by an all-pass filter."""
    length = 2 * len(time_s)
    s = 2j * np.pi * np.fft.rfftfreq(length, time_s[1] - time_s[0])
    spectrum = level_m_s * np.exp(-s * (arrival_s - time_s[0])) / (1 + s / (2 * np.pi * corner_hz)) ** 2
    for frequency_hz in corner_hz * np.array([0.7, 1.0, 1.3, 1.7, 2.2]):
        pole = -2 / ringing_s + 2j * np.pi * frequency_hz
        spectrum *= (s + pole) * (s + pole.conjugate()) / ((s - pole) * (s - pole.conjugate()))
    return np.fft.irfft(spectrum, length)[: len(time_s)] / (time_s[1] - time_s[0])


def surface_waves(time_s: Array, arrival_s: float, amplitude: float) -> Array:
    """A train whose period falls from 20 s to 10 s over 100 s."""
    age = np.maximum(time_s - arrival_s, 0)
    return amplitude * (age / 40) ** 3 * np.exp(3 - 3 * age / 40) * np.sin(2 * np.pi * (age / 20 + age**2 / 4000))
