"""Dropping the points of a curve that add nothing to its shape."""

import numba
import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.search.following import Route

_TOLERANCE_PX = 0.1
_LONGEST = 16


@numba.njit(cache=True, nogil=True)
def _keep_needed(points: Array, keep: Array) -> None:
    last = 0
    for index in range(2, len(points)):
        dx, dy = points[index, 0] - points[last, 0], points[index, 1] - points[last, 1]
        length, needed = np.hypot(dx, dy), index - last > _LONGEST
        for between in range(last + 1, index):
            x, y = points[between, 0] - points[last, 0], points[between, 1] - points[last, 1]
            needed |= abs(x * dy - y * dx) > _TOLERANCE_PX * length or np.hypot(x, y) > length
        if needed:
            last, keep[index - 1] = index - 1, True


def thinned(route: Route) -> Route:
    """A route in pixels, within a tenth of a pixel of the one given."""
    keep = np.zeros(len(route.points), bool)
    keep[[0, -1]] = True
    _keep_needed(route.points, keep)
    kept = np.flatnonzero(keep)
    doubts: list[tuple[int, int]] = []
    for first, last in route.doubts:
        low, high = int(np.searchsorted(kept, first, side="right")) - 1, int(np.searchsorted(kept, last))
        doubts.append((doubts.pop()[0] if doubts and low < doubts[-1][1] else low, high))
    return Route(route.points[kept], tuple(doubts))
