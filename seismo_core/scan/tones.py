"""What a sample of grey values says about paper and ink."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array


@dataclass(frozen=True)
class Tones:
    light_ink: bool
    """True for smoked paper and negatives."""
    black: float
    white: float
    """Grey values that span the picture, for display."""


def judge_tones(sample: Array) -> Tones:
    """Ink covers less than paper, so it lies on the side where the grey values have their longer tail."""
    black, paper, white = np.percentile(sample, [0.1, 50, 99.9])
    full = float(np.iinfo(sample.dtype).max)
    light = paper < full / 2
    for tail in (1.5, 0.1, 0.01):  # with little ink, look further out
        low, high = np.percentile(sample, [tail, 100 - tail])
        below, above = paper - low, high - paper
        if max(below, above) >= 1.25 * min(below, above) and below != above:
            light = above > below
            break
    if white - black < 2:
        black = 0.0
        white = full
    return Tones(bool(light), float(black), float(white))
