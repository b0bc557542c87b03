"""The best path through a run of clicks, over as much of the paper as it turns out to need."""

import threading
from dataclasses import replace
from itertools import compress, pairwise
from typing import Self

import numpy as np

from seismo_core.basics import Array, Progress, no_progress, part_between
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, KIND
from seismo_core.tracing.ink.tiles import TILE, StrokeMap, Tile
from seismo_core.tracing.search.clicks import Click, click_at, open_end, straight_cost
from seismo_core.tracing.search.costs import FITTED, Costs
from seismo_core.tracing.search.graph import Graph, build_graph, part_of
from seismo_core.tracing.search.legs import Grown, Search
from seismo_core.tracing.search.line_costs import LineCosts, line_costs
from seismo_core.tracing.search.node_costs import NodeCosts
from seismo_core.tracing.search.paths import UNREACHED, grow, steps_along
from seismo_core.tracing.search.request import Leg, Request
from seismo_core.tracing.search.rest_levels import RestLevels
from seismo_core.tracing.search.rivals import MAX_MARGIN

_AROUND = np.array([40.0, 40.0])
"""Cells that are searched around the straight line between two clicks, to begin with."""
_MAX_CACHED_NODES = 800_000
_MAX_LINKED_STROKES = 1_500_000
"""A whole sheet is linked at once only if it has fewer strokes than this. Linking takes about 700 bytes a stroke."""
_BEHIND = 100.0
"""How far a pen's arc may carry the path beyond a click."""
_WORTH_A_LOOK, _MAX_LOOK, _AWAY = 2.5, 14.0, 30.0
"""Ink that leaves the searched tiles is followed if reaching it costs little more than the best path.

The allowance starts at `_WORTH_A_LOOK`, grows with the path's cost over the next `_AWAY` columns, and is at most
`_MAX_LOOK`. That cost is high where the pen has really left the tiles.
"""


