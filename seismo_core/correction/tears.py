"""A tear or a fold across the paper: a place at which nearly all drum lines jump or break off."""

from collections.abc import Sequence

import numpy as np
import scipy

from seismo_core.correction.paper_shape import MIN_LINES
from seismo_core.correction.profile import Profile, height_table

_BIN_MM = 1.0
_LEVEL_BINS = 15
"""A line's level is its median over this many bins, which hold a few waves."""
_RAGGED_BINS = 15
"""The levels are compared this many bins to either side of a place, since a tear is not straight."""
_MIN_JUMP_MM = 1.0
"""A jump must be at least this large. Warp does not move a line so far over so short a distance."""
_ABOVE_ITS_OWN = 4.0
"""A jump must also be this many times the line's usual change of level."""
_NEARLY_ALL = 0.7


def find_tear(lines: Sequence[Profile]) -> float | None:
    """The position of a tear along the paper, in mm, or None if none is found."""
    if len(lines) < MIN_LINES:
        return None
    along, heights = height_table(lines, _BIN_MM)
    if len(along) <= 2 * _RAGGED_BINS:
        return None
    apart = 2 * _RAGGED_BINS
    present, broken = np.zeros((2, len(along) - apart))
    for line, row in zip(lines, heights, strict=True):
        spans = (along[:-apart] > line.along_mm[0] + _BIN_MM) & (along[apart:] < line.along_mm[-1] - _BIN_MM)
        if not (spans.any() and (seen := np.isfinite(row)).any()):
            continue
        levels = scipy.ndimage.median_filter(np.interp(along, along[seen], row[seen]), _LEVEL_BINS)
        jumps = np.abs(levels[apart:] - levels[:-apart])
        lost = scipy.ndimage.maximum_filter1d(~seen, apart)[_RAGGED_BINS:-_RAGGED_BINS]
        present += spans
        broken += spans & (lost | (jumps > max(_MIN_JUMP_MM, _ABOVE_ITS_OWN * np.median(jumps[spans]))))
    shares = np.where(present >= MIN_LINES, broken / np.maximum(present, 1), 0)
    worst = np.flatnonzero(shares == shares.max())
    return float(along[worst[len(worst) // 2] + _RAGGED_BINS]) if shares.max() >= _NEARLY_ALL else None
