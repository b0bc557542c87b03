"""A station's channels, cut into windows.

A window holds what is needed to compare any source with it quickly: the products of the six elements' synthetics
with each other, and with the record at each shift.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from seismo_core.basics import Array
from seismo_core.instruments.friction import recovered_share
from seismo_core.instruments.removal import padded_length
from seismo_core.tensor.windows.channels import Channel, channels_of
from seismo_core.tensor.windows.motion import EARLY_S, Motion, high_pass
from seismo_core.tensor.windows.paths import Wave, highest_hz, shift_error_s, spans_s
from seismo_core.tensor.windows.scaling import source_spectrum
from seismo_core.tensor.windows.window import Guess, Window

MEAN_PRODUCTS = np.diag([0.0, 0, 0, 1, 1, 1]) / 5 + np.pad(2 / 5 * (np.eye(3) - 1 / 3), (0, 3))
"""These are the mean products of the elements of a double couple of moment 1, over all its orientations."""
_BAND_RATIO = 1.6
_BAND_EDGES_HZ = 0.0625 * _BAND_RATIO ** np.arange(-6, 2)
_RAMP_S = 10.0
_SHAPE_ERROR = 0.4
"""No layered model fits this share of a wave's amplitude, so noise below this level does not harm the fit."""
_MIN_RECOVERED = 0.6
"""A band is left out if the friction correction recovers less than this share, as its amplitude would be too low."""
_RECOVERY_POWER = 0.65
"""An amplitude that is corrected for friction is divided by the recovered share to this power.

With 0.5, its square would be the expected power of the true motion, if the errors were as drawn. This value and
`_MIN_RECOVERED` were tuned on benchmarks/friction.py, seeds 1 and 3.
"""
_COHERENT = 1.0
"""Shapes are compared only at periods over this many half durations, where a triangle's spectrum has its first zero.

At shorter periods, the phase depends on the details of the rupture, and can imitate a reversed mechanism.
"""
_MAX_LEAK = 0.02
"""Unequal gains mix the radial and transverse waves. At most this share of the power is taken as noise for that.

More would exceed the real waves where the gains happen to be equal, and the fit would then favour larger sources.
"""
_CROSS_TALK = 0.015
"""This share of a wave's power appears on the wrong horizontal, even with exact gains."""


@lru_cache(maxsize=32)
def windows_of(motions: tuple[Motion, ...], guess: Guess, gain_error: float) -> tuple[Window, ...]:
    """Cut the windows of one group of records from `groups_of`."""
    spans = spans_s(motions[0].observation.ray, guess.half_duration_s)
    windows = list[Window]()
    for channel in channels_of(motions):
        series = _Series(motions, channel, guess, _CROSS_TALK + min(gain_error**2 / 4, _MAX_LEAK))
        waves = [wave for wave in spans if channel.name != "T" or wave not in ("P", "PP")]
        windows += filter(None, (series.window(wave, spans[wave]) for wave in waves))
    return tuple(windows)


@dataclass(frozen=True)
class _Cut:
    """Some samples of a series, and how they are transformed."""

    samples: Array
    taper: Array
    length: int
    frequency_hz: Array

    @classmethod
    def between(cls, start_s: float, end_s: float, delta_s: float) -> "_Cut":
        samples = np.arange(math.ceil((start_s + EARLY_S) / delta_s), math.floor((end_s + EARLY_S) / delta_s) + 1)
        ramp = min(max(_RAMP_S, 0.08 * (end_s - start_s)), (end_s - start_s) / 4) / delta_s
        edge = np.minimum(samples - samples[0], samples[-1] - samples) + 0.5
        length = padded_length(len(samples) + 32)
        taper = np.sin(np.pi / 2 * np.minimum(edge / ramp, 1)) ** 2
        return cls(samples, taper, length, np.fft.rfftfreq(length, delta_s))

    def spectra(self, stretches: Array) -> Array:
        return np.fft.rfft(stretches * self.taper, self.length)

    def periodogram(self, density: Array) -> Array:
        """Return the expected periodogram of noise that has this power density per sample."""
        count = len(self.taper)
        lagged = np.fft.irfft(density)[:count] * np.correlate(self.taper, self.taper, "full")[count - 1 :]
        return np.maximum(2 * np.fft.rfft(lagged, self.length).real - lagged[0], 1e-12 * lagged[0])


