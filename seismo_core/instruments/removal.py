"""From a record to ground displacement, within the band that the instrument really saw."""

from dataclasses import replace

import numpy as np
from scipy import fft, signal

from seismo_core.basics import Array, InputError
from seismo_core.correction import Waveform
from seismo_core.instruments.response import Response

LEAST_GAIN_SHARE = 0.04
UNDAMPED_BELOW = 0.1
_TAPERED_SHARE = 0.05


def usable_band_hz(response: Response, waveform: Waveform) -> tuple[float, float]:
    """Where the gain is at least 4 % of its passband value, the record holds two cycles, and sampling allows."""
    low, high = 2 / waveform.duration_s, 0.375 / waveform.delta_s
    if low >= high:
        raise InputError(f"The record lasts {waveform.duration_s:g} s, which is too short to remove a response from.")
    frequencies = np.geomspace(low, high, 600)
    gain = np.abs(response.at(frequencies))
    passband = np.percentile(gain, 90)  # not the maximum, which may be a narrow resonance
    usable = frequencies[gain >= LEAST_GAIN_SHARE * passband]
    return float(f"{usable[0]:.3g}"), float(f"{usable[-1]:.3g}")


def band_taper(frequency_hz: Array, band_hz: tuple[float, float], nyquist_hz: float) -> Array:
    """1 within the band, falling as a cosine to 0 an octave outside it, or at the Nyquist frequency."""
    low, high = band_hz
    ramp = np.interp(frequency_hz, [low / 2, low, high, min(2 * high, nyquist_hz)], [0, 1, 1, 0])
    return np.sin(np.pi / 2 * ramp) ** 2


def remove_response(
    waveform: Waveform, response: Response, *, low_hz: float | None = None, high_hz: float | None = None
) -> Waveform:
    """Ground displacement in metres, by spectral division. A limit that is not given is the usable band's."""
    if waveform.unit == "m":
        raise InputError("The record is ground displacement already.")
    usable = usable_band_hz(response, waveform)
    low, high, nyquist = low_hz or usable[0], high_hz or usable[1], 0.5 / waveform.delta_s
    if not 0 < low < high < nyquist:
        raise InputError(
            f"The band {low:g} to {high:g} Hz must rise, and end below {nyquist:g} Hz, the Nyquist frequency."
        )
    count = len(waveform.samples)
    length = fft.next_fast_len(2 * count, real=True)
    taper = signal.windows.tukey(count, 2 * _TAPERED_SHARE)
    # A line fitted with little weight at the ends: a plain fit is tipped by the last half cycle of a swing.
    trend = np.polyfit(waveform.times_s, waveform.samples, 1, w=np.hanning(count + 2)[1:-1])
    spectrum = fft.rfft((waveform.samples - np.polyval(trend, waveform.times_s)) * taper, length)
    frequencies = fft.rfftfreq(length, waveform.delta_s)
    weights, gain = band_taper(frequencies, (low, high), nyquist), response.at(frequencies)
    inside = (weights > 0) & np.isfinite(gain) & (gain != 0)
    ground = np.zeros_like(spectrum)
    ground[inside] = spectrum[inside] * weights[inside] / gain[inside]
    warnings = list(waveform.warnings)
    if low < usable[0] or high > usable[1]:
        warnings.append(f"The band reaches beyond the usable {usable[0]:g} to {usable[1]:g} Hz, so noise is amplified.")
    if response.least_damping < UNDAMPED_BELOW:
        warnings.append(
            f"The instrument is all but undamped (h = {abs(response.least_damping):.2g}). Friction then governs it, "
            "and ground motion near its free period is unreliable."
        )
    step = f"Detrended, {_TAPERED_SHARE:.0%} tapered at each end; response removed from {low:g} to {high:g} Hz."
    return replace(
        waveform, samples=fft.irfft(ground, length)[:count], unit="m", steps=(*waveform.steps, step),
        warnings=tuple(warnings),
    )  # fmt: skip
