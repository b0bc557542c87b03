"""Dropping the points of a curve that add nothing to its shape."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.piece import Route

_TOLERANCE_PX = 0.1
_LONGEST = 16


@compiled()
def _keep_needed(points: Array, keep: Array) -> None:
    last = 0
    for index in range(2, len(points)):
        dx, dy = points[index, 0] - points[last, 0], points[index, 1] - points[last, 1]
        length = np.hypot(dx, dy)
        needed = index - last > _LONGEST or keep[index - 1]
        for between in range(last + 1, index):
            x, y = points[between, 0] - points[last, 0], points[between, 1] - points[last, 1]
            needed |= abs(x * dy - y * dx) > _TOLERANCE_PX * length or np.hypot(x, y) > length
        if needed:
            last = index - 1
            keep[index - 1] = True


def thinned(route: Route) -> Route:
    """A route in pixels, within a tenth of a pixel of the one given."""
    keep = np.zeros(len(route.points), bool)
    keep[[0, -1]] = True
    for part in (*((flag.first, flag.last) for flag in route.flags), *route.clipped):
        keep[list(part)] = True
    _keep_needed(np.ascontiguousarray(route.points), keep)
    index = (np.cumsum(keep) - 1).tolist()
    flags = tuple(flag.changed(first=index[flag.first], last=index[flag.last]) for flag in route.flags)
    clipped = tuple((index[first], index[last]) for first, last in route.clipped)
    return Route(route.points[keep], flags, clipped, route.line_width_mm)
