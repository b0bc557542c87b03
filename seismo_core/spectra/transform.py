"""From samples to the smoothed power of ground displacement: filters, baseline, taper and transform."""

from dataclasses import replace

import numpy as np
import scipy
from numpy import fft

from seismo_core.basics import Array
from seismo_core.instruments import Response
from seismo_core.instruments.removal import padded_length, smooth_trend
from seismo_core.spectra import windows
from seismo_core.spectra.settings import Processing
from seismo_core.spectra.smoothing import mean_power
from seismo_core.spectra.windows import Span
from seismo_core.waveform import Waveform


def filter_gain(frequency_hz: Array, processing: Processing) -> Array:
    gain = np.ones_like(frequency_hz)
    order = 2 * processing.filter_order
    with np.errstate(divide="ignore", over="ignore"):
        if processing.highpass_hz:
            gain /= np.sqrt(1 + (processing.highpass_hz / frequency_hz) ** order)
        if processing.lowpass_hz:
            gain /= np.sqrt(1 + (frequency_hz / processing.lowpass_hz) ** order)
    if processing.gaussian_hz:
        gain *= 0.5 ** ((frequency_hz / processing.gaussian_hz) ** 2)
    return gain


def filtered(waveform: Waveform, processing: Processing) -> Array:
    if not (processing.highpass_hz or processing.lowpass_hz or processing.gaussian_hz):
        return waveform.samples
    count = len(waveform.samples)
    spectrum = scipy.fft.dct(waveform.samples)  # the cosine transform continues the ends without a step
    return scipy.fft.idct(spectrum * filter_gain(np.arange(count) / (2 * count * waveform.delta_s), processing))


def window_power(
    samples: Array, waveform: Waveform, span: Span, response: Response, processing: Processing, grid_hz: Array
) -> Array:
    """Compute the smoothed power spectrum of ground displacement in one window.

    `samples` are the waveform's samples after `filtered`. The grid begins at one cycle in the signal window.
    """
    part = windows.indices(waveform, span)
    ramp = round(processing.taper_percent / 100 * (part.stop - part.start))
    rise = min(ramp, part.start)
    taper = np.ones(part.stop - part.start + rise)
    taper[:rise] = np.sin(np.pi / 2 * (np.arange(rise) + 0.5) / max(rise, 1)) ** 2
    taper[len(taper) - ramp :] *= np.cos(np.pi / 2 * (np.arange(ramp) + 0.5) / max(ramp, 1)) ** 2
    first = max(part.stop - 2 * len(taper), 0)  # the window, and as much again on each side
    around = samples[first : part.stop + len(taper)]
    lead = samples[part.start - rise : part.start + (rise == 0)]
    stretch = (around - _baseline(around, lead, response, processing, grid_hz[0]))[: part.stop - first]
    length = padded_length(max(4 * len(taper), round(2 / grid_hz[0] / waveform.delta_s)))
    frequency = fft.rfftfreq(length, waveform.delta_s)
    change, slower = (_as_standard if waveform.unit == "mm" else _slowed)(response, grid_hz[0])
    if change.poles:
        stretch = fft.irfft(fft.rfft(stretch, length) * change.at(frequency), length)[: len(stretch)]
    spectrum = fft.rfft(stretch[-len(taper) :] * taper, length)[1:]
    gain = np.abs(slower.at(frequency[1:])) * np.maximum(filter_gain(frequency[1:], processing), 0.3)
    power = np.nan_to_num(np.abs(spectrum * waveform.delta_s / gain) ** 2, posinf=0)
    return mean_power(frequency[1:], power, grid_hz, processing.smoothing_decades)


def _as_standard(response: Response, low_hz: float) -> tuple[Response, Response]:
    """Work like `_slowed`, but convert every paper record to the same response.

    The window then cuts the same motion, whichever instrument wrote the record.
    """
    order = response.zeros.count(0)
    if not 2 <= order <= 3 or len(response.zeros) > order or len(response.poles) > order + 2:
        return _slowed(response, low_hz)
    slow = (complex(-max(2 * np.pi * low_hz, 0.05 * min(map(abs, response.poles)))),) * 3
    return Response((*response.poles, *(0j,) * (3 - order)), slow, 1.0), replace(response, zeros=(0j,) * 3, poles=slow)


def _slowed(response: Response, low_hz: float) -> tuple[Response, Response]:
    """A causal filter that lengthens the instrument's period to about the window's, and the response that results.

    Where a window cuts into the coda, a little of it leaks to all frequencies. Dividing by a response that
    falls steeply would raise that into a false plateau. A still longer period would ring on past the window.
    """
    moved: list[complex] = []
    for pole in sorted((pole for pole in response.poles if pole.imag >= 0), key=abs):
        pair = [pole, pole.conjugate()] if pole.imag else [pole]
        if len(moved) >= 2 or len(moved) + len(pair) > response.zeros.count(0):
            break
        moved += pair
    corner = max(2 * np.pi * low_hz, 0.05 * max(map(abs, moved), default=0))
    moved = [pole for pole in moved if abs(pole) > corner and pole.conjugate() in response.poles]
    remaining = list(response.poles)
    for pole in moved:
        remaining.remove(pole)
    slow = (complex(-corner),) * len(moved)
    return Response(tuple(moved), slow, 1.0), replace(response, poles=(*remaining, *slow))


def _baseline(around: Array, lead: Array, response: Response, processing: Processing, low_hz: float) -> Array | float:
    kind = processing.baseline
    if kind == "auto":
        # A pulse keeps its area through a flat response, and its first moment through one that rises as f.
        # Taking those out would lower the plateau.
        slope = np.log2(abs(response.at(low_hz)) / abs(response.at(low_hz / 2)))
        kind = "linear" if slope > 1.5 else "mean" if slope > 0.5 else "before"
    if kind in ("none", "before"):
        return float(lead.mean()) if kind == "before" else 0.0
    return smooth_trend(around, sloping=kind == "linear")
