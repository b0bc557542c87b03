"""From a record to ground displacement, within the band that the instrument really saw."""

from dataclasses import replace

import numpy as np
from numpy import fft

from seismo_core.basics import Array, InputError
from seismo_core.instruments.friction import friction_warnings, without_friction
from seismo_core.instruments.response import Response
from seismo_core.notices import Notice
from seismo_core.waveform import Waveform

MIN_GAIN_SHARE = 0.04
UNDAMPED_BELOW = 0.1
TAPERED_SHARE = 0.05


def usable_band_hz(response: Response, waveform: Waveform, min_share: float = MIN_GAIN_SHARE) -> tuple[float, float]:
    """The band in which the gain is at least `min_share` of its passband value, within the limits of the record.

    The record must hold two cycles, and its sampling must resolve the waves. On paper, the gain is that for
    displacement. A digital sensor may be flat in velocity or acceleration instead, and has a large dynamic range, so
    any of the three gains is enough.
    """
    low = 2 / waveform.duration_s
    high = waveform.highest_hz
    if low >= high:
        raise InputError(f"The record lasts {waveform.duration_s:g} s, which is too short to remove a response from.")
    frequencies = np.geomspace(low, high, 600)
    strong = np.zeros(len(frequencies), bool)
    displacement = np.abs(response.at(frequencies))
    for order in range(1 if waveform.unit == "mm" else 3):
        gain = displacement / frequencies**order
        passband = np.sort(gain)[-len(gain) // 10]  # not the maximum, which may be a narrow resonance
        flat_decades = np.mean(np.abs(gain / passband - 1) < 0.2) * np.log10(high / low)
        if flat_decades >= 0.55 * order:
            strong |= gain >= min_share * passband
    return float(f"{frequencies[strong][0]:.3g}"), float(f"{frequencies[strong][-1]:.3g}")


def damping_warnings(response: Response) -> list[Notice]:
    if response.min_damping >= UNDAMPED_BELOW:
        return []
    text = (
        f"The instrument is all but undamped (h = {abs(response.min_damping):.2g}). Friction then governs it, "
        "and ground motion near its free period is unreliable."
    )
    return [Notice("undamped", text, "serious", setting="instrument")]


def band_taper(frequency_hz: Array, band_hz: tuple[float, float], nyquist_hz: float) -> Array:
    """1 within the band, falling as a cosine to 0 an octave outside it, or at the Nyquist frequency."""
    low, high = band_hz
    return _cosine(frequency_hz, [low / 2, low, high, min(2 * high, nyquist_hz)])


def _cosine(at: Array, corners: list[float]) -> Array:
    return np.sin(np.pi / 2 * np.interp(at, corners, [0, 1, 1, 0])) ** 2


def padded_length(min_length: int) -> int:
    """A length that the Fourier transform is quick at."""
    return min(factor << (-(-min_length // factor) - 1).bit_length() for factor in (2, 3, 5))


def smooth_trend(samples: Array, sloping: bool = True) -> Array:
    """A line fitted with little weight at the ends.

    An unweighted fit would be tilted by the last half cycle of a wave.
    """
    weight = np.hanning(len(samples) + 2)[1:-1]
    place = np.linspace(-1, 1, len(samples))
    slope = np.sum(weight * place * samples) / np.sum(weight * place**2) if sloping else 0.0
    return np.average(samples, weights=weight) + slope * place


def as_written_by(target: Response, waveform: Waveform, response: Response, band_hz: tuple[float, float]) -> Array:
    """The samples that another instrument would have given, within a band."""
    waveform, count = without_friction(waveform, response), len(waveform.samples)
    length = padded_length(2 * count)
    taper = _cosine(np.linspace(0, 1, count), [0, TAPERED_SHARE, 1 - TAPERED_SHARE, 1])
    spectrum = fft.rfft((waveform.samples - smooth_trend(waveform.samples)) * taper, length)
    frequencies = fft.rfftfreq(length, waveform.delta_s)
    with np.errstate(divide="ignore", invalid="ignore"):
        change = target.at(frequencies) / response.at(frequencies)
    change[~np.isfinite(change)] = 0
    return fft.irfft(spectrum * change * band_taper(frequencies, band_hz, 0.5 / waveform.delta_s), length)[:count]


def remove_response(
    waveform: Waveform, response: Response, *, low_hz: float | None = None, high_hz: float | None = None
) -> Waveform:
    """Convert a record to ground displacement in metres.

    Any known solid friction is undone first. The record is then detrended, tapered over 5 % of its length at each end,
    and divided by the response in the frequency domain. Outside the band, the spectrum is tapered to zero within one
    octave, without a phase shift.

    Parameters
    ----------
    waveform : Waveform
        The record, such as the result of `correct`.
    response : Response
        The instrument's response, in the waveform's unit per metre.
    low_hz, high_hz : float, optional
        The limits of the band, in Hz. A limit that is not given is that of the usable band. In that band the gain is at
        least 4 % of its passband value, the record holds at least two cycles, and the sampling and the paper resolve
        the waves.

    Returns
    -------
    Waveform
        The ground displacement in m, at the same times. It has a warning if the band is wider than the usable one.

    Raises
    ------
    InputError
        If the record is too short, or if it is in m already and the response has poles. Also if `low_hz` is not below
        `high_hz`, or `high_hz` is not below the Nyquist frequency.

    Examples
    --------
    A wave of 10 mm at the free period of a Wiechert, whose magnification there is 250:

    >>> from datetime import UTC, datetime
    >>> import numpy as np
    >>> from seismo_core.correction import Waveform
    >>> from seismo_core.instruments import Instrument, remove_response
    >>> samples_mm = 10 * np.sin(2 * np.pi * np.arange(0, 600, 0.1) / 9)
    >>> paper = Waveform(datetime(1912, 8, 9, 1, 30, tzinfo=UTC), 0.1, samples_mm, "mm")
    >>> wiechert = Instrument(kind="mechanical", period_s=9, damping=0.4, gain=200)
    >>> ground = remove_response(paper, wiechert.response(), low_hz=0.05, high_hz=1)
    >>> print(f"{ground.samples[2000:4000].max():.1e} {ground.unit}")
    4.0e-05 m
    """
    if waveform.unit == "m" and response.poles:
        raise InputError("The record is ground displacement already.")
    usable = usable_band_hz(response, waveform)
    low = low_hz or usable[0]
    high = high_hz or usable[1]
    nyquist = 0.5 / waveform.delta_s
    if not 0 < low < high < nyquist:
        raise InputError(
            f"The band {low:g} to {high:g} Hz must go from low to high, and end below {nyquist:g} Hz, the Nyquist "
            "frequency."
        )
    warnings = list(waveform.warnings)
    if low < usable[0] or high > usable[1]:
        text = f"The band reaches beyond the usable {usable[0]:g} to {usable[1]:g} Hz, so noise is amplified."
        warnings.append(Notice("beyond-usable-band", text, setting="instrument"))
    warnings += damping_warnings(response) + friction_warnings(waveform, response)
    waveform = without_friction(waveform, response)
    step = f"Detrended, {TAPERED_SHARE:.0%} tapered at each end; response removed from {low:g} to {high:g} Hz."
    ground = as_written_by(Response((), (), 1.0), waveform, response, (low, high))
    return replace(
        waveform,
        samples=ground,
        unit="m",
        steps=(*waveform.steps, step),
        warnings=tuple(warnings),
        friction_error=None,
    )
