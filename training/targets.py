"""What the network is taught to say of each block of 2 x 2 cells."""

import numba
import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from motions import HEIGHT, WIDTH, Line
from seismo_core.basics import Array
from seismo_core.tracing.ink.classes import (
    BEND_PER_CELL,
    CLASSES,
    CREST,
    DEFLECTION_CELLS,
    END,
    ORIENTATIONS,
    SQUASH,
    TROUGH,
)
from seismo_core.tracing.piece import evenly, lengths_along, runs_of

ABSENT, PRESENT, EITHER, DECOY = range(4)
"""A decoy is a steep ruled line or scratch. From near by it may be a stroke, so it is left for the search to judge."""
_ALONG = 0.4
_TURN = np.radians(50)
"""A turn is at least this much within two cells on each side."""
_SURE, _UNSURE = 1.15, 1.9
"""A stroke this near to a block's middle must be reported, and one beyond the second must not."""


def strokes_and_points(lines: list[Line], decoys: list[Array]) -> tuple[Array, Array]:
    """Rows of (x, y, deflection, state, first of its run) along the ink, and of (x, y, deflection, class, sure)."""
    strokes, points = [np.empty((0, 5))], []
    for line in lines:
        for first, last in runs_of(line.taught):
            curve = np.column_stack([line.points, line.deflection])[first : last + 1]
            points += [(*curve[end], END, 1) for end in (0, -1)]
            along = lengths_along(curve[:, :2])
            if along[-1] < 1.5:
                continue
            at = np.arange(0, along[-1], _ALONG)
            curve = np.column_stack([np.interp(at, along, column) for column in curve.T])
            strokes.append(np.column_stack([curve, np.where(_turns(curve, points), EITHER, PRESENT), at == 0]))
    for decoy in decoys:
        curve = evenly(decoy, _ALONG)
        strokes.append(np.column_stack([curve, np.tile((0, DECOY), (len(curve), 1)), np.arange(len(curve)) == 0]))
    stroke = np.vstack(strokes)
    inside = (np.abs(stroke[:, :2] - (WIDTH / 2, HEIGHT / 2)) < (WIDTH / 2 + 4, HEIGHT / 2 + 4)).all(axis=1)
    stroke[1:, 4] = np.maximum(stroke[1:, 4], ~inside[:-1])
    return stroke[inside].astype(np.float32), np.array(points, np.float32).reshape(-1, 5)


def _turns(curve: Array, points: list[tuple[float, ...]]) -> Array:
    """Add the curve's crests and troughs, and say where it bends too sharply to have an orientation."""
    index, reach = np.arange(len(curve)), round(2 / _ALONG)
    heading = np.arctan2(*np.gradient(curve[:, :2], axis=0).T[::-1])
    ahead, behind = (curve[np.clip(index + way * reach, 0, len(curve) - 1), :2] - curve[:, :2] for way in (1, -1))
    turn = np.arctan2(ahead[:, 1], ahead[:, 0]) - np.arctan2(-behind[:, 1], -behind[:, 0])
    turn[[0, -1]] = 0
    for kind, sign in ((CREST, 1), (TROUGH, -1)):
        bend = gaussian_filter1d(sign * turn, 0.8)
        for peak in np.flatnonzero((bend > 0.55 * _TURN) & (bend == maximum_filter1d(bend, 2 * reach + 1))):
            near = np.arange(max(peak - 3, 0), min(peak + 4, len(curve)))
            tip = near[np.argmin(sign * curve[near, 1])]
            points.append((*curve[tip if near[0] < tip < near[-1] else peak], kind, bend[peak] > _TURN))
    return maximum_filter1d(np.abs(np.gradient(heading)), 3) > _ALONG / 0.9


@numba.njit(cache=True, fastmath=True)
def block_targets(strokes: Array, points: Array, rows: int, columns: int) -> Array:
    """[row, column, class, field]: the state, the five values, and a rank."""
    out = np.zeros((rows, columns, CLASSES, 7), np.float32)
    for index in range(1, len(strokes) - 1):
        if strokes[index, 4] or strokes[index + 1, 4]:
            continue
        x, y = strokes[index, 0], strokes[index, 1]
        xs, ys = strokes[index - 1 : index + 2, 0], strokes[index - 1 : index + 2, 1]
        angle = np.arctan2((ys[2] - ys[0]) / SQUASH, xs[2] - xs[0]) * ORIENTATIONS / np.pi
        bend = _bend(strokes, index)
        for row in range(max(int(y / 2) - 1, 0), min(int(y / 2) + 2, rows)):
            for column in range(max(int(x / 2) - 1, 0), min(int(x / 2) + 2, columns)):
                mx, my = 2 * column + 0.5, 2 * row + 0.5
                distance = np.hypot(x - mx, y - my)
                if distance > min(_UNSURE, np.hypot(xs[0] - mx, ys[0] - my), np.hypot(xs[2] - mx, ys[2] - my)):
                    continue
                for kind in range(int(np.floor(angle)), int(np.floor(angle)) + 2):
                    sure = distance < _SURE and abs(angle - kind) < 0.55
                    if sure or (abs(angle - kind) < 0.95 and strokes[index, 3] != DECOY):
                        way = 1 if 0 <= kind < ORIENTATIONS else -1
                        target = out[row, column, kind % ORIENTATIONS]
                        _teach(
                            target,
                            strokes[index, 3] if sure else EITHER,
                            x - mx,
                            y - my,
                            angle - kind,
                            way * bend,
                            strokes[index, 2],
                        )
    for x, y, deflection, kind, sure in points:
        for row in range(max(int(y / 2) - 2, 0), min(int(y / 2) + 3, rows)):
            for column in range(max(int(x / 2) - 2, 0), min(int(x / 2) + 3, columns)):
                dx, dy = x - 2 * column - 0.5, y - 2 * row - 0.5
                if abs(dx) < 2.2 and abs(dy) < 3:
                    near = abs(dx) < 1.3 and abs(dy) < 1.7
                    _teach(
                        out[row, column, int(kind)], PRESENT if sure and near else EITHER, dx, dy, 0.0, 0.0, deflection
                    )
    return out


@numba.njit(cache=True, fastmath=True)
def _bend(strokes: Array, index: int) -> float:
    """The curvature over a cell or so on each side, clockwise positive."""
    first, last = index - 1, index + 1
    while first > max(index - 4, 0) and not strokes[first, 4]:
        first -= 1
    while last < min(index + 4, len(strokes) - 1) and not strokes[last + 1, 4]:
        last += 1
    ax, ay = strokes[index, 0] - strokes[first, 0], strokes[index, 1] - strokes[first, 1]
    bx, by = strokes[last, 0] - strokes[index, 0], strokes[last, 1] - strokes[index, 1]
    return 2 * np.arctan2(ax * by - ay * bx, ax * bx + ay * by) / (_ALONG * (last - first))


@numba.njit(cache=True, fastmath=True)
def _teach(target: Array, state: float, dx: float, dy: float, angle: float, bend: float, deflection: float) -> None:
    rank = np.hypot(dx, dy) + 10 * state
    if target[0] == ABSENT or rank < target[6]:
        target[0], target[1], target[2], target[3] = state, dx, dy, angle
        target[4], target[5] = np.arcsinh(bend / BEND_PER_CELL), np.arcsinh(deflection / DEFLECTION_CELLS)
        target[6] = rank
