"""A small whole sheet: ten lines of 400 s, with an earthquake that runs over a line's end."""

from functools import cache

import numpy as np

from seismo_core.synthetic.drawing import Design, draw_drum
from seismo_core.synthetic.motion import band_noise, wave_train


@cache
def drum():
    time, rng = np.arange(0, 4000, 0.05), np.random.default_rng(3)
    height = 0.05 * band_noise(time, 4, 9, rng)
    height[27000:35000] += 9 * wave_train(time[27000:35000], rng)
    return draw_drum(Design(dpi=400, line_width_mm=0.2), time, height, 10), time, height


FIRST_MARK = "1950-01-01T10:53:00"


@cache
def drum_with_hours():
    """Six lines of 800 s from a pen on a short arm. The first mark is 20 s after time 0, and two marks are long."""
    time, rng = np.arange(0, 4800, 0.05), np.random.default_rng(4)
    height = 0.05 * band_noise(time, 4, 9, rng)
    height[36000:44000] += 9 * wave_train(time[36000:44000], rng)
    design = Design(dpi=300, line_width_mm=0.25, line_spacing_mm=6, arm_length_mm=100, hour_mark=7)
    return draw_drum(design, time, height, 6), time, height
