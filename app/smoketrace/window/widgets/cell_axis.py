"""A time axis and an amplitude scale for one cell of a grid of waveforms."""

import math

import numpy as np

from seismo_core.basics import Array


def tick_step_s(times_s: Array) -> float:
    rough = (times_s[-1] - times_s[0]) / 6
    decade = 10.0 ** math.floor(math.log10(rough))
    return decade * next(factor for factor in (1, 2, 5, 10) if factor * decade >= rough)


def axis_lines(times_s: Array, left: float, right: float, level: float, tick: float) -> Array:
    """Points of the line and of its ticks at round times, with NaN where the pen lifts."""
    step = tick_step_s(times_s)
    places = np.interp(
        np.arange(math.ceil(times_s[0] / step) * step, times_s[-1], step), times_s[[0, -1]], (left, right)
    )
    lift = (np.nan, np.nan)
    ticks = [point for place in places for point in ((place, level), (place, level + tick), lift)]
    return np.array([(left, level), (right, level), lift, *ticks])


def span_text(times_s: Array) -> str:
    return f"{times_s[0]:.0f}–{times_s[-1]:.0f} s"


def peak_text(peak_m: float) -> str:
    unit, size = next(
        (unit, size)
        for unit, size in (("mm", 1e-3), ("µm", 1e-6), ("nm", 1e-9))
        if peak_m >= 0.995 * size or unit == "nm"
    )
    return f"{float(f'{peak_m / size:.2g}'):g} {unit}"
