"""The nodes' columns, smoothed along steep strokes.

A path's reward is limited by the time that each link takes (`NodeCosts.clock`). A link of a very fast stroke advances
by a few hundredths of a cell, which is less than the error of its ends. With their own columns, half of those links
would seem to go back in time, and a tall wave would earn almost nothing.
"""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.strokes import ANGLE, KIND, X, Y

_STEEP = 0.15
"""Only a stroke that is within this sine of the vertical is smoothed. On others, the error is small beside the step."""
_LINKS = 12
"""A straight line is fitted to this many nodes on each side."""
_MAX_LINK_COST = 5.0
"""A costlier link may lead to another stroke."""


@compiled(fastmath=True)
def smooth_columns(nodes: Array, ends: Array, link_costs: Array) -> Array:
    """The column of each node. `ends` and `link_costs` are those of the links along the ink."""
    steep = (nodes[:, KIND] == 0) & (np.abs(np.cos(nodes[:, ANGLE])) < _STEEP)
    following = np.full((len(nodes), 2), -1, np.int32)  # by the cheapest link, with time and against it
    cheapest = np.full((len(nodes), 2), _MAX_LINK_COST, np.float32)
    for link in range(len(ends)):
        if steep[ends[link, 0]] and steep[ends[link, 1]]:
            for side in range(2):
                node = ends[link, side]
                if link_costs[link] < cheapest[node, side]:
                    following[node, side], cheapest[node, side] = ends[link, 1 - side], link_costs[link]
    columns = nodes[:, X].astype(np.float64)
    for node in np.flatnonzero(steep):
        total, y, yy, x, xy = 1.0, 0.0, 1e-3, 0.0, 0.0  # the weighted sums of a least-squares fit
        for side in range(2):
            other = node
            for step in range(_LINKS):
                other = following[other, side]
                if other < 0:
                    break
                weight, dx, dy = 1 - step / _LINKS, nodes[other, X] - nodes[node, X], nodes[other, Y] - nodes[node, Y]
                total += weight
                y, yy = y + weight * dy, yy + weight * dy * dy
                x, xy = x + weight * dx, xy + weight * dx * dy
        columns[node] += (x * yy - xy * y) / (total * yy - y * y)
    return columns
