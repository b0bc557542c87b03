"""The costs of a graph's nodes for the line that is asked for."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, KIND, REST, Y
from seismo_core.tracing.search.clicks import click_at, own_levels
from seismo_core.tracing.search.graph import Graph
from seismo_core.tracing.search.links import STEEP_SHARE
from seismo_core.tracing.search.nearness import distances_to
from seismo_core.tracing.search.node_costs import (
    BARRED,
    REJECTED,
    NodeCosts,
    arc_shifts,
    level_penalties,
    own_shares,
    with_rewards,
)
from seismo_core.tracing.search.request import Request
from seismo_core.tracing.search.rest_levels import RestLevels

_GUIDE_CELLS = 8.0
_KNOWN_ERROR, _TWO_LINES_CELLS = 3.0, 25.0
_AT_CLICK_CELLS = 30.0
_SHARED_STEEP = 0.05
_ANY_CLAIM, _UPRIGHT_REACH_CELLS, _TALL_CELLS = 40.0, 600.0, 60.0
"""If all other lines are traced, the ink that they leave belongs to this line, unless it clearly has another rest
level. `_ANY_CLAIM` multiplies the probability that a node is this line's. The two lengths are the limits in
`_may_swing_about`.
"""


@dataclass(frozen=True)
class LineCosts:
    """What each node of a graph means for one line. Every array has a value for each node."""

    node_costs: NodeCosts
    rests: Array
    times: Array
    """The node's column, without the pen's arc."""
    claims: Array
    """How much it would count against the line to leave the node unexplained."""
    taken: Array
    """Whether another line is known to use the node."""
    at_limit: Array
    """Whether the node is near or beyond the limit on the amplitude."""


def line_costs(graph: Graph, request: Request, cell_mm: Array) -> LineCosts:
    nodes = graph.nodes
    rests = request.rest.rests if request.rest else graph.rests
    penalties = np.zeros(len(nodes), np.float32)
    shares = np.ones(len(nodes), np.float32)
    rest = np.full(len(nodes), request.clicks[:, 1].mean())
    warp = rests.warp(graph.xs)
    if request.guide is not None:
        penalties += np.maximum(distances_to(graph, [request.guide], _GUIDE_CELLS + 6) - _GUIDE_CELLS, 0)
    elif bounds := _level_bounds(graph, rests, request):
        highest, lowest = warp + bounds[0], warp + bounds[1]
        rest = (highest + lowest) / 2
        penalties = level_penalties(graph.costs, nodes, graph.sureness, highest, lowest)
        shares = own_shares(nodes, graph.sureness, highest, lowest, warp, rests.lines)
        undecided = (lowest - highest > _TWO_LINES_CELLS) & (graph.sureness > 0.1)
        shares[undecided] = 0  # either of two calm lines may be this one, so neither is rewarded
    may_swing = _may_swing_about(graph, rest)
    if request.guide is None:
        penalties[may_swing] *= graph.costs.level_in_swing
    if request.rest:
        # Far from the rest level, other ink is no better than blank paper. A line whose own ink is lost would
        # otherwise follow the waves of another earthquake on the sheet.
        is_stray = (np.abs(nodes[:, Y] - rest) > _UPRIGHT_REACH_CELLS) & ~may_swing
        penalties += graph.costs.air_per_column * is_stray * _level_share(nodes)
    times = graph.smooth_xs - arc_shifts(nodes, rest, shares > 0.25, request.curvature_per_mm, cell_mm)
    if request.rejected:
        penalties += REJECTED * _on(graph, request.rejected)
    claims = np.minimum(6 * shares, 1) if request.all_traced else 1.0
    taken = _on(graph, request.traced) if request.traced else np.zeros(len(nodes))
    if request.traced:
        penalties += request.traced_penalty * taken * _level_share(nodes)
        if request.all_traced:
            shares = np.minimum(_ANY_CLAIM * shares + may_swing, 1)
        shares *= 1 - min(request.traced_penalty / 0.3, 1) * taken
    if request.envelopes:
        envelopes, line = request.envelopes
        outside = envelopes.outside(line, nodes)
        penalties += envelopes.penalty * outside
        shares *= 1 - outside
    beyond = np.full(len(nodes), -np.inf)
    if request.max_rows is not None:
        heights = request.clicks[:, 1]
        beyond = np.maximum(heights.min() - nodes[:, Y], nodes[:, Y] - heights.max()) - request.max_rows
        penalties[beyond > 0] = BARRED
    node_costs = with_rewards(graph.costs, nodes, penalties, shares, times)
    claims = np.clip(2.5 * claims - 1.1, 0, 1) * np.clip(2.5 * nodes[:, CHANCE] - 0.8, 0, 1)
    claims *= 1.6 * node_costs.rewards * (nodes[:, KIND] == 0) + node_costs.bonuses
    return LineCosts(node_costs, rest, times, claims, taken > 0.5, beyond > -4)


def _may_swing_about(graph: Graph, rest: Array) -> Array:
    """Whether each node could belong to a line with this rest level.

    An upright stroke shows no rest level, and the tip of a very large wave shows only on which side the level lies.
    """
    nodes = graph.nodes
    heights, seen = nodes[:, Y] - rest, nodes[:, Y] - nodes[:, REST]
    upright = (nodes[:, KIND] == 0) & (np.abs(np.cos(nodes[:, ANGLE])) < 0.1) & (np.abs(heights) < _UPRIGHT_REACH_CELLS)
    return upright | ((np.abs(heights) > _TALL_CELLS) & (graph.sureness < 0.1) & (seen * heights > 0.12 * heights**2))


def _on(graph: Graph, curves: tuple[Array, ...]) -> Array:
    """1 at the nodes that lie on some curves, and 0 well away from them."""
    return np.clip(2 - 1.2 * distances_to(graph, curves, 2.0), 0, 1)


def _level_share(nodes: Array) -> Array:
    """The weight of the penalty for shared ink.

    Two pens rarely stay together for long, but a steep stroke takes no time, so its ink is cheap to share.
    """
    across = np.cos(nodes[:, ANGLE])
    down = np.sin(nodes[:, ANGLE])
    return np.hypot(across, _SHARED_STEEP * down) / np.hypot(across, STEEP_SHARE * down)


def _level_bounds(graph: Graph, rests: RestLevels, request: Request) -> tuple[Array | float, Array | float] | None:
    """The bounds of the line's rest level.

    Between two clicks at different levels it may be anywhere from one to the other, except close to a click.
    """
    if request.rest:
        return request.rest.level - _KNOWN_ERROR, request.rest.level + _KNOWN_ERROR
    points = np.vstack([request.clicks, request.others])
    points = points[np.argsort(points[:, 0], kind="stable")]
    traced = rests.levels_of(request.traced, request.clicks[0, 0], request.clicks[-1, 0])
    levels, errors = own_levels(graph, rests, [click_at(graph, point) for point in points], traced)
    if not np.isfinite(errors).all():
        return None
    following = np.searchsorted(points[:, 0], graph.xs)
    before = np.maximum(following - 1, 0)
    after = np.minimum(following, len(points) - 1)
    to_before, to_after = graph.xs - points[before, 0], points[after, 0] - graph.xs
    before = np.where((to_after < _AT_CLICK_CELLS) & (to_after < to_before), after, before)
    after = np.where(to_before < np.minimum(to_after, _AT_CLICK_CELLS), before, after)
    highest, lowest = levels - errors - 1, levels + errors + 1
    return np.minimum(highest[before], highest[after]), np.maximum(lowest[before], lowest[after])
