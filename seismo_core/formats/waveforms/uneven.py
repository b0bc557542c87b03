"""Evenly spaced samples from points at any times."""

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.notices import Notice
from seismo_core.waveform import Gap
from seismo_core.words import counted

MIN_ROWS, MAX_SAMPLES = 16, 20_000_000


def in_order(times: Array, values: Array, notes: list[Notice]) -> tuple[Array, Array]:
    """Sorted by time, without blanks, and with the values at one time averaged."""
    finite = np.isfinite(values) & np.isfinite(times)
    if not finite.all():
        notes.append(Notice("blank-samples", f"Left out: {counted(int((~finite).sum()), 'row')} with a blank."))
    times, values = times[finite], values[finite]
    distinct, which, counts = np.unique(times, return_inverse=True, return_counts=True)
    if len(distinct) < max(MIN_ROWS / 2, len(times) / 4):
        raise InputError("it has too few different times for a waveform. Check which column holds them.")
    if back := int(np.sum(np.diff(times) < 0)):
        text = f"Its time runs back at {counted(back, 'row')}, as under a pen's arc. The rows are sorted."
        notes.append(Notice("steps-back", text))
    if len(distinct) < len(times):
        text = f"Values at one time are averaged: {counted(len(times) - len(distinct), 'repeat')}."
        notes.append(Notice("repeated-times", text))
    return distinct, np.bincount(which, values) / counts


def evenly(times: Array, values: Array, notes: list[Notice]) -> tuple[float, Array, tuple[Gap, ...], float | None]:
    """The interval, samples, gaps and highest resolved frequency.

    People digitize peaks and troughs, so uneven points are joined by a curve that keeps those extremes and adds no new
    ones.
    """
    steps = np.diff(times)
    mean = times[-1] / (len(times) - 1)
    if np.abs(times - mean * np.arange(len(times))).max() < 0.1 * mean:
        return float(f"{mean:.9g}"), values, (), None
    from scipy.interpolate import PchipInterpolator

    from seismo_core.correction.resampling import resample

    usual = float(np.median(steps))
    delta = float(f"{usual / 4:.1g}")
    if (count := int(times[-1] / delta) + 1) > MAX_SAMPLES / 8:
        raise InputError(f"its points, mostly {usual:.3g} s apart, span {times[-1]:.3g} s. Check for a stray time.")
    fine = np.union1d(times, np.arange(0, times[-1], delta / 2))
    samples = resample(fine, PchipInterpolator(times, values)(fine), 0.0, delta, count)
    holes = np.flatnonzero(steps > max(10 * usual, 3 * np.percentile(steps, 95)))
    gaps = tuple(Gap(float(times[n]), float(times[n + 1]), "no data") for n in holes)
    text = f"Its points are uneven, mostly {usual:.3g} s apart. They are resampled at {delta:g} s."
    notes.append(Notice("resampled", text))
    return delta, samples, gaps, 0.5 / usual
