"""The parts of a curve where the ink leaves room for another route, or where there is none."""

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.band import Band
from seismo_core.tracing.marks.breaks import find_breaks
from seismo_core.tracing.marks.shape import MarkShape
from seismo_core.tracing.piece import runs_of
from seismo_core.tracing.search.centring import normals

_STEP = 4
"""Curves have this many points to a line width."""
_ALONGSIDE = 6
"""Line widths for which another line must stay beside the curve to be mistaken for it. A clean crossing is shorter."""


def doubtful(band: Band, curve: Array, mark: MarkShape | None) -> tuple[tuple[int, int], ...]:
    """Pairs of point indices. The signs are a line alongside, a turn where ink runs on, bare paper and a hidden tip."""
    if len(curve) < 6 * _STEP:
        return ()
    width = band.ink.width_mm
    ahead, behind = (_heading(curve, way) for way in (1, -1))
    normal = normals(curve)
    probes = [normal * side for side in (0, 1.1, -1.1, 1.6, -1.6, 2.4, -2.4)]
    probes += [heading * reach for heading in (-behind, -ahead) for reach in (1.5, 2.5, 3.5, 4.5)]
    points = curve[:, None] + width * np.stack(probes, axis=1)
    values = band.at(points)
    paper = scipy.ndimage.median_filter(values[:, 5:7].min(axis=1), 12 * _STEP + 1)
    line = np.maximum(
        scipy.ndimage.median_filter(values[:, 0] - paper, 12 * _STEP + 1), 0.3 * np.median(values[:, 0] - paper)
    )
    foreign = (values - paper[:, None] > 0.55 * line[:, None]) & (np.arange(len(probes)) > 0)
    foreign[foreign] = scipy.spatial.KDTree(curve).query(points[foreign], distance_upper_bound=0.9 * width)[0] > width

    foreign[: 5 * _STEP, 7:] = foreign[-5 * _STEP :, 7:] = False  # the line itself goes on past a click
    beside = foreign[:, 1:5].any(axis=1)
    flagged = scipy.ndimage.binary_opening(
        scipy.ndimage.binary_closing(beside, np.ones(2 * _STEP + 1)), np.ones(_ALONGSIDE * _STEP)
    )
    onward = foreign[:, 7:].reshape(-1, 2, 4)
    flagged |= (onward[..., :3].all(axis=2) | onward[..., 1:].all(axis=2)).any(axis=1)
    flagged |= (np.sum(ahead * behind, axis=1) > 0.3) & (onward[..., 0].any(axis=1) | beside)  # a tip that touches
    flagged |= _inferred_tips(band, curve, np.sum(ahead * behind, axis=1) > 0.3)
    length = (mark.length_mm if mark else 0) / band.ink.cell_mm
    for one in find_breaks(band, curve):
        crowded = beside[max(one.first - 2 * _STEP, 0) : one.last + 2 * _STEP].any()
        like_a_mark = abs(one.end - one.start - length) < 2 + 0.25 * length and one.travel < 3 * length
        if one.travel > 4 and (crowded or not like_a_mark):
            flagged[one.first : one.last] = True
    flagged = scipy.ndimage.binary_dilation(flagged, np.ones(2 * _STEP + 1))
    flagged |= scipy.ndimage.binary_closing(flagged, np.ones(4 * _STEP + 1))
    return tuple((first, last - 1) for first, last in runs_of(flagged))


def _inferred_tips(band: Band, curve: Array, at_tip: Array) -> Array:
    """Tips whose height the ink does not show plainly: in a fragment put back, or far out on a single stroke."""
    index = np.flatnonzero(at_tip)
    before, after = (curve[np.clip(index + side * 5 * _STEP, 0, len(curve) - 1)] for side in (-1, 1))
    unsure = np.hypot(*(after - before).T) < 0.4 * band.ink.width_mm
    columns = band.to_cells(curve[index])[:, 0]
    for fragment in band.fragments:
        unsure |= (columns > fragment.start - 2) & (columns < fragment.end + 2)
    tips = np.zeros(len(curve), bool)
    tips[index[unsure]] = True
    return tips


def _heading(curve: Array, way: int) -> Array:
    """Unit vectors towards the points a little further along, or back."""
    index = np.arange(len(curve))
    span = curve[np.clip(index + way * 2 * _STEP, 0, len(curve) - 1)] - curve
    return span / np.maximum(np.hypot(*span.T), 1e-12)[:, None]