class _Series:
    """One channel's record and synthetics, before they are cut.

    `leak` is the share of power that leaks in from the perpendicular channel.
    """

    def __init__(self, motions: Sequence[Motion], channel: Channel, guess: Guess, leak: float) -> None:
        self.motions, self.channel, self.guess, self.leak = motions, channel, guess, leak
        self.frequency = motions[0].frequency_hz
        self.delta = motions[0].delta_s
        self.count = motions[0].count
        self.ray = motions[0].observation.ray
        across = [channel.mix[::-1] * (1, -1)] if len(motions) == 2 else []
        self.recorded = np.vstack([channel.variants, *across]) @ np.array([motion.recorded for motion in motions])
        elements = sum(share * motion.elements for share, motion in zip(channel.mix, motions, strict=True))
        self.elements = elements * source_spectrum(self.frequency, guess.half_duration_s)
        self.noise = channel.mix**2 @ np.array([motion.noise for motion in motions])
        resolved_hz = min(motion.observation.waveform.highest_hz for motion in motions)
        self.top_hz = min(guess.band_hz[1], 0.25 / self.delta, resolved_hz)
        self._cache: dict[float, tuple[Array, Array, Array]] = {}

    def _filtered(self, corner_hz: float) -> tuple[Array, Array, Array]:
        """High-pass the record, the synthetics and the noise's power density. The record gets twice the sample rate."""
        if corner_hz not in self._cache:
            gain = high_pass(self.frequency, corner_hz)
            self._cache[corner_hz] = (
                2 * np.fft.irfft(self.recorded * gain, 2 * self.count),
                np.fft.irfft(self.elements * gain, self.count),
                self.noise * np.abs(gain) ** 2,
            )
        return self._cache[corner_hz]

    def _present(self, span: tuple[float, float]) -> tuple[float, float, bool] | None:
        """Return the part of a span that is recorded, and whether it holds the main part of the wave undamaged."""
        delay = self.guess.half_duration_s
        middle = (span[0] + span[1]) / 2
        start = max(span[0], *(motion.span_s[0] - delay for motion in self.motions))
        end = min(span[1], *(motion.span_s[1] - delay - _RAMP_S for motion in self.motions))
        if end - start < max(20, 0.25 * (span[1] - span[0])):
            return None
        ringing_s = 0.5 / self.guess.band_hz[0]
        flaws = [flaw for motion in self.motions for flaw in (*motion.lost_s, *motion.clipped_s)]
        sound_until = min([end, *(first - delay for first, last in flaws if last - delay + ringing_s > start)])
        whole = start < span[0] + 15 + delay and sound_until > max(middle, start + 20)
        return start, sound_until if whole else end, whole

    def _sticking(self, cut: _Cut, corner_hz: float) -> tuple[Array, Array]:
        """Return the share of the motion that the friction correction recovers here, and the noise that it leaves."""
        rows = [
            share * motion.sticking
            for share, motion in zip(self.channel.mix, self.motions, strict=True)
            if motion.sticking is not None
        ]
        if not rows:
            return np.ones_like(cut.frequency_hz), np.zeros_like(cut.frequency_hz)
        series = np.fft.irfft(np.vstack([self.recorded[0], *rows]) * high_pass(self.frequency, corner_hz), self.count)
        delayed = np.minimum(cut.samples + round(self.guess.half_duration_s / self.delta), self.count - 1)
        powers = np.abs(cut.spectra(series[:, delayed])) ** 2
        error = _smoothed(len(rows) * powers[1:].mean(axis=0))
        share = recovered_share(_smoothed(powers[0]), error)
        return share, error / share

    def _above_the_noise(self, cut: _Cut) -> tuple[float, Array, Array, Array]:
        """Find the lowest useful high-pass corner. Return it, the synthetics, their mean power and the noise power."""
        low = self.guess.band_hz[0]
        while True:
            _, synthetics, density = self._filtered(low)
            elements = cut.spectra(synthetics[..., cut.samples])
            powers = (MEAN_PRODUCTS @ elements * elements.conj()).real.sum(axis=1)
            usual = _smoothed(np.dot(self.guess.depth_weights, powers)) * self.guess.moment_nm**2
            noise = cut.periodogram(density / self.delta)
            if np.interp(1.2 * low, cut.frequency_hz, usual / noise) > 0.5 or 1.7 * low > self.top_hz:
                return low, elements, usual, noise
            low *= 1.3

    def _shifted(self, cut: _Cut, wave: Wave, band_hz: tuple[float, float]) -> tuple[Array, Array]:
        """The shifts that may be needed, and the record's spectra at each."""
        reach = 4 * shift_error_s(wave, self.ray) + 0.2 / band_hz[1] + 8
        stride = max(int(0.15 / band_hz[1] / self.delta), 1)
        first, last = np.round((np.add(self.guess.shifts_s, (-reach, reach))) / (stride * self.delta / 2))
        steps = stride * np.arange(int(first), int(last))
        places = np.clip(2 * cut.samples + steps[:, None], 0, 2 * self.count - 1)
        return steps * self.delta / 2, cut.spectra(self._filtered(band_hz[0])[0][:, places])

    def _freedom(self, cut: _Cut, elements: Array, power: Array) -> float:
        envelope = np.dot(self.guess.depth_weights, np.sum(np.abs(np.fft.ifft(elements, cut.length)) ** 2, axis=1))
        filled_s = self.delta * envelope.sum() ** 2 / np.sum(envelope**2)
        return float(2 * filled_s * cut.frequency_hz[1] * power.sum() ** 2 / np.sum(power**2))

    def window(self, wave: Wave, span: tuple[float, float]) -> Window | None:
        if (present := self._present(span)) is None:
            return None
        start, end, whole = present
        cut = _Cut.between(start, end, self.delta)
        frequency = cut.frequency_hz
        low, elements, usual, noise = self._above_the_noise(cut)
        edges = np.unique(np.clip(_BAND_EDGES_HZ, low, self.top_hz))[:, None]
        bands = ((frequency >= edges[:-1]) & (frequency < edges[1:])).astype(float)
        recovered, sticking = self._sticking(cut, low)
        filled_in = 1 - bands @ recovered / np.maximum(bands.sum(axis=1), 1)
        useful = (filled_in <= 1 - _MIN_RECOVERED) & (bands @ usual > 0.7 * bands @ noise)
        if not len(bands := bands[useful]):
            return None
        high = 1 / max(1 / highest_hz(wave, self.ray), 1 / self.top_hz, _COHERENT * self.guess.half_duration_s)
        shifts, observed = self._shifted(cut, wave, (low, high))
        observed = observed / recovered**_RECOVERY_POWER
        if len(self.motions) == 2:
            across = observed[2, np.abs(shifts - self.guess.half_duration_s).argmin()]
            observed = observed[:2]
            noise = noise + self.leak * _smoothed(np.abs(across) ** 2)
        has_shape = high > low
        high = high if has_shape else _BAND_RATIO * low  # the wave is then only drawn, in its lowest band
        trusted = (frequency > 0.7 * low) / (1 + (frequency / high) ** 6) / (1 + (frequency / self.top_hz) ** 16)
        unfiltered = usual / np.maximum(np.abs(high_pass(frequency, low)), 0.5) ** 2
        blur = noise + sticking  # the filled-in part distorts the shape, but adds no power of its own
        weights = trusted / (_SHAPE_ERROR**2 * unfiltered + blur)
        weighted = elements * np.sqrt(weights)
        return Window(
            self.channel,
            wave,
            cut.samples * self.delta - EARLY_S,
            shifts,
            (low, high),
            observed * np.sqrt(weights),
            weighted,
            float(weights @ blur),
            self._freedom(cut, weighted, weights * (usual + blur)) * has_shape,
            float(np.sqrt(weights @ usual / (trusted @ usual))),
            bands @ (frequency * usual) / (bands @ usual),
            ((elements * bands[:, None, None]) @ elements.conj().mT).real,
            np.moveaxis(np.abs(observed) ** 2 @ bands.T, -1, 0),
            bands @ noise,
            2 * (end - start) * frequency[1] * bands.sum(axis=1),
            filled_in[useful],
            whole,
            float(weights @ sticking),
        )


def _smoothed(power: Array) -> Array:
    """Smooth a power spectrum over about half an octave."""
    index = np.arange(len(power))
    total = np.r_[0, np.cumsum(power)]
    first = (index / 1.2).astype(int)
    last = np.minimum(np.ceil(index * 1.2).astype(int) + 1, len(power))
    return np.maximum((total[last] - total[first]) / (last - first), 1e-12 * power.max())
