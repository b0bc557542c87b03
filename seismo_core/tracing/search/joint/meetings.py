"""The places where two traced paths come so close that their lines may have been exchanged."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.piece import runs_of
from seismo_core.tracing.search.motion import Pen

_STEP_CELLS = 0.5
_NEAR_CELLS = 5.0
"""Paths meet when they are this close, measured across the steeper one. A search can hop that far at little cost."""
_MERGED_CELLS = 3.0
"""Two lines that are this close make one stroke, which shows the place of neither exactly."""
_PARTED_CELLS = 8.0
"""Paths that are this far apart follow two strokes that a user can tell apart."""
_SAME_CELLS = 1.5
"""Paths that are this close follow the same stroke."""
_APART_CELLS, _PARTING_CELLS = 5.0, 1.5
"""Two closest points count as two meetings if they are the first length apart, and the paths part by the second."""


class Meeting(NamedTuple):
    time: float
    upper: int
    lower: int
    """The numbers of the two paths."""
    parting: bool
    """Whether the paths part clearly before they meet again. If not, an exchange hardly changes the lines."""


class Contacts(NamedTuple):
    """The meetings in order of time, and two arrays with a row for each path and a column for each instant."""

    meetings: list[Meeting]
    merged: Array
    """Whether a line's ink merges with another line's."""
    alone: Array
    """Whether no other path follows the same stroke."""


def contacts_of(pens: list[Pen], times: Array, lines: int) -> Contacts:
    """Find where the pens meet. The first `lines` of them are lines, and a further one is a spare path.

    Crossings are listed too, because two lines that only touched may have been traced as crossing.
    """
    fine = np.arange(times[0], times[-1], _STEP_CELLS)
    rows = np.array([np.where(pen.covers(fine), pen.rows(fine), np.nan) for pen in pens], np.float32)
    slopes = np.nan_to_num(np.abs(np.gradient(rows, _STEP_CELLS, axis=1)))
    widths = np.hypot(1, scipy.ndimage.maximum_filter1d(slopes, 5, axis=1))
    tops, bottoms = np.array([(pen.nodes[:, 1].min(), pen.nodes[:, 1].max()) for pen in pens]).T
    merged, shared = np.zeros((2, *rows.shape), bool)
    found = []
    for pair in map(list, combinations(range(len(pens)), 2)):
        if tops[pair].max() - bottoms[pair].min() > _NEAR_CELLS:
            continue
        gaps = np.abs(rows[pair[0]] - rows[pair[1]])
        distances = gaps / widths[pair].max(axis=0)
        if (near := distances < _NEAR_CELLS).any():
            places = np.union1d(_closest(gaps, near), _ends_of_runs(distances) if pair[1] >= lines else []).astype(int)
            widest = np.fmax.reduceat(distances, places).tolist()
            found += [
                Meeting(fine[at], pair[0], pair[1], far > _PARTED_CELLS) for at, far in zip(places, widest, strict=True)
            ]
            shared[pair] |= distances < _SAME_CELLS
            merged[pair] |= (distances < _MERGED_CELLS) & (pair[1] < lines)
    at = np.minimum(np.searchsorted(fine, times), len(fine) - 1)
    return Contacts(sorted(found), merged[:, at], ~shared[:, at])


def _closest(gaps: Array, near: Array) -> Array:
    far = 2 * gaps[near].max() + 2 * _PARTING_CELLS
    smooth = scipy.ndimage.gaussian_filter1d(np.where(near, gaps, far), 0.5)
    return scipy.signal.find_peaks(-smooth, distance=_APART_CELLS / _STEP_CELLS, prominence=_PARTING_CELLS)[0]


def _ends_of_runs(distances: Array) -> list[int]:
    """The ends of the long runs in which a spare path follows a line. The line may change to it at either end."""
    runs = [run for run in runs_of(distances < _SAME_CELLS) if (run[1] - run[0]) * _STEP_CELLS > _APART_CELLS]
    return [end for first, last in runs for end in (first + 2, last - 3)]
