"""Which of the rest levels that the strokes vote for are those of drum lines, and which lines show no level at all."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import X, Y
from seismo_core.tracing.search.rest_levels import RestLevels, levels_in_gaps

_VAGUE_CELLS = 6.0
"""A level with a larger error has its votes from large waves, and often from those of several lines."""
_FIRM = 0.35
"""A level is firm if it has this fraction of the votes of a well seen line."""
_BLOCK_SPACINGS = 4.5
"""Beyond an empty gap of this many spacings lies a label or the paper's edge."""
_OUTER_SPACINGS = 1.6
"""A vague level that lies this far outside the others has its votes from the tips of large waves."""
_STRIP_CELLS = 128
"""A line that never rests crosses its own level in most strips of this width."""


def drum_levels(strokes: Array, rests: RestLevels) -> tuple[Array, Array, float]:
    """The levels of all drum lines, those among them that are inferred from a gap, and the lines' usual spacing."""
    firm = _firm(rests)
    spacing = float(np.median(np.diff(firm)))
    levels = _apart(rests, firm, spacing)
    # Between firm levels, even spacing places a line better than vague votes do.
    levels = levels[~(_is_vague(rests, levels) & (levels > firm[0]) & (levels < firm[-1]))]
    cuts = [
        index + 1
        for index in np.flatnonzero(np.diff(levels) > _BLOCK_SPACINGS * spacing)
        if not _is_crossed(strokes, rests, levels_in_gaps(levels[index : index + 2], spacing)).all()
    ]
    levels = max(np.split(levels, cuts), key=lambda block: np.isin(block, firm).sum())
    for outer, inner in ((0, 1), (-1, -2)):
        is_far = len(levels) > 2 and abs(levels[outer] - levels[inner]) > _OUTER_SPACINGS * spacing
        if is_far and _is_vague(rests, levels)[outer]:
            levels = np.delete(levels, outer)
    in_gaps = levels_in_gaps(levels, spacing)
    unseen = in_gaps[_is_crossed(strokes, rests, in_gaps)]
    return np.sort(np.append(levels, unseen)), unseen, spacing


def _is_vague(rests: RestLevels, levels: Array) -> Array:
    return np.interp(levels, rests.levels, rests.errors) > _VAGUE_CELLS


def _firm(rests: RestLevels) -> Array:
    """Two or more well supported levels. Vague ones are left out, since they can have many times a line's votes."""
    support = np.where(rests.errors > _VAGUE_CELLS, 0, rests.support)
    firm = rests.levels[support > _FIRM * np.percentile(support[support > 0], 80)] if support.any() else []
    return np.array(firm) if len(firm) > 1 else np.sort(rests.levels[np.argsort(-rests.support)[:2]])


def _apart(rests: RestLevels, firm: Array, spacing: float) -> Array:
    """The levels, without those that are too close to a better one."""
    levels = np.empty(0)
    for index in np.argsort(rests.errors / np.sqrt(rests.support)):
        room = 0.3 if rests.levels[index] in firm and rests.errors[index] < _VAGUE_CELLS / 2 else 0.6
        if np.all(np.abs(levels - rests.levels[index]) > room * spacing):
            levels = np.sort(np.append(levels, rests.levels[index]))
    return levels


def _is_crossed(strokes: Array, rests: RestLevels, levels: Array) -> Array:
    """Whether strokes cross each level over much of the sheet's length."""
    heights = strokes[:, Y] - rests.warp(strokes[:, X])
    strips = [len(np.unique(strokes[np.abs(heights - level) < 3, X] // _STRIP_CELLS)) for level in levels]
    return _STRIP_CELLS * np.array(strips) > 0.5 * np.ptp(rests.columns)
