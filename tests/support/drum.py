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
