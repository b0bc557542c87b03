"""What a click says: which nodes the pen passed, and which rest level is the line's."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, KIND, REST, REST_ERROR, Y
from seismo_core.tracing.ink.tiles import StrokeMap
from seismo_core.tracing.search.costs import Costs
from seismo_core.tracing.search.graph import Graph
from seismo_core.tracing.search.links import AIR, LAND, LIFT, STEEP_SHARE
from seismo_core.tracing.search.node_costs import NodeCosts, level_penalties
from seismo_core.tracing.search.paths import UNREACHED, grow
from seismo_core.tracing.search.rest_levels import RestLevels

_REACH, _NEAR = 26.0, 5.0
_OFF_INK = 5.0
_AROUND, _BESIDE = 55, 6
_UNSEEN_ERROR = 5.0


@dataclass(frozen=True)
class Click:
    point: Array
    nodes: Array
    through: Array
    """For each of the nodes near it, the cost of taking that node for the click."""
    arriving: Array
    leaving: Array
    """The costs of going straight from the node to the click, and from the click to the node."""

    def spread(self, costs: Array, first: int, last: int) -> Array:
        """Expand the costs of the click's nodes to an array for all nodes of a span."""
        every = np.full(last - first, UNREACHED)
        inside = (self.nodes >= first) & (self.nodes < last)
        every[self.nodes[inside] - first] = costs[inside]
        return every

    def gather(self, costs: Array, first: int) -> Array:
        """The reverse of `spread`."""
        inside = (self.nodes >= first) & (self.nodes < first + len(costs))
        return np.where(inside, costs[np.clip(self.nodes - first, 0, len(costs) - 1)], UNREACHED)


def straight_cost(costs: Costs, dx: Array, dy: Array) -> Array:
    """The cost of a step to or from a click where no ink is seen."""
    back = np.maximum(-dx - 0.3 * np.abs(dy), 0)
    return _OFF_INK + costs.air_per_column * np.maximum(dx, 0) + STEEP_SHARE * np.abs(dy) + 3 * back


def feet(strokes: Array, point: Array) -> Array:
    """The place on each stroke that is nearest to a point."""
    headings = np.column_stack([np.cos(strokes[:, ANGLE]), np.sin(strokes[:, ANGLE])]) * (strokes[:, [KIND]] == 0)
    along = np.clip(np.sum((point - strokes[:, :2]) * headings, axis=1), -1.4, 1.4)
    return strokes[:, :2] + along[:, None] * headings


def snapped(strokes: StrokeMap, point: Array, reach: float) -> Array:
    """The nearest place on a clear stroke within reach, or else the point itself.

    A click beyond a tip moves to the tip.
    """
    reach = max(reach, 0.6 * strokes.gauge.width_cells)
    near = strokes.strokes(strokes.tiles_over(point - reach - 2, point + reach + 2))
    near = near[(np.abs(near[:, :2] - point) < reach + 2).all(axis=1) & (near[:, CHANCE] > 0.15)]
    places = feet(near, point)
    distances = np.hypot(*(places - point).T)
    if not np.any(distances <= reach):
        return point
    return places[np.argmin(np.where(distances <= reach, distances + 0.6 * reach * (1 - near[:, CHANCE]), np.inf))]


def click_at(graph: Graph, point: Array) -> Click:
    first, last = graph.between(point[0] - _REACH, point[0] + _REACH)
    numbers = first + np.flatnonzero(np.abs(graph.nodes[first:last, Y] - point[1]) < _REACH)
    nodes = graph.nodes[numbers]
    distances = np.hypot(*(feet(nodes, point) - point).T)
    dx, dy = (nodes[:, :2] - point).T
    through = 0.7 * distances**2 - 0.7 * np.log(nodes[:, CHANCE])
    through[(distances > _NEAR) | (nodes[:, KIND] == AIR)] = UNREACHED
    # The penalty for not using clear ink under the click.
    off = graph.costs.unbroken * np.exp(-through.min(initial=UNREACHED))
    return Click(point, numbers, through, *(off + straight_cost(graph.costs, way * dx, way * dy) for way in (-1, 1)))


def open_end(graph: Graph, point: Array, times: Array, penalties: Array, way: int) -> Click:
    """Where a line begins (`way` 1) or ends (-1), at any height. `times` are the nodes' columns without the arc."""
    numbers = np.flatnonzero(np.abs(times - point[0]) < _REACH)
    nodes = graph.nodes[numbers]
    inward = way * (times[numbers] - point[0])
    costs = np.where(nodes[:, KIND] == (LAND if way > 0 else LIFT), 0.0, 2.0) - np.log(nodes[:, CHANCE])
    costs += (
        graph.costs.air_per_column * np.maximum(inward, 0) + 0.5 * np.maximum(-inward - 3, 0) + 20 * penalties[numbers]
    )
    return Click(point, numbers, costs, costs, costs)


