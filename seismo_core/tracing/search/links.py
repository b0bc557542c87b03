"""Links along the ink, from each node to those a few cells ahead.

A link's cost grows with the faintness of its ink. It also grows with the disagreement of its two ends in position,
direction and curvature, relative to the network's own errors. So a path goes straight through a crossing, and turns
only where a turn is seen.
"""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.classes import CREST, END, TROUGH
from seismo_core.tracing.ink.strokes import ANGLE, ANGLE_ERROR, BEND, BEND_ERROR, CHANCE, KIND, PLACE_ERROR, X, Y
from seismo_core.tracing.search.costs import Costs

LIFT = END
LAND = END + 1
AIR = END + 2
NO_LINK = 1e9
STEEP_SHARE = 0.35
"""A cell of height counts as this fraction of a cell of width, because the network's outputs along a steep stroke are
not independent.
"""
_REACH, _SPACING = 9.0, 3.1
_FAINT_STEEP_SHARE = 0.1
"""In the cost of faint ink, a cell of height counts as this fraction of a cell of width.

An upright stroke looks like a ruled line, but following it must still cost less than a flight over blank paper.
"""
_MAX_COST = 14.0
_SMOOTH_COST = 4.0
_RUN_LINKS, _CLEAR_RUN = 9, 12.0
"""Ink is followed for this many links to see whether it continues. A run of this many cells is certain."""


@compiled()
def by_bucket(nodes: Array, chosen: Array, width: float, height: float) -> tuple[Array, Array, Array, int]:
    """The chosen nodes in order of bucket, where each bucket begins, each node's bucket, and the step to the right.

    Buckets are numbered down each column, and empty ones lie all round.
    """
    left = nodes[:, X].min()
    top = nodes[:, Y].min()
    rows = int((nodes[:, Y].max() - top) / height) + 3
    first = np.zeros(rows * (int((nodes[:, X].max() - left) / width) + 3) + 2, np.int32)
    bucket = np.empty(len(nodes), np.int32)
    for node in range(len(nodes)):
        bucket[node] = (int((nodes[node, X] - left) / width) + 1) * rows + int((nodes[node, Y] - top) / height) + 1
        first[bucket[node] + 2] += chosen[node]
    for index in range(1, len(first)):
        first[index] += first[index - 1]
    order = np.empty(first[-1], np.int32)
    for node in range(len(nodes)):
        if chosen[node]:
            order[first[bucket[node] + 1]] = node
            first[bucket[node] + 1] += 1
    return order, first, bucket, rows


@compiled(fastmath=True, inline="always")
def _misfit(costs: Costs, miss: float, error: float) -> float:
    return costs.misfit * max(abs(miss) / error - costs.free_errors, 0.0)


@compiled(fastmath=True, error_model="numpy", inline="always")
def _stroke_to_stroke(
    costs: Costs, nodes: Array, facts: Array, a: int, b: int, dx: float, dy: float, distance: float
) -> float:
    hx, hy = facts[a, 0] + facts[b, 0], facts[a, 1] + facts[b, 1]
    if min(dx * facts[a, 0] + dy * facts[a, 1], dx * facts[b, 0] + dy * facts[b, 1]) < 0.3 * distance:
        return NO_LINK
    angle_error = nodes[a, ANGLE_ERROR] + nodes[b, ANGLE_ERROR]
    aside = (hx * dy - hy * dx) / np.sqrt(hx * hx + hy * hy)
    cost = _misfit(
        costs, aside, nodes[a, PLACE_ERROR] + nodes[b, PLACE_ERROR] + costs.place_slack + 0.3 * distance * angle_error
    )
    turn = nodes[b, ANGLE] - nodes[a, ANGLE] - distance * (nodes[a, BEND] + nodes[b, BEND]) / 2
    return cost + _misfit(
        costs, turn, angle_error + costs.angle_slack + distance * (nodes[a, BEND_ERROR] + nodes[b, BEND_ERROR]) / 2
    )


@compiled(fastmath=True, error_model="numpy", inline="always")
def _stroke_and_point(
    costs: Costs, nodes: Array, facts: Array, stroke: int, point: int, way: int, dx: float, dy: float
) -> float:
    """`way` is 1 if the point comes after the stroke, and -1 if before."""
    hx = facts[stroke, 0]
    hy = facts[stroke, 1]
    kind = nodes[point, KIND]
    along = dx * hx + dy * hy
    if along < 0.1 or (kind == CREST and way * hy > 0.6) or (kind == TROUGH and way * hy < -0.6):
        return NO_LINK
    aside = hx * dy - hy * dx - way * nodes[stroke, BEND] * along**2 / 2
    return _misfit(
        costs, aside, nodes[stroke, PLACE_ERROR] + nodes[point, PLACE_ERROR] + costs.turn_slack + 0.1 * along
    )


@compiled(fastmath=True, inline="always")
def _point_to_point(first: float, second: float, dx: float, dy: float) -> float:
    back = -dx - 0.2 * abs(dy)
    if back > 0.5 or (first == second and dx < 1):
        return NO_LINK
    if ((first == CREST or second == TROUGH) and dy < -1) or ((first == TROUGH or second == CREST) and dy > 1):
        return NO_LINK
    return 2 * max(back, 0.0) + (1.5 + 0.5 * dx if first == second else 0.3 * max(dx - abs(dy), 0.0))


