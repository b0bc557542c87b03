"""Places where a path turns although its stroke continues, as when it follows the tip of another line's wave."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, KIND, X, Y

_VIEW_CELLS, _ENOUGH = 24.0, 6


@compiled(fastmath=True)
def corners_on_running_ink(nodes: Array, xs: Array, path: Array, unexplained: Array) -> Array:
    """The indices in the path of the corners at which the ink continues straight on."""
    found = np.zeros(len(path), np.bool_)
    for index in range(7, len(path) - 7):
        corner = path[index]
        turn = nodes[path[index + 1], ANGLE] - nodes[path[index - 1], ANGLE]
        if nodes[corner, KIND] == 0 and abs(turn) < 0.6:
            continue
        for way in (-1, 1):
            far, near = path[index + 7 * way], path[index + 2 * way]
            dx, dy = nodes[near, X] - nodes[far, X], nodes[near, Y] - nodes[far, Y]
            if abs(dy) > 7 and abs(dy) > 2.5 * abs(dx):
                found[index] |= _ink_along(nodes, xs, unexplained, near, dx / abs(dy), np.sign(dy)) >= _ENOUGH
    return np.flatnonzero(found)


@compiled(fastmath=True)
def _ink_along(nodes: Array, xs: Array, unexplained: Array, start: int, lean: float, down: float) -> int:
    """How many bands of three rows have a steep stroke, along the straight continuation from a node."""
    x = nodes[start, X]
    y = nodes[start, Y]
    seen = np.zeros(int(_VIEW_CELLS / 3) + 1, np.bool_)
    reach = abs(lean) * (_VIEW_CELLS + 7) + 4
    for node in range(np.searchsorted(xs, np.float32(x - reach)), np.searchsorted(xs, np.float32(x + reach))):
        away = down * (nodes[node, Y] - y)
        if 7 < away < 7 + _VIEW_CELLS and unexplained[node] and nodes[node, CHANCE] > 0.4:
            on_course = abs(nodes[node, X] - x - lean * away) < 1 + 0.06 * away
            if on_course and nodes[node, KIND] == 0 and abs(np.cos(nodes[node, ANGLE])) < 0.45:
                seen[int((away - 7) / 3)] = True
    return int(seen.sum())
