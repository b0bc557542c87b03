"""Flights, which are links over blank paper: across a time mark, a hidden tip or a lost stroke, or off the scan."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, KIND, X, Y
from seismo_core.tracing.search.costs import Costs
from seismo_core.tracing.search.links import AIR, LAND, LIFT, NO_LINK

AIR_STEP = 16
"""Nodes on blank paper (`AIR`) form a grid of this spacing.

Through them any two clicks can be joined, even without ink.
"""
_COLUMNS, _ROWS, _COLUMNS_OFF_SCAN = 48, 450, 400
_DEAD_END = 2.0
"""The ink is taken to stop at a node whose best link costs more than this."""
_CREDIBLE = 0.2
"""A link to a node with a lower probability than this does not count as continuing ink."""
_FLIGHTS, _MAX_FLIGHT_COST, _HOP_COLUMNS = 5, 330.0, 3.0
_HOP, _ACROSS, _ALONG = range(3)


@compiled(fastmath=True, inline="always")
def _is_steep(nodes: Array, node: int) -> bool:
    """Whether a stroke is steep. A steep stroke is fast and faint, and is often lost beside a dark line."""
    return nodes[node, KIND] == 0 and abs(np.cos(nodes[node, ANGLE])) < 0.12


@compiled(fastmath=True)
def _terminals(
    costs: Costs, nodes: Array, ends: Array, link_costs: Array, at_edge: Array, side: int
) -> tuple[Array, Array]:
    """The cost of lifting (side 0) or landing (side 1) at each node, and the pen's direction there."""
    onward = np.full(len(nodes), np.float32(NO_LINK))
    arriving = np.full(len(nodes), np.float32(NO_LINK))
    angles = nodes[:, ANGLE].copy()
    for link in range(len(ends)):
        node, other = ends[link, side], ends[link, 1 - side]
        if nodes[other, KIND] < LIFT and nodes[other, CHANCE] > min(0.6 * nodes[node, CHANCE], _CREDIBLE):
            onward[node] = min(onward[node], link_costs[link])
        if nodes[other, KIND] != 0 and nodes[node, KIND] == 0 and link_costs[link] < arriving[other]:
            arriving[other] = link_costs[link]
            angles[other] = nodes[node, ANGLE]
    terminal_costs = np.full(len(nodes), np.float32(costs.unbroken))
    for node in range(len(nodes)):
        if nodes[node, KIND] == (LAND if side else LIFT):
            terminal_costs[node] = costs.unseen_lift * max(-np.log(nodes[node, CHANCE]) - 0.15, 0.0)
        elif nodes[node, KIND] >= LIFT:
            terminal_costs[node] = NO_LINK
        elif nodes[node, CHANCE] > 0.15 and onward[node] > _DEAD_END:
            terminal_costs[node] = (
                0.5 if at_edge[node] else costs.steep_dead_end if _is_steep(nodes, node) else costs.dead_end
            )
    return terminal_costs, angles


@compiled(fastmath=True, error_model="numpy", inline="always")
def _direction(dx: float, dy: float) -> float:
    """arctan2 to within 0.002, and several times as fast."""
    ratio = min(abs(dx), abs(dy)) / (max(abs(dx), abs(dy)) + 1e-9)
    angle = ratio * (np.pi / 4 + (1 - ratio) * (0.2447 + 0.0663 * ratio))
    angle = np.pi / 2 - angle if abs(dy) > abs(dx) else angle
    angle = np.pi - angle if dx < 0 else angle
    return -angle if dy < 0 else angle


@compiled(fastmath=True, inline="always")
def _flight_cost(costs: Costs, dx: float, dy: float, leaving: float, arriving: float, clean: bool) -> float:
    """The cost of a flight.

    It is explained as a gap in a stroke, a jump at an offset mark, a hidden tip, or anything else, whichever is
    cheapest.
    """
    back = -dx - 0.15 * abs(dy)
    if back > 3:
        return NO_LINK
    chord = _direction(dx, dy)
    distance = np.sqrt(dx * dx + dy * dy)
    gap = min(distance / 5, 1.0) * (
        costs.gap_bend * abs(leaving + arriving - 2 * chord) + costs.gap_turn * abs(leaving - arriving)
    )
    gap += 0.04 * abs(dy) * min(8 * abs(leaving + arriving - 2 * chord), 1.0)
    jump = (
        costs.jump
        + costs.gap_turn * abs(leaving - arriving)
        + 0.6 * max(abs(dx) - 1.5 - 0.1 * abs(dy), 0.0)
        + costs.jump_per_row * abs(dy)
    )
    tip = costs.tip_bend * abs(leaving + arriving) + costs.tip_per_row * abs(dy) + 0.4 * max(dx, 0.0)
    cost = costs.flight + (costs.clean_flight_per_column if clean else costs.flight_per_column) * max(dx, 0.0)
    cost += 0.8 * max(dx - 16, 0.0) + costs.flight_per_row * abs(dy)
    return cost + 1.5 * max(back, 0.0) + min(gap, jump, tip, costs.odd_flight + costs.tip_per_row * abs(dy))


