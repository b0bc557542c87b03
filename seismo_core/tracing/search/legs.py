"""From the cheapest paths out of two clicks to the leg between them, with its rivals and the ink that it leaves."""

from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import ANGLE, KIND
from seismo_core.tracing.search.corners import corners_on_running_ink
from seismo_core.tracing.search.detours import fragments, spikes, taken
from seismo_core.tracing.search.graph import Graph
from seismo_core.tracing.search.line_costs import LineCosts
from seismo_core.tracing.search.links import AIR
from seismo_core.tracing.search.motion import MEMORY, Pen, misfit_of_detour, unsure_steps
from seismo_core.tracing.search.nearness import distances_to
from seismo_core.tracing.search.paths import UNREACHED, Tree, steps_along
from seismo_core.tracing.search.request import Leg
from seismo_core.tracing.search.rivals import Rival, find_rivals

_PASSES = 3
_ANOTHER_SWING = 8.0
"""A rival must differ from the path by this many cells before the likelihood of its motion is computed."""
_MAX_JUDGED_MARGIN, _JUDGED_PER_COLUMN = 8.0, 0.008


@dataclass(frozen=True)
class Grown:
    tree: Tree
    seeds: Array


@dataclass(frozen=True)
class Search:
    """A search over the nodes of a graph from `first` to before `last`. Its paths count the nodes from `first`."""

    graph: Graph
    line: LineCosts
    first: int
    last: int
    onward: Grown
    back: Grown

    @property
    def nodes(self) -> Array:
        return self.graph.nodes[self.first : self.last]

    def leg(self, ends: Array, opened: tuple[bool, bool], stopped: Array) -> Leg:
        """`stopped` are the places where ink goes beyond the limit on the amplitude."""
        nodes = self.nodes
        totals = self.onward.tree.cost + self.back.seeds
        tiles = self.graph.tiles
        stopped = stopped[(stopped[:, 0] >= ends[0, 0]) & (stopped[:, 0] <= ends[1, 0])]
        if totals.min(initial=UNREACHED) >= UNREACHED:
            none = np.empty(0)
            box = np.sort(ends, axis=0)
            return Leg(ends, tiles, nodes[:0], box, none, none > 0, none, none, (), np.empty((0, 3)), stopped)
        path = self.onward.tree.path_to(int(totals.argmin()))
        ends = np.where(np.array(opened)[:, None], nodes[path[[0, -1]], :2], ends)
        path, rivals, away = self._improved(path, ends)
        box = np.array([nodes[path, :2].min(axis=0), nodes[path, :2].max(axis=0)])
        shown = tuple((rival, nodes[rival.route(path)]) for rival in rivals)
        claims = self.line.claims[self.first : self.last]
        xs = nodes[:, 0]
        left = np.flatnonzero((away > 3) & (claims > 0.08) & (xs > ends[0, 0] + 3) & (xs < ends[1, 0] - 3))
        left = left[np.cos(nodes[left, ANGLE]) >= 0]
        leftover = np.column_stack([nodes[left, :2], claims[left]])
        rests, times = self.line.rests[self.first + path], self.line.times[self.first + path]
        unexplained = (away > 2) & ~self.line.taken[self.first : self.last]
        corners = corners_on_running_ink(nodes, self.graph.xs[self.first : self.last], path, unexplained)
        return Leg(
            ends, tiles, nodes[path], box, *self._steps(path), rests, times, shown, leftover, stopped, corners=corners
        )

    def _steps(self, path: Array) -> tuple[Array, Array]:
        return steps_along(self.graph.onward, self.first, self.line.node_costs.penalties[self.first : self.last], path)

    def _improved(self, path: Array, ends: Array) -> tuple[Array, list[Rival], Array]:
        """The path after any detours that are better; its rivals; and how far each node is from it."""
        nodes = self.nodes
        places = np.ascontiguousarray(self.nodes[:, :2])
        judged: dict[bytes, float] = {}
        for attempt in range(_PASSES):
            away = distances_to(self.graph, [np.vstack([ends[0], places[path], ends[1]])], 4.0, self.first, self.last)
            unexplained = (away > 2) & (nodes[:, KIND] != AIR)
            found = find_rivals(places, path, self.onward.tree, self.back.tree, unexplained)
            rivals = self._judged(path, found, judged)
            better = sorted((rival for rival in rivals if rival.margin < -1), key=lambda rival: rival.margin)
            if attempt == 0:
                better += spikes(nodes, self.graph.xs[self.first : self.last], found, unexplained)
                better += fragments(nodes, path, found, lambda route: self._steps(route)[1])
            if not better or attempt == _PASSES - 1:
                break
            path = taken(path, better)
        return path, rivals, away

    def _pen(self, path: Array) -> Pen:
        return Pen.through(self.nodes[path], self.line.times[self.first + path], unsure_steps(*self._steps(path)))

    def _judged(self, path: Array, rivals: list[Rival], known: dict[bytes, float]) -> list[Rival]:
        """The rivals, with the fit to the waves around them added to their margins.

        The search itself looks only a few cells ahead.
        """
        judged = list(rivals)
        pen = None
        left = 3 + round(_JUDGED_PER_COLUMN * float(np.ptp(self.nodes[path[[0, -1]], 0])))
        for index, rival in enumerate(rivals):
            inside = rival.leaves >= 0 and rival.joins < len(path)
            if not (left and inside and rival.apart > _ANOTHER_SWING and rival.margin < _MAX_JUDGED_MARGIN):
                continue
            pen = pen or self._pen(path)
            left = left - 1
            start, end = pen.times[[rival.leaves, rival.joins]].tolist()
            period = pen.period((start + end) / 2)
            # An onset or a mark, which the earlier motion cannot predict.
            if end - start < max(_ANOTHER_SWING, 0.15 * period):
                continue
            hops = np.diff(self.nodes[rival.route(path), 1])[self._steps(rival.route(path))[1]]
            if len(hops) > 1 or np.any(np.abs(hops) > 25):  # such flights are not a pen's motion
                continue
            near = pen.between(start - (MEMORY + 0.1) * period, end + (MEMORY + 0.1) * period)
            other = np.r_[
                path[min(near.start, rival.leaves) : rival.leaves + 1],
                rival.nodes,
                path[rival.joins : max(near.stop, rival.joins + 1)],
            ]
            if (key := other.tobytes()) not in known:
                known[key] = self.graph.costs.motion * misfit_of_detour(pen, self._pen(other), start, end, period)
            judged[index] = replace(rival, margin=rival.margin + known[key])
        return judged
