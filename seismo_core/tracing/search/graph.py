"""The graph of the paths that a pen can take through a sheet's strokes.

A node is a stroke with a direction, a sharp turn, a place where the pen lifts or lands, or a point on blank paper
(`AIR`). Nodes are sorted from left to right. Costs are like negative log-likelihoods, and are never below zero.
`line_costs` adds the costs that depend on the line.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.classes import END
from seismo_core.tracing.ink.strokes import ANGLE, BEND, CHANCE, COLUMNS, KIND, X, Y
from seismo_core.tracing.ink.tiles import TILE, StrokeMap, Tile
from seismo_core.tracing.search.columns import smooth_columns
from seismo_core.tracing.search.costs import Costs
from seismo_core.tracing.search.flights import AIR_STEP, air_links, flights
from seismo_core.tracing.search.links import AIR, LAND, breaking_off, ink_links, running_on
from seismo_core.tracing.search.node_costs import sureness
from seismo_core.tracing.search.rest_levels import RestLevels, find_rest_levels

_MAX_LEAN = 0.42
"""The sine of the angle by which a stroke may lean back in time, as a pen's arc makes it."""


class Links(NamedTuple):
    """The links of a graph. A part of a graph uses the arrays of the whole, and only numbers its nodes differently."""

    first: Array
    """The links that leave node n of the whole graph are those from `first[n]` to `first[n + 1]`."""
    to: Array
    cost: Array
    length: Array
    """The length over which penalties apply. It is 0 for a link over blank paper."""
    way: int
    """1 if they go with time, -1 if against it."""
    in_whole: Array
    """For each node of this graph, its number in the whole graph."""
    in_part: Array
    """The reverse, for the nodes of the whole graph from `in_whole[0]` on. It is -1 for a node that is not here."""


@dataclass(frozen=True)
class Graph:
    tiles: frozenset[Tile]
    nodes: Array
    """A table with the columns of a table of strokes. ANGLE and BEND refer to the pen's direction of travel."""
    xs: Array
    smooth_xs: Array
    """The same columns, smoothed along steep strokes. They are not in order."""
    sureness: Array
    onward: Links
    backward: Links
    costs: Costs

    @cached_property
    def detours(self) -> dict[tuple[float, ...], float]:
        """A cache of what it costs a line at some level to pass a click.

        A moving pointer asks for the same values often.
        """
        return {}

    @cached_property
    def rests(self) -> RestLevels:
        return find_rest_levels(self.nodes[np.abs(self.nodes[:, ANGLE]) <= np.pi / 2])

    @cached_property
    def tile_numbers(self) -> Array:
        """For each node, the column and the row of its tile."""
        return (self.nodes[:, :2] / TILE).astype(np.int16)

    def between(self, left: float, right: float) -> tuple[int, int]:
        """The first node from a column on, and the one after the last before another."""
        first, last = np.searchsorted(self.xs, np.array([left, right], np.float32)).tolist()
        return first, last


def build_graph(sheet: StrokeMap, strokes: Array, tiles: frozenset[Tile], costs: Costs) -> Graph:
    """Build the graph of some strokes of a sheet, with `AIR` nodes over some tiles."""
    nodes = _nodes(strokes, tiles)
    ends, along, lengths = ink_links(costs, nodes)
    flown, flight_costs, lifts, lands = flights(costs, nodes, ends, along, sheet.inside(nodes[:, :2]) < 3)
    aired, air_costs = air_links(costs, nodes, lifts, lands)
    smooth_xs = smooth_columns(nodes, ends, along)
    along = along + breaking_off(costs, nodes, ends, along, *running_on(costs, nodes, ends, along))
    ends = np.vstack([ends, flown, aired])
    link_costs = np.concatenate([along, flight_costs, air_costs])
    lengths = np.pad(lengths, (0, len(link_costs) - len(lengths)))
    numbers = np.arange(len(nodes), dtype=np.int32)
    onward, backward = (
        Links._make((*_grouped(len(nodes), ends, side, link_costs, lengths), 1 - 2 * side, numbers, numbers))
        for side in (0, 1)
    )
    return Graph(tiles, nodes, nodes[:, X].copy(), smooth_xs, sureness(nodes), onward, backward, costs)


def _nodes(strokes: Array, tiles: frozenset[Tile]) -> Array:
    turned = strokes[(strokes[:, KIND] == 0) & (np.cos(strokes[:, ANGLE]) < _MAX_LEAN)]
    turned[:, ANGLE] -= np.pi * np.sign(turned[:, ANGLE])
    turned[:, BEND] *= -1
    landings = strokes[strokes[:, KIND] == END]
    landings[:, KIND] = LAND
    lattice = np.mgrid[0 : TILE[0] : AIR_STEP, 0 : TILE[1] : AIR_STEP].reshape(2, -1).T
    air = np.zeros((len(tiles) * len(lattice), COLUMNS), np.float32)
    air[:, [X, Y]] = (TILE * np.array(sorted(tiles))[:, None] + lattice).reshape(-1, 2)
    air[:, KIND], air[:, CHANCE] = AIR, 1e-3
    nodes = np.vstack([strokes, turned, landings, air])
    return nodes[np.argsort(nodes[:, X], kind="stable")]


@compiled()
def _grouped(count: int, ends: Array, side: int, costs: Array, lengths: Array) -> tuple[Array, Array, Array, Array]:
    first = np.zeros(count + 2, np.int64)
    for link in range(len(ends)):
        first[ends[link, side] + 2] += 1
    first = np.cumsum(first)
    to = np.empty(len(ends), np.int32)
    cost = np.empty_like(costs)
    length = np.empty_like(costs)
    for link in range(len(ends)):
        place = first[ends[link, side] + 1]
        first[ends[link, side] + 1] += 1
        to[place], cost[place], length[place] = ends[link, 1 - side], costs[link], lengths[link]
    return first[:-1], to, cost, length


def part_of(graph: Graph, tiles: frozenset[Tile]) -> Graph:
    """The nodes on some tiles of a whole graph, and the links between them.

    This is much faster than building a new graph.
    """
    numbers = np.array(sorted(tiles))
    wanted = np.zeros(np.max([*graph.tiles, *tiles], axis=0) + 2, bool)
    wanted[*numbers.T] = True
    first, last = graph.between(numbers[0, 0] * TILE[0] - 1, (numbers[-1, 0] + 1) * TILE[0] + 1)
    kept = (first + _on_tiles(graph.tile_numbers[first:last], wanted)).astype(np.int32)
    renumbered = np.full(kept[-1] - kept[0] + 1, -1, np.int32)
    renumbered[kept - kept[0]] = np.arange(len(kept))
    onward, backward = (links._replace(in_whole=kept, in_part=renumbered) for links in (graph.onward, graph.backward))
    by_node = (graph.nodes, graph.xs, graph.smooth_xs, graph.sureness)
    nodes, xs, smooth_xs, sure = (values.take(kept, axis=0) for values in by_node)
    return Graph(tiles, nodes, xs, smooth_xs, sure, onward, backward, graph.costs)


@compiled()
def _on_tiles(tile_numbers: Array, wanted: Array) -> Array:
    on = np.empty(len(tile_numbers), np.bool_)
    for node in range(len(on)):
        on[node] = wanted[tile_numbers[node, 0], tile_numbers[node, 1]]
    return np.flatnonzero(on)
