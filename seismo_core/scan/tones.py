"""What a sample of grey values says about paper and ink."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array

_RUN = 48
"""The paper's grey is measured over runs of this many sample pixels. Lines are much thinner, and shadows broader."""
_ON_LINES = 90
"""The contrast is compared at this percentile, which many lines reach, but a single bright stripe does not."""
_LONGER = 1.25


@dataclass(frozen=True)
class Tones:
    light_ink: bool
    """True for smoked paper and negatives."""
    black: float
    white: float
    """Grey values that span the picture, for display."""


def judge_tones(sample: Array) -> Tones:
    """Decide whether the ink is light or dark, and find the range of greys to display.

    Ink covers less area than paper, so it lies on the side where the values have their longer tail. `sample` has rows
    and columns. Its values are measured from the paper near them, since a shadow also makes a long tail.
    """
    black, paper, white = np.percentile(sample, [0.1, 50, 99.9])
    full = float(np.iinfo(sample.dtype).max)
    light = paper < full / 2
    local = max(map(_from_paper, (sample, sample.T)), key=lambda values: np.percentile(np.abs(values), _ON_LINES))
    for tail in (1.5, 0.1, 0.01):  # with little ink, look further out
        low, above = np.percentile(local, [tail, 100 - tail])
        if max(-low, above) >= _LONGER * min(-low, above) and -low != above:
            light = above > -low
            break
    if white - black < 2:
        black = 0.0
        white = full
    return Tones(bool(light), float(black), float(white))


def _from_paper(sample: Array) -> Array:
    """Each value minus the median of its run of pixels in a column. Runs that cross the lines show the lines best."""
    length = min(_RUN, len(sample))
    runs = sample[: len(sample) // length * length].reshape(-1, length, sample.shape[1]).astype(np.float32)
    return runs - np.median(runs, axis=1, keepdims=True)
