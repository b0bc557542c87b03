"""Cheapest paths through a graph (Dijkstra 1959)."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.search.graph import Links
from seismo_core.tracing.search.node_costs import NodeCosts

UNREACHED = 1e18


@dataclass(frozen=True)
class Tree:
    """The cheapest paths from some nodes to all others of a span. Nodes are counted from the span's first."""

    cost: Array
    parent: Array
    """The node before each node. It is -1 where a path begins."""

    def path_to(self, node: int) -> Array:
        return _walk(self.parent, node)


def grow(links: Links, first: int, node_costs: NodeCosts, seeds: Array, goals: Array, slack: float) -> Tree:
    """Find the cheapest paths from the seeds.

    `node_costs`, the costs of starting (`seeds`) and those of ending (`goals`) are for each node from `first` on. The
    search stops once no path can come within `slack` of the best. Nodes are taken in order of cost plus
    `NodeCosts.clock`, which never falls along a link (Johnson 1977).
    """
    clock = node_costs.clock * links.way
    return Tree(*_grow(*links[:4], first, *node_costs[:3], clock, seeds, goals, slack))


@compiled(fastmath=True, inline="always")
def _extra(
    length: float, penalties: Array, rewards: Array, bonuses: Array, clock: Array, node: int, other: int
) -> float:
    reward = length * (rewards[node] + rewards[other]) + (bonuses[node] + bonuses[other] if length > 0 else 0.0)
    return 0.5 * length * (penalties[node] + penalties[other]) - min(0.5 * reward, clock[other] - clock[node])


@compiled()
def _grow(
    starts: Array,
    to: Array,
    costs: Array,
    lengths: Array,
    first: int,
    penalties: Array,
    rewards: Array,
    bonuses: Array,
    clock: Array,
    seeds: Array,
    goals: Array,
    slack: float,
) -> tuple[Array, Array]:
    count = len(seeds)
    size = 0
    cost = seeds.copy()
    parent = np.full(count, -1, np.int32)
    done = np.zeros(count, np.bool_)
    heap = np.empty(count, np.int32)
    keys = np.empty(count)
    places = np.full(count, -1, np.int32)
    latest = -UNREACHED
    for node in range(count):
        if goals[node] < UNREACHED:
            latest = max(latest, clock[node])
        if cost[node] < UNREACHED:
            _rise(heap, keys, places, size, node, cost[node] + clock[node])
            size += 1
    best = UNREACHED
    while size and keys[0] <= best + slack + latest:
        node = heap[0]
        size = size - 1
        _sink(heap, keys, places, size)
        done[node] = True
        best = min(best, cost[node] + goals[node])
        for link in range(starts[first + node], starts[first + node + 1]):
            other = to[link] - first
            if 0 <= other < count and not done[other]:
                total = (
                    cost[node] + costs[link] + _extra(lengths[link], penalties, rewards, bonuses, clock, node, other)
                )
                if total < cost[other]:
                    cost[other], parent[other] = total, node
                    if places[other] < 0:
                        places[other] = size
                        size = size + 1
                    _rise(heap, keys, places, places[other], other, total + clock[other])
    return cost, parent


@compiled(inline="always")
def _rise(heap: Array, keys: Array, places: Array, place: int, node: int, key: float) -> None:
    while place > 0 and keys[(place - 1) // 2] > key:
        above = (place - 1) // 2
        heap[place], keys[place], places[heap[above]] = heap[above], keys[above], place
        place = above
    heap[place], keys[place], places[node] = node, key, place


@compiled(inline="always")
def _sink(heap: Array, keys: Array, places: Array, size: int) -> None:
    """Put the heap's last node in the place of its first."""
    node = heap[size]
    key = keys[size]
    place = 0
    while 2 * place + 1 < size:
        below = 2 * place + 1
        below += below + 1 < size and keys[below + 1] < keys[below]
        if keys[below] >= key:
            break
        heap[place], keys[place], places[heap[below]] = heap[below], keys[below], place
        place = below
    heap[place], keys[place], places[node] = node, key, place


@compiled()
def _walk(parent: Array, node: int) -> Array:
    path = [node]
    while parent[path[-1]] >= 0:
        path.append(parent[path[-1]])
    return np.array(path)[::-1].copy()


@compiled()
def steps_along(
    starts: Array, to: Array, costs: Array, lengths: Array, first: int, penalties: Array, path: Array
) -> tuple[Array, Array]:
    """What each step of a path costs, before its rewards, and whether it crosses blank paper."""
    paid = np.full(max(len(path) - 1, 0), UNREACHED)
    flown = np.zeros(max(len(path) - 1, 0), np.bool_)
    for step in range(len(paid)):
        node, other = path[step], path[step + 1]
        for link in range(starts[first + node], starts[first + node + 1]):
            cost = costs[link] + lengths[link] * 0.5 * (penalties[node] + penalties[other])
            if to[link] == first + other and cost < paid[step]:
                paid[step] = cost
                flown[step] = lengths[link] == 0
    return paid, flown
