"""How well a sheet is traced.

Quiet lines are easy, so the strong motion, which the user needs, is reported separately.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import CHANCE, KIND, REST_ERROR, X, Y
from seismo_core.tracing.ink.tiles import StrokeMap
from seismo_core.tracing.piece import Piece
from seismo_core.tracing.search.joint.sections import Lane
from seismo_core.tracing.sheet.layout import Layout

_AROUND_CELLS = 100
_SQUARE = 2.0
"""Ink within about this many cells of a curve is explained."""
_SWINGING_CELLS = 8.0
"""A stroke whose rest level has a larger error than this belongs to a large wave."""


@dataclass(frozen=True)
class SheetSummary:
    """How well a sheet is traced, in per cent.

    A part is strong if its amplitude is over a third of the lines' spacing.
    """

    strong_percent: float
    """The percentage of the lines' length that is strong."""
    strong_traced_percent: float | None
    strong_flagged_percent: float | None
    quiet_traced_percent: float | None
    quiet_flagged_percent: float | None
    unexplained_percent: float
    """The percentage of the pen's ink that is on no traced line."""
    strong_unexplained_percent: float
    """The percentage of the large waves' ink that is on no traced line."""


def unexplained(layout: Layout, paths: Sequence[Array]) -> tuple[float, float]:
    """The percentages of all strokes, and of the strokes of large waves, that are on no traced line.

    `paths` are the nodes that the curves were made from, with the marks' fragments where they are on the paper.
    """
    ink = _within_the_lines(layout.ink, layout.lanes, layout.spacing)
    left = ~_passed(layout.strokes, ink, paths)
    return _percent(left, np.ones(len(left), bool)) or 0.0, _percent(left, ink[:, REST_ERROR] > _SWINGING_CELLS) or 0.0


def summarize(layout: Layout, pieces: Sequence[Piece], left: tuple[float, float]) -> SheetSummary:
    """Summarize the traced pieces. `left` is the result of `unexplained`."""
    strong, traced, flagged = np.hstack([_states(layout, *pair) for pair in zip(layout.lanes, pieces, strict=True)])
    shares = (_percent(part, among) for among in (strong, ~strong) for part in (traced, flagged))
    strong_traced, strong_flagged, quiet_traced, quiet_flagged = shares
    return SheetSummary(
        round(100 * float(strong.mean()), 2),
        strong_traced,
        strong_flagged,
        quiet_traced,
        quiet_flagged,
        left[0],
        left[1] if strong.any() else 0.0,
    )


def _percent(part: Array, among: Array) -> float | None:
    return round(100 * float(part[among].mean()), 2) if among.any() else None


def _states(layout: Layout, lane: Lane, piece: Piece) -> Array:
    """For every fourth column of a line: whether it is strong, traced and flagged."""
    curve = piece.curve()
    points = layout.strokes.from_px(curve.points_px)
    columns = (np.maximum.accumulate(points[:, 0] - points[0, 0]) // 4).astype(int)
    swings, missing, flagged = np.zeros((3, columns[-1] + 1))
    np.maximum.at(swings, columns, np.abs(points[:, 1] - lane.rest(points[:, 0])))
    for marked, pairs in ((missing, curve.missing), (flagged, curve.doubts)):
        for first, last in pairs:
            marked[columns[first] : columns[last] + 1] = 1
    strong = scipy.ndimage.maximum_filter1d(swings, _AROUND_CELLS // 2) > layout.spacing / 3
    return np.array([strong | (missing > 0), missing == 0, flagged > 0])


def _within_the_lines(ink: Array, lanes: Sequence[Lane], spacing: float) -> Array:
    """The clear strokes within the block of lines. Above and below it lie labels, and only a few tips of waves."""
    ink = ink[(ink[:, CHANCE] > 0.85) & (ink[:, KIND] == 0)]
    xs, ys = ink[:, X], ink[:, Y]
    beside = (xs < min(lane.left for lane in lanes)) | (xs > max(lane.right for lane in lanes))
    return ink[~beside & (ys > lanes[0].rest(xs) - spacing / 2) & (ys < lanes[-1].rest(xs) + spacing / 2)]


def _passed(strokes: StrokeMap, ink: Array, paths: Sequence[Array]) -> Array:
    rows = int(strokes.size[1] / _SQUARE) + 50

    def squares(points: Array) -> Array:
        return (points[:, X] // _SQUARE).astype(np.int64) * rows + (points[:, Y] // _SQUARE).astype(np.int64)

    passed = np.sort(np.concatenate([squares(path) for path in paths]))
    ink_squares = squares(ink)
    found = np.zeros(len(ink), bool)
    for column in (-rows, 0, rows):
        found |= np.searchsorted(passed, ink_squares + column + 1, side="right") > np.searchsorted(
            passed, ink_squares + column - 1
        )
    return found
