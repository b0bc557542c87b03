"""How near the nodes of a graph are to a curve."""

from collections.abc import Iterable

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.strokes import ANGLE, KIND, X, Y
from seismo_core.tracing.search.graph import Graph


def distances_to(graph: Graph, curves: Iterable[Array], reach: float, first: int = 0, last: int | None = None) -> Array:
    """The distance from each node of a span to the nearest polyline, up to `reach`.

    A stroke that crosses a polyline counts as further away than one that runs along it.
    """
    nodes = graph.nodes[first:last]
    xs = graph.xs[first:last]
    ys = graph.nodes[first:last, Y].copy()
    distances = np.full(len(nodes), reach, np.float32)
    rows = (ys.min(initial=np.inf) - reach, ys.max(initial=-np.inf) + reach)
    for curve in curves:
        _near(nodes, xs, ys, rows, np.ascontiguousarray(curve, np.float32), reach, distances)
    return distances


@compiled(fastmath=True)
def _near(
    nodes: Array, xs: Array, ys: Array, rows: tuple[float, float], curve: Array, reach: float, distances: Array
) -> None:
    first = np.searchsorted(xs, curve[0, 0])
    top, bottom = rows
    for index in range(len(curve) - 1):
        x, y = curve[index, 0], curve[index, 1]
        dx, dy = curve[index + 1, 0] - x, curve[index + 1, 1] - y
        if y + max(dy, 0) < top or y + min(dy, 0) > bottom:
            continue
        left = x + min(dx, 0) - reach
        right = x + max(dx, 0) + reach
        squared = dx * dx + dy * dy + 1e-9
        while first < len(xs) and xs[first] < left:
            first += 1
        while first > 0 and xs[first - 1] >= left:
            first -= 1
        middle, half = y + dy / 2, abs(dy) / 2 + reach
        for node in range(first, len(xs)):
            if xs[node] > right:
                break
            if abs(ys[node] - middle) < half:
                share = min(max(((xs[node] - x) * dx + (ys[node] - y) * dy) / squared, 0.0), 1.0)
                distance = np.sqrt((nodes[node, X] - x - share * dx) ** 2 + (ys[node] - y - share * dy) ** 2)
                if distance < distances[node]:
                    if nodes[node, KIND] == 0:
                        angle = nodes[node, ANGLE]
                        distance += 3 * abs(dy * np.cos(angle) - dx * np.sin(angle)) / np.sqrt(squared)
                    distances[node] = min(distances[node], distance)
