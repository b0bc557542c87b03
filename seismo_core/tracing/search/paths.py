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


def grow(
    links: Links,
    first: int,
    node_costs: NodeCosts,
    seeds: Array,
    goals: Array,
    slack: float,
    opposite: Tree | None = None,
) -> Tree:
    """Find the cheapest paths from the seeds.

    `node_costs`, the costs of starting (`seeds`) and those of ending (`goals`) are for each node from `first` on. The
    search stops once no path can come within `slack` of the best. Nodes are taken in order of cost plus
    `NodeCosts.clock`, which never falls along a link (Johnson 1977).

    `opposite` is the result of a search from the other end. It shows which nodes are on no path within `slack` of the
    best, and those are not visited.
    """
    limits = np.full(len(seeds), UNREACHED)
    if opposite is not None and (best := (opposite.cost + seeds).min(initial=UNREACHED)) < UNREACHED:
        limits = best + slack - opposite.cost
    return Tree(*_grow(links, first, *node_costs[:3], node_costs.clock * links.way, seeds, goals, limits, slack))


@compiled()
def _grow(
    links: Links,
    first: int,
    penalties: Array,
    rewards: Array,
    bonuses: Array,
    clock: Array,
    seeds: Array,
    goals: Array,
    limits: Array,
    slack: float,
) -> tuple[Array, Array]:
    # The inner loop calls no function with arrays, since numba would count their references at each link.
    starts, to, costs, lengths, _, in_whole, in_part = links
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
        whole = in_whole[first + node]
        for link in range(np.uint64(starts[whole]), np.uint64(starts[whole + 1])):
            place = np.uint32(to[link] - in_whole[0])  # as an unsigned number, one below zero is too large
            other = np.uint32(in_part[place] - first if place < len(in_part) else count)
            if other >= count or done[other]:
                continue
            length = lengths[link]
            reward = length * (rewards[node] + rewards[other]) + (bonuses[node] + bonuses[other]) * (length > 0)
            total = cost[node] + costs[link] + 0.5 * length * (penalties[node] + penalties[other])
            total -= min(0.5 * reward, clock[other] - clock[node])
            if total < cost[other] and total < limits[other]:
                cost[other], parent[other] = total, node
                if places[other] < 0:
                    places[other] = size
                    size = size + 1
                _rise(heap, keys, places, places[other], np.int32(other), total + clock[other])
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
def steps_along(links: Links, first: int, penalties: Array, path: Array) -> tuple[Array, Array]:
    """What each step of a path costs, before its rewards, and whether it crosses blank paper."""
    paid = np.full(max(len(path) - 1, 0), UNREACHED)
    flown = np.zeros(max(len(path) - 1, 0), np.bool_)
    for step in range(len(paid)):
        node, other = path[step], path[step + 1]
        whole = links.in_whole[first + node]
        for link in range(links.first[whole], links.first[whole + 1]):
            cost = links.cost[link] + links.length[link] * 0.5 * (penalties[node] + penalties[other])
            if links.to[link] == links.in_whole[first + other] and cost < paid[step]:
                paid[step] = cost
                flown[step] = links.length[link] == 0
    return paid, flown
