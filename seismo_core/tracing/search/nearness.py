"""How near the nodes of a graph are to a curve."""

from collections.abc import Iterable

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.strokes import ANGLE, KIND, Y
from seismo_core.tracing.search.graph import Graph

_BAND = 16
"""Nodes are sorted into bands of this many rows, so that each step of a curve looks at only a few of them."""


def distances_to(graph: Graph, curves: Iterable[Array], reach: float, first: int = 0, last: int | None = None) -> Array:
    """The distance from each node of a span to the nearest polyline, up to `reach`.

    A stroke that crosses a polyline counts as further away than one that runs along it.
    """
    nodes = graph.nodes[first:last]
    distances = np.full(len(nodes), reach, np.float32)
    if len(nodes):
        bands = _banded(graph.xs[first:last], nodes[:, Y].copy())
        for curve in curves:
            _near(nodes, *bands, np.ascontiguousarray(curve, np.float32), reach, distances)
    return distances


@compiled(fastmath=True)
def _banded(xs: Array, ys: Array) -> tuple[Array, Array, Array, Array, float]:
    """Sort the nodes into bands, each from left to right.

    Returns their numbers, their x and y in that order, the index at which each band begins, and the first band's top.
    """
    top = ys.min()
    bands = ((ys - top) / _BAND).astype(np.int32)
    firsts = np.zeros(bands.max() + 3, np.int64)
    for band in bands:
        firsts[band + 2] += 1
    firsts = np.cumsum(firsts)
    order = np.empty(len(xs), np.int32)
    for node, band in enumerate(bands):
        order[firsts[band + 1]] = node
        firsts[band + 1] += 1
    return order, xs[order], ys[order], firsts[:-1], top


@compiled(fastmath=True)
def _near(
    nodes: Array,
    order: Array,
    xs: Array,
    ys: Array,
    firsts: Array,
    top: float,
    curve: Array,
    reach: float,
    distances: Array,
) -> None:
    places = firsts[:-1].copy()  # in each band, where the last step looked
    for index in range(len(curve) - 1):
        x, y = curve[index, 0], curve[index, 1]
        dx, dy = curve[index + 1, 0] - x, curve[index + 1, 1] - y
        left, right = x + min(dx, 0) - reach, x + max(dx, 0) + reach
        upper, lower = y + min(dy, 0) - reach, y + max(dy, 0) + reach
        squared = dx * dx + dy * dy + 1e-9
        for band in range(max(int((upper - top) / _BAND), 0), min(int((lower - top) / _BAND) + 1, len(places))):
            while places[band] < firsts[band + 1] and xs[places[band]] < left:
                places[band] += 1
            while places[band] > firsts[band] and xs[places[band] - 1] >= left:
                places[band] -= 1
            for place in range(places[band], firsts[band + 1]):
                if xs[place] > right:
                    break
                if not upper < ys[place] < lower:
                    continue
                share = min(max(((xs[place] - x) * dx + (ys[place] - y) * dy) / squared, 0.0), 1.0)
                distance = np.sqrt((xs[place] - x - share * dx) ** 2 + (ys[place] - y - share * dy) ** 2)
                node = order[place]
                if distance < distances[node]:
                    if nodes[node, KIND] == 0:
                        angle = nodes[node, ANGLE]
                        distance += 3 * abs(dy * np.cos(angle) - dx * np.sin(angle)) / np.sqrt(squared)
                    distances[node] = min(distances[node], distance)