class Router:
    """Finds paths through one pen's strokes. It caches the last few graphs, since a moving pointer needs them often."""

    def __init__(self, strokes: StrokeMap, costs: Costs = FITTED) -> None:
        self.strokes, self.costs = strokes, costs
        self._cache: dict[frozenset[Tile], Graph] = {}
        self._previewed: tuple[Array, frozenset[Tile]] = np.empty((0, 2)), frozenset()
        self._whole: Graph | None = None
        self._lock = threading.Lock()

    @classmethod
    def over(cls, strokes: StrokeMap, tiles: frozenset[Tile]) -> Self:
        """Make a router for many searches on the same tiles.

        Their strokes are linked once, if the links fit into memory.
        """
        router, found = cls(strokes), strokes.strokes(tiles)
        if len(found) < _MAX_LINKED_STROKES:
            router._whole = build_graph(strokes, found, tiles, router.costs)
        return router

    def _graph(self, tiles: frozenset[Tile], progress: Progress) -> Graph:
        if self._whole and tiles <= self._whole.tiles:
            return part_of(self._whole, tiles)
        graph = self._cache.get(tiles) or build_graph(
            self.strokes, self.strokes.strokes(tiles, progress), tiles, self.costs
        )
        with self._lock:
            self._cache.pop(tiles, None)
            while sum(len(cached.nodes) for cached in self._cache.values()) > _MAX_CACHED_NODES:
                del self._cache[next(iter(self._cache))]
            self._cache[tiles] = graph
        return graph

    def rests(self, tiles: frozenset[Tile]) -> RestLevels:
        return self._graph(tiles, no_progress).rests

    def legs(self, request: Request, progress: Progress = no_progress) -> list[Leg]:
        passed = np.vstack([request.clicks, request.others]) if request.guide is None else request.guide
        tiles = self.tiles_along(passed) | request.tiles
        done = 0.0
        while True:
            graph = self._graph(tiles, part_between(progress, done, (1 + done) / 2))
            done = (1 + done) / 2
            clicks = [click_at(graph, point) for point in request.clicks]
            line = line_costs(graph, request, self.strokes.cell_mm)
            for index, way in compress(((0, 1), (-1, -1)), request.open_ends):
                clicks[index] = open_end(graph, request.clicks[index], line.times, line.node_costs.penalties, way)
            spans = [_span(graph, *pair) for pair in pairwise(request.clicks)]
            onward = _chained(graph, line.node_costs, clicks, spans)
            outward = np.concatenate(
                [
                    _within_reach(graph, line, *leg, bool(request.rest))
                    for leg in zip(onward, spans, clicks[1:], strict=True)
                ]
            )
            if not (more := self._tiles_beyond(graph, outward) - tiles):
                break
            tiles |= more
        back = _chained(graph, line.node_costs, clicks[::-1], spans[::-1], onward[::-1])[::-1]
        stopped = graph.nodes[outward[line.at_limit[outward]], :2]
        legs = []
        for index, span in enumerate(spans):
            opened = (request.open_ends[0] and index == 0, request.open_ends[1] and index == len(spans) - 1)
            search = Search(graph, line, *span, onward[index], back[index])
            legs.append(search.leg(request.clicks[index : index + 2], opened, stopped))
        return legs

    def preview(self, request: Request, progress: Progress = no_progress) -> list[Leg]:
        """As `legs`, but starting with the paper that the last preview needed."""
        along = self.tiles_along(request.clicks)
        _, last = self._previewed
        columns = {column for column, _ in along}
        tiles = frozenset(tile for tile in last if tile[0] in columns) if along & last else along
        legs = self.legs(replace(request, tiles=tiles), progress)
        self._previewed = request.clicks, legs[0].tiles
        return legs

    def has_previewed(self, request: Request) -> bool:
        clicks, _ = self._previewed
        return clicks.shape == request.clicks.shape and bool(np.abs(clicks - request.clicks).max() < 1)

    def tiles_along(self, points: Array) -> frozenset[Tile]:
        tiles: set[Tile] = set()
        for start, end in pairwise(points[np.argsort(points[:, 0], kind="stable")]):
            for pair in pairwise(np.linspace(start, end, int((end[0] - start[0]) / TILE[0]) + 2)):
                tiles |= self.strokes.tiles_over(np.min(pair, axis=0) - _AROUND, np.max(pair, axis=0) + _AROUND)
        return frozenset(tiles)

    def _tiles_beyond(self, graph: Graph, reached: Array) -> frozenset[Tile]:
        nodes = graph.nodes[reached]
        ahead = nodes[:, :2] + 8 * np.column_stack([np.cos(nodes[:, ANGLE]), np.sin(nodes[:, ANGLE])])
        numbers = np.clip(ahead // TILE, 0, self.strokes.last_tile).astype(int)
        columns = {column for column, _ in graph.tiles}
        found = (divmod(number, 1 << 20) for number in np.unique(numbers @ (1 << 20, 1)).tolist())
        return frozenset(tile for tile in found if tile[0] in columns)


def _span(graph: Graph, start: Array, end: Array) -> tuple[int, int]:
    return graph.between(min(start[0], end[0]) - _BEHIND, max(start[0], end[0]) + _BEHIND)


def _chained(
    graph: Graph,
    node_costs: NodeCosts,
    clicks: list[Click],
    spans: list[tuple[int, int]],
    onward: list[Grown] | None = None,
) -> list[Grown]:
    """Search the legs in turn. Each starts as the one before it arrived, so that the path has no corner at a click.

    If the `onward` searches are given, the legs are searched against time.
    """
    forward = onward is None
    grown: list[Grown] = []
    seeds = np.minimum(clicks[0].through, clicks[0].leaving if forward else clicks[0].arriving)
    for (start, end), (first, last) in zip(pairwise(clicks), spans, strict=True):
        into, out_of = (end.arriving, end.leaving) if forward else (end.leaving, end.arriving)
        every = start.spread(seeds, first, last)
        goals = end.spread(np.minimum(end.through, into), first, last)
        links = graph.onward if forward else graph.backward
        opposite = None if onward is None else onward[len(grown)].tree
        tree = grow(links, first, node_costs.part(first, last), every, goals, MAX_MARGIN + 6, opposite)
        grown.append(Grown(tree, every))
        arrived = end.gather(tree.cost, first)
        direct = straight_cost(graph.costs, *(end.point - start.point) * (1 if forward else -1))
        seeds = np.minimum(arrived + end.through, min((arrived + into).min(initial=UNREACHED), direct) + out_of)
        seeds -= seeds.min(initial=UNREACHED)
    return grown


def _within_reach(
    graph: Graph, line: LineCosts, grown: Grown, span: tuple[int, int], end: Click, level_known: bool
) -> Array:
    """The strokes that are nearly as cheap to reach as the best path, or that are clearly this line's.

    If the line's rest level is known, none are returned from the columns where it is seen to rest at that level.
    """
    first, last = span
    cost = grown.tree.cost
    goals = end.spread(np.minimum(end.through, end.arriving), first, last)
    if last == first or (cost + goals).min() >= UNREACHED:
        return np.empty(0, int)
    path = grown.tree.path_to(int(np.argmin(cost + goals)))
    nodes = graph.nodes[first:last]
    xs = graph.xs[first:last]
    columns = np.maximum.accumulate(xs[path])
    so_far = np.maximum(*(np.interp(xs + side, columns, cost[path]) for side in (-6, 6)))
    paid = np.r_[0, np.cumsum(steps_along(graph.onward, first, line.node_costs.penalties[first:last], path)[0])]
    trouble = np.interp(columns + _AWAY, columns, paid) - np.interp(columns - 6, columns, paid)
    slack = np.interp(xs, columns, np.minimum(_WORTH_A_LOOK + 0.7 * trouble, _MAX_LOOK))
    if level_known:
        resting = (graph.sureness[first + path] > 0.2) & (line.node_costs.penalties[first + path] < 0.1)
        rest_so_far = np.cumsum(np.minimum(np.diff(columns, prepend=columns[0]), 3) * resting)
        share = (np.interp(columns + 16, columns, rest_so_far) - rest_so_far) / 16
        slack[np.interp(xs, columns, share) > 0.5] = -np.inf
    cheap = cost < so_far + slack + 250 * line.claims[first:last]
    cheap &= xs < end.point[0] + 20
    return first + np.flatnonzero(cheap & (nodes[:, KIND] == 0) & (nodes[:, CHANCE] > 0.2))
