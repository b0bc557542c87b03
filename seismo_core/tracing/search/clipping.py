"""Where the pen was at its stop, or off the paper."""

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.piece import runs_of

_MIN_SWING_CELLS = 14.0
_FLAT_CELLS = 0.7
_MIN_GAP_CELLS = 14.0
_SAME_LEVEL_CELLS = 1.5
_TOUCHING_CELLS = 1.7
"""This is half a line width. The ink of a curve that is nearer to the scan's edge touches it."""
_BORDER_CELLS = 5.0
"""The paper's dark edge often lies within this distance of the scan's, and a curve that leaves the paper follows it."""


def clipped_parts(curve: Array, heights: Array, inside: Array, gaps: Array) -> tuple[tuple[int, int], ...]:
    """The pairs of point indices between which a curve is clipped.

    `heights` are measured from the rest level and `inside` from the scan's edge, both in cells. `gaps` are the pairs
    between which no ink is seen. A wide, level gap at the top of a wave is the paper's edge. A pen stop shows as tops
    that are flatter than their flanks allow, at the greatest height on that side. Friction also flattens a top, but at
    any height, so a single flat top counts only if it is very flat.
    """
    parts = _off_the_scan(curve, heights, inside)
    for side in (-1, 1):
        height = scipy.ndimage.grey_opening(side * heights, 7)  # a corner may overshoot
        if (highest := height.max()) < _MIN_SWING_CELLS:
            continue
        for first, last in gaps.tolist():
            lower = float(height[[first, last]].min())
            if curve[last, 0] - curve[first, 0] < _MIN_GAP_CELLS or lower < 0.9 * highest:
                continue
            first, last = _around(height, first, lower - 3)[0], _around(height, last, lower - 3)[1]
            if height[[max(first - 12, 0), min(last + 12, len(height) - 1)]].max() < lower - 7:
                parts.append((first, last))
        tops = []
        for peak in scipy.signal.find_peaks(height, height=0.6 * highest, prominence=0.3 * highest)[0].tolist():
            if height[peak] > highest - _SAME_LEVEL_CELLS:
                first, last = _around(height, peak, height[peak] - _FLAT_CELLS)
                low, high = _around(height, peak, 0.7 * height[peak])
                rounded = (curve[high, 0] - curve[low, 0]) * np.sqrt(_FLAT_CELLS / (0.3 * height[peak]))
                tops.append((first, last, (curve[last, 0] - curve[first, 0]) / (rounded + 1)))
        flat = [(first, last) for first, last, flatness in tops if flatness > 1.5]
        if len(flat) > 1 or any(flatness > 3 for _, _, flatness in tops):
            parts += flat
    clipped = np.zeros(len(curve), bool)
    for first, last in parts:
        clipped[first:last] = True
    return tuple((first, last) for first, last in runs_of(clipped))


def _off_the_scan(curve: Array, heights: Array, inside: Array) -> list[tuple[int, int]]:
    """The tops that touch the scan's edge or run along it. A sharp tip that only comes near it is complete."""
    return [
        (max(first - 1, 0), min(last, len(curve) - 1))
        for first, last in runs_of((inside < _BORDER_CELLS) & (np.abs(heights) > _MIN_SWING_CELLS))
        if first > 0 and last < len(curve)  # a curve may begin or end at the edge
        if inside[first:last].min() < _TOUCHING_CELLS or np.ptp(curve[first:last, 0]) > _BORDER_CELLS
    ]


def _around(values: Array, peak: int, level: float) -> tuple[int, int]:
    """The first and last of the points around one that stay above a level."""
    before, after = (np.argmax(np.r_[side[:4000], -np.inf] < level) for side in (values[peak::-1], values[peak:]))
    return peak - max(int(before) - 1, 0), peak + max(int(after) - 1, 0)