@compiled(fastmath=True, error_model="numpy")
def ink_links(costs: Costs, nodes: Array) -> tuple[Array, Array, Array]:
    """Each link's two nodes, its cost, and its length."""
    facts = np.zeros((len(nodes), 4), np.float32)  # the heading, the cost per cell, and the cost of passing
    for node in range(len(nodes)):
        unseen = max(-np.log(nodes[node, CHANCE]) - costs.free_faintness, 0.0)
        if nodes[node, KIND] == 0:
            facts[node, 0], facts[node, 1] = np.cos(nodes[node, ANGLE]), np.sin(nodes[node, ANGLE])
            facts[node, 2] = costs.faint * unseen
        else:
            facts[node, 2], facts[node, 3] = costs.near_turn, costs.unseen_turn * unseen
    order, first, bucket, rows = by_bucket(nodes, nodes[:, KIND] < LAND, _REACH, _REACH)
    ends = np.empty((14 * len(nodes), 2), np.int32)
    values = np.empty((14 * len(nodes), 2), np.float32)
    count = 0
    for a in range(len(nodes)):
        kind = nodes[a, KIND]
        if kind in (LIFT, AIR):
            continue
        for middle in range(bucket[a] - rows, bucket[a] + rows + 1, rows):
            if count + first[middle + 2] - first[middle - 1] > len(ends):
                ends, values = np.vstack((ends, ends)), np.vstack((values, values))
            for place in range(first[middle - 1], first[middle + 2]):
                b = order[place]
                dx, dy = nodes[b, X] - nodes[a, X], nodes[b, Y] - nodes[a, Y]
                if dx * dx + dy * dy > _REACH**2 or dx * facts[a, 0] + dy * facts[a, 1] < 0 or a == b:
                    continue
                distance = np.sqrt(dx * dx + dy * dy) + 1e-3
                if kind == 0 and nodes[b, KIND] == 0:
                    cost = _stroke_to_stroke(costs, nodes, facts, a, b, dx, dy, distance)
                elif kind == 0:
                    cost = _stroke_and_point(costs, nodes, facts, a, b, 1, dx, dy)
                elif nodes[b, KIND] == 0:
                    cost = _stroke_and_point(costs, nodes, facts, b, a, -1, dx, dy)
                else:
                    cost = _point_to_point(kind, nodes[b, KIND], dx, dy)
                length = np.sqrt(dx * dx + (STEEP_SHARE * dy) ** 2) + 1e-3
                cost += np.sqrt(dx * dx + (_FAINT_STEEP_SHARE * dy) ** 2) * (facts[a, 2] + facts[b, 2]) / 2
                cost += length * costs.hole * max(1 - _SPACING / distance, 0.0)
                if cost < _MAX_COST - max(distance - 5, 0.0) * 1.5:
                    ends[count, 0], ends[count, 1] = a, b
                    values[count, 0], values[count, 1] = cost + (facts[a, 3] + facts[b, 3]) / 2, length
                    count += 1
    return ends[:count], values[:count, 0].copy(), values[:count, 1].copy()


@compiled(fastmath=True)
def running_on(costs: Costs, nodes: Array, ends: Array, link_costs: Array) -> tuple[Array, Array]:
    """For each stroke: how many cells of clear ink run smoothly on from it, and how many up to it."""
    smooth, gains = np.empty_like(ends), np.empty_like(link_costs)
    count = 0
    for link in range(len(ends)):
        a, b = ends[link, 0], ends[link, 1]
        if link_costs[link] < _SMOOTH_COST and nodes[a, KIND] == 0 and nodes[b, KIND] == 0:
            smooth[count, 0], smooth[count, 1] = a, b
            gains[count] = _distance(nodes, a, b) - costs.run_doubt * link_costs[link]
            count += 1
    cells = np.zeros((len(nodes), 2), np.float32)
    for _ in range(_RUN_LINKS):
        known = cells.copy()
        for link in range(count):
            a, b = smooth[link, 0], smooth[link, 1]
            cells[a, 0] = max(cells[a, 0], gains[link] + known[b, 0])
            cells[b, 1] = max(cells[b, 1], gains[link] + known[a, 1])
    return cells[:, 0].copy(), cells[:, 1].copy()


@compiled(fastmath=True, inline="always")
def _distance(nodes: Array, a: int, b: int) -> float:
    return np.sqrt((nodes[b, X] - nodes[a, X]) ** 2 + (nodes[b, Y] - nodes[a, Y]) ** 2)


@compiled(fastmath=True)
def breaking_off(costs: Costs, nodes: Array, ends: Array, link_costs: Array, onward: Array, before: Array) -> Array:
    """The extra cost of each link that turns or ends where clear ink continues. This favours continuous ink."""
    extra = np.zeros(len(ends), np.float32)
    for link in range(len(ends)):
        a, b = ends[link, 0], ends[link, 1]
        if (nodes[a, KIND] == 0) != (nodes[b, KIND] == 0):
            beyond = max(onward[a], before[b]) - _distance(nodes, a, b)
            extra[link] = costs.broken_off * min(max(beyond - costs.free_run, 0.0) / _CLEAR_RUN, 1.0)
        elif nodes[a, KIND] == 0:
            clear = min(max(min(onward[a], before[b]) - costs.free_run, 0.0) / _CLEAR_RUN, 1.0)
            extra[link] = costs.kink * clear * max(link_costs[link] - costs.free_kink, 0.0)
    return extra