def flights(
    costs: Costs, nodes: Array, ends: Array, link_costs: Array, at_edge: Array
) -> tuple[Array, Array, Array, Array]:
    """The cheapest flights at each place where the ink stops, their costs, and those of lifting and landing.

    The other end may be hidden under another line, so a few flights also go to and from ink that does not stop.
    """
    (lifts, leaving), (lands, arriving) = (_terminals(costs, nodes, ends, link_costs, at_edge, side) for side in (0, 1))
    starts = lifts < np.float32(costs.unbroken)
    goals = lands < np.float32(costs.unbroken)
    plain = (nodes[:, KIND] == 0) & (nodes[:, CHANCE] > 0.6)
    sure = nodes[:, CHANCE] > 0.3
    hidden = [np.minimum(terminal_costs, np.float32(costs.hidden_end)) for terminal_costs in (lifts, lands)]
    found = [
        _flights(
            costs,
            nodes,
            np.flatnonzero(origins),
            np.flatnonzero(others),
            way,
            reach,
            *terminal_costs,
            leaving,
            arriving,
            at_edge,
        )
        for origins, others, way, reach, terminal_costs in (
            (starts, goals, 1, _COLUMNS, (lifts, lands)),
            (starts & sure, plain & ~goals, 1, _COLUMNS // 2, hidden),
            (goals & sure, plain & ~starts, -1, _COLUMNS // 2, hidden),
        )
    ]
    return (
        np.vstack([pairs for pairs, _ in found]),
        np.concatenate([flight_costs for _, flight_costs in found]),
        lifts,
        lands,
    )


@compiled(fastmath=True)
def _flights(
    costs: Costs,
    nodes: Array,
    origins: Array,
    others: Array,
    way: int,
    columns: int,
    lifts: Array,
    lands: Array,
    leaving: Array,
    arriving: Array,
    at_edge: Array,
) -> tuple[Array, Array]:
    """The best flights from each of the `origins` to the `others`, or the reverse if `way` is -1.

    Flights along a stroke and flights across a gap are ranked separately. Otherwise short hops onto nearby ink would
    displace them.
    """
    xs, ys = nodes[others, X], nodes[others, Y]
    flown = np.zeros((len(origins), 3, _FLIGHTS, 2), np.int32)
    flight_costs = np.full((len(origins), 3, _FLIGHTS), _MAX_FLIGHT_COST)
    worst = np.zeros(3, np.int64)
    for index, node in enumerate(origins):
        x = nodes[node, X]
        y = nodes[node, Y]
        worst[:] = 0
        behind, ahead = x - 12 * way, x + way * (_COLUMNS_OFF_SCAN if at_edge[node] else columns)
        for place in range(np.searchsorted(xs, min(behind, ahead)), np.searchsorted(xs, max(behind, ahead))):
            dx, dy = way * (xs[place] - x), way * (ys[place] - y)
            if abs(dy) > _ROWS:
                continue
            a, b = (node, others[place]) if way > 0 else (others[place], node)
            cost = lifts[a] + lands[b]
            along = abs(leaving[a] - arriving[b]) < 0.4 and dy * leaving[a] > 4
            kind = _ALONG if along else _ACROSS if dx > _HOP_COLUMNS else _HOP
            slot = worst[kind]
            least = costs.flight + costs.clean_flight_per_column * dx + costs.flight_per_row * abs(dy)
            if at_edge[a] and at_edge[b] and dx > 0 and abs(dy) < 4 + 0.02 * dx and leaving[a] * arriving[b] < -0.5:
                cost += 2 + 0.8 * dx
            elif a != b and dx < columns and cost + least < flight_costs[index, kind, slot]:
                cost += _flight_cost(
                    costs, dx, dy, leaving[a], arriving[b], nodes[a, KIND] == LIFT and nodes[b, KIND] == LAND
                )
            else:
                continue
            if cost < flight_costs[index, kind, slot]:
                flown[index, kind, slot, 0], flown[index, kind, slot, 1], flight_costs[index, kind, slot] = a, b, cost
                for other in range(_FLIGHTS // 2 if along else _FLIGHTS):
                    slot = other if flight_costs[index, kind, other] > flight_costs[index, kind, slot] else slot
                worst[kind] = slot
    taken = flight_costs.ravel() < _MAX_FLIGHT_COST
    return flown.reshape(-1, 2)[taken], flight_costs.ravel()[taken].astype(np.float32)


@compiled(fastmath=True)
def air_links(costs: Costs, nodes: Array, lifts: Array, lands: Array) -> tuple[Array, Array]:
    """The links to, from and between `AIR` nodes.

    A node is linked to the next `AIR` node on its right, and from the last one on its left.
    """
    left = np.floor(nodes[:, X].min() / AIR_STEP)
    top = np.floor(nodes[:, Y].min() / AIR_STEP) - 1
    shape = (int(nodes[:, X].max() / AIR_STEP - left) + 2, int(nodes[:, Y].max() / AIR_STEP - top) + 3)
    lattice = np.full(shape, -1, np.int32)
    for node in range(len(nodes)):
        if nodes[node, KIND] == AIR:
            lattice[int(nodes[node, X] / AIR_STEP - left), int(nodes[node, Y] / AIR_STEP - top)] = node
    ends = np.empty((3 * len(nodes), 2), np.int32)
    flight_costs = np.empty(3 * len(nodes), np.float32)
    count = 0
    for node in range(len(nodes)):
        column = int(nodes[node, X] / AIR_STEP - left)
        row = int(nodes[node, Y] / AIR_STEP + 0.5 - top)
        air = nodes[node, KIND] == AIR
        for a, b, cost in (
            (np.int32(node), lattice[column + 1, row], 0.0 if air else lifts[node] + 3.0),
            (lattice[column, row - air], np.int32(node), 0.0 if air else lands[node] + 3.0),
            (lattice[column, row + 1] if air else np.int32(-1), np.int32(node), 0.0),
        ):
            if min(a, b) >= 0 and cost < NO_LINK / 2:
                ends[count, 0], ends[count, 1] = a, b
                flight_costs[count] = cost + costs.air_per_column * (nodes[b, X] - nodes[a, X])
                flight_costs[count] += costs.air_per_row * abs(nodes[b, Y] - nodes[a, Y])
                count += 1
    return ends[:count], flight_costs[:count]
