"""The next-best routes: each leaves a path, passes ink that the path does not, and joins it again."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.search.paths import Tree

MAX_MARGIN = 14.0
_APART = 2.2
"""A rival must differ from the path by this many cells. Otherwise it is only another reading of the same ink."""
_OWN_NODES = 14
"""A variant of a cheaper rival counts only if it has this many nodes of its own."""


@dataclass(frozen=True)
class Rival:
    leaves: int
    joins: int
    """The indices in the path at which the rival leaves it and joins it."""
    nodes: Array
    """The rival's nodes between those two."""
    margin: float
    """How much more the rival costs than the path."""
    apart: float
    """The largest distance between the rival and the part that it would replace, in cells."""

    def route(self, path: Array) -> Array:
        """Its nodes, with those of the path where it leaves and joins."""
        return np.r_[path[max(self.leaves, 0) : self.leaves + 1], self.nodes, path[self.joins : self.joins + 1]]


def find_rivals(places: Array, path: Array, before: Tree, after: Tree, unexplained: Array) -> list[Rival]:
    """The next-best routes beside a path, the cheapest first."""
    totals = before.cost + after.cost
    vias = np.flatnonzero(unexplained & (totals < totals.min() + MAX_MARGIN))
    vias = vias[np.argsort(totals[vias], kind="stable")]
    found = _rivals(places, path, before.parent, after.parent, vias)
    margins = totals - totals.min()
    return [
        Rival(leaves, joins, nodes, margins[via], apart) for via, leaves, joins, nodes, apart in found if apart > _APART
    ]


@compiled(fastmath=True)
def _rivals(
    places: Array, path: Array, earlier: Array, later: Array, vias: Array
) -> list[tuple[int, int, int, Array, float]]:
    position = np.full(len(places), -1)
    seen = np.zeros(len(places), np.bool_)
    none = seen.copy()
    for index, node in enumerate(path):
        position[node] = index
    found = []
    for via in vias:
        if seen[via] or position[via] >= 0:
            continue
        back, new_back = _until_path(via, earlier, position, seen)
        ahead, new_ahead = _until_path(via, later, position, seen)
        nodes = np.concatenate((back[::-1], ahead[1:]))
        seen[nodes[position[nodes] < 0]] = True
        if not (new_back and new_ahead):
            if len(nodes) < _OWN_NODES:
                continue
            nodes = np.concatenate(
                (_until_path(via, earlier, position, none)[0][::-1], _until_path(via, later, position, none)[0][1:])
            )
        leaves = position[nodes[0]] if position[nodes[0]] >= 0 else -1
        joins = position[nodes[-1]] if position[nodes[-1]] >= 0 else len(path)
        if leaves >= joins:
            continue
        replaced = path[max(leaves, 0) : joins + 1]
        apart = max(_furthest(places, nodes, replaced), _furthest(places, replaced, nodes))
        found.append((via, leaves, joins, nodes[int(leaves >= 0) : len(nodes) - int(joins < len(path))].copy(), apart))
    return found


@compiled()
def _until_path(node: int, parent: Array, position: Array, seen: Array) -> tuple[Array, bool]:
    """The nodes from one node up to the path, and whether they reach it without running into a cheaper rival."""
    nodes = [node]
    while position[nodes[-1]] < 0 and parent[nodes[-1]] >= 0 and not seen[nodes[-1]]:
        nodes.append(parent[nodes[-1]])
    return np.array(nodes), not seen[nodes[-1]]


@compiled(fastmath=True)
def _furthest(places: Array, nodes: Array, others: Array) -> float:
    """How far one route gets from another."""
    furthest = 0.0
    step = len(others) // 200 + 1
    for node in nodes[:: len(nodes) // 100 + 1]:
        nearest = 1e9
        for place in range(0, max(len(others) - step, 1), step):
            a, b = others[place], others[min(place + step, len(others) - 1)]
            dx, dy = places[b, 0] - places[a, 0], places[b, 1] - places[a, 1]
            x, y = places[node, 0] - places[a, 0], places[node, 1] - places[a, 1]
            share = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-9), 0.0), 1.0)
            nearest = min(nearest, (x - share * dx) ** 2 + (y - share * dy) ** 2)
        furthest = max(furthest, nearest)
    return np.sqrt(furthest)