def own_levels(graph: Graph, rests: RestLevels, clicks: list[Click], traced: Array) -> tuple[Array, Array]:
    """The line's rest level at each click, and its error. The error is infinite if the clicks show no level.

    A click on a tip or a crossing touches several lines. It is assigned to the line whose best path gains the least
    cost by going through it. The `traced` levels are those of other lines.
    """
    levels = np.append(rests.levels, rests.unseen)
    errors = np.append(rests.errors, np.full(len(rests.unseen), _UNSEEN_ERROR))
    for click in clicks:
        if (vote := _vote(graph, rests, click)) and not np.any(np.abs(levels - vote[0]) < 2.5 * vote[1] + errors + 3):
            levels, errors = np.append(levels, vote[0]), np.append(errors, vote[1])
    pairs = list(zip(levels, errors, strict=True))
    misfits = np.array([[_misfit(graph, rests, click, *pair) for pair in pairs] for click in clicks])
    misfits += graph.costs.resting_elsewhere * (np.abs(levels[:, None] - traced) < _UNSEEN_ERROR).any(axis=1)
    if not (likely := misfits.min(axis=0, initial=np.inf) < graph.costs.max_disowned / 2).any():
        return np.zeros(len(clicks)), np.full(len(clicks), np.inf)
    levels, errors, misfits = levels[likely], errors[likely], misfits[:, likely]
    for click, row in zip(clicks, misfits, strict=True):
        rivals = np.flatnonzero(row < graph.costs.max_disowned / 2)
        for index in rivals if len(rivals) > 1 else ():
            if (key := (*click.point.tolist(), levels[index], errors[index])) not in graph.detours:
                graph.detours[key] = _detour(graph, rests, click, levels[index], errors[index])
            row[index] += graph.detours[key]
    misfits = np.minimum(misfits - misfits.min(axis=1, keepdims=True), graph.costs.max_disowned)
    totals = misfits[0]
    choices = []
    for row in misfits[1:]:
        stays = totals <= totals.min() + graph.costs.change_of_level
        choices.append(np.where(stays, np.arange(len(levels)), totals.argmin()))
        totals = np.minimum(totals, totals.min() + graph.costs.change_of_level) + row
    chosen = [int(totals.argmin())]
    for choice in reversed(choices):
        chosen.insert(0, int(choice[chosen[0]]))
    for number, click in enumerate(clicks):
        if misfits[number, chosen[number]] >= graph.costs.max_disowned and not _within_reach(
            graph, rests, click, levels[chosen[number]]
        ):
            chosen[number] = int(misfits[number].argmin())
    return levels[chosen], errors[chosen]


def _within_reach(graph: Graph, rests: RestLevels, click: Click, level: float) -> bool:
    """Whether ink of a line at this level comes near a click, as it does when another line hides the clicked tip."""
    nodes = graph.nodes[click.nodes]
    return bool(np.any((nodes[:, CHANCE] > 0.2) & (_level_penalties(graph, rests, click.nodes, level, 3) < 0.3)))


def _vote(graph: Graph, rests: RestLevels, click: Click) -> tuple[float, float] | None:
    if click.through.min(initial=UNREACHED) > 2 * _OFF_INK:
        return None
    level, error = graph.nodes[click.nodes[click.through.argmin()], [REST, REST_ERROR]]
    return float(level - rests.warp(click.point[0])), float(error)


def _level_penalties(graph: Graph, rests: RestLevels, nodes: Array | slice, level: float, error: float) -> Array:
    rest = rests.warp(graph.xs[nodes]) + level
    return level_penalties(graph.costs, graph.nodes[nodes], graph.sureness[nodes], rest - error, rest + error)


def _misfit(graph: Graph, rests: RestLevels, click: Click, level: float, error: float) -> float:
    near = click.through < 3 * _OFF_INK
    costs = click.through[near] + graph.costs.disowned * _level_penalties(graph, rests, click.nodes[near], level, error)
    misfit = float(costs.min(initial=UNREACHED if near.any() else graph.costs.max_disowned))
    return misfit + graph.costs.resting_elsewhere * _resting_elsewhere(graph, rests, click, level, error)


def _resting_elsewhere(graph: Graph, rests: RestLevels, click: Click, level: float, error: float) -> float:
    """The share of the columns around a click in which the line of this level is seen at rest, away from the click."""
    near = slice(*graph.between(click.point[0] - _BESIDE, click.point[0] + _BESIDE))
    nodes = graph.nodes[near]
    calm = (
        (graph.sureness[near] > 0.4)
        & (nodes[:, CHANCE] > 0.6)
        & (_level_penalties(graph, rests, near, level, error) == 0)
    )
    calm &= np.abs(nodes[:, Y] - click.point[1]) > 2 * _BESIDE
    return min(len(np.unique(graph.xs[near][calm] // 2)) / _BESIDE, 1.0) ** 2


def _detour(graph: Graph, rests: RestLevels, click: Click, level: float, error: float) -> float:
    """The extra cost for a line at this level to pass through the click, plus a small part of its path's own cost."""
    first, last = graph.between(click.point[0] - _AROUND, click.point[0] + _AROUND)
    xs = graph.xs[first:last]
    node_costs = NodeCosts.of_penalties(_level_penalties(graph, rests, slice(first, last), level, error))
    left, right = (
        np.where(away < 17, graph.costs.air_per_column * away, UNREACHED) for away in (xs - xs[0], xs[-1] - xs)
    )
    before = grow(graph.onward, first, node_costs, left, right, graph.costs.max_disowned).cost
    after = grow(graph.backward, first, node_costs, right, left, graph.costs.max_disowned).cost
    free = float((before + right).min())
    passing = click.gather(before + after, first) + click.through - click.through.min()
    return min(float(passing.min()) - free, graph.costs.max_disowned) + min(graph.costs.hard_to_follow * free, 10.0)
