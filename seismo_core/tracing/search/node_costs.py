"""One line's penalties for ink that does not look like its own, and its rewards for ink that only it can explain."""

from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array
from seismo_core.compiled import compiled
from seismo_core.tracing.ink.classes import CREST, DEFLECTION_CELLS, TROUGH
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, DEFLECTION_ERROR, KIND, REST, REST_ERROR, X, Y
from seismo_core.tracing.search.costs import Costs
from seismo_core.tracing.search.lean import MAX_LEAN, fit_arc
from seismo_core.tracing.search.links import AIR

TRACED, REJECTED, BARRED = 0.6, 6.0, 1e4
"""The penalties for ink that another line has taken, that the user has rejected, and that is out of bounds."""
_SURE_CELLS = 3.5
_BIN, _RIVAL_LINES = 4, 6


class NodeCosts(NamedTuple):
    """One line's penalties and rewards. Every array has a value for each node."""

    penalties: Array
    rewards: Array
    """The penalties and the rewards are per cell of path."""
    bonuses: Array
    """The reward for passing the node."""
    clock: Array
    """A potential that rises with time, and whose rise over a step limits that step's reward.

    So a path gains nothing by going round in a circle, and going back in time has a cost.
    """

    def part(self, first: int, last: int) -> "NodeCosts":
        return NodeCosts(*(values[first:last] for values in self))

    @classmethod
    def of_penalties(cls, penalties: Array) -> "NodeCosts":
        return cls(penalties, np.zeros_like(penalties), np.zeros_like(penalties), np.zeros(len(penalties)))


@compiled(fastmath=True, inline="always")
def _misfit(nodes: Array, node: int, highest: float, lowest: float) -> float:
    """The misfit of a node's deflection to a rest level between two bounds, in units of the node's error."""
    above = (nodes[node, Y] - highest) / DEFLECTION_CELLS
    below = (nodes[node, Y] - lowest) / DEFLECTION_CELLS
    seen = (nodes[node, Y] - nodes[node, REST]) / DEFLECTION_CELLS
    if below <= seen <= above:
        return 0.0
    bound = above if seen > above else below
    ratio = (seen + np.sqrt(seen * seen + 1)) / (bound + np.sqrt(bound * bound + 1))
    return abs(np.log(np.float32(ratio))) / (nodes[node, DEFLECTION_ERROR] + 0.05)  # a difference of two asinh


def sureness(nodes: Array) -> Array:
    """How well each node's rest level is known.

    It is near 1 on a quiet line, and low on a large wave, of which the network sees too little.
    """
    errors = nodes[:, REST_ERROR] / _SURE_CELLS
    return (nodes[:, KIND] != AIR) / (1 + errors * np.sqrt(errors))


@compiled(fastmath=True)
def level_penalties(costs: Costs, nodes: Array, sure: Array, highest: Array, lowest: Array) -> Array:
    """The penalty for each node whose rest level is not the line's.

    A misfit of about one error costs nothing, and a small slip costs little.
    """
    penalties = np.zeros(len(nodes), np.float32)
    for node in range(len(nodes)):
        if sure[node] > 0:
            misfit = _misfit(nodes, node, highest[node], lowest[node])
            slip = max(highest[node] - nodes[node, REST], nodes[node, REST] - lowest[node], 0.0)
            max_penalty = min(costs.slip + (slip / costs.slip_cells) ** 2, costs.max_level_misfit)
            penalties[node] = sure[node] * min(
                max(costs.level_misfit * (misfit - costs.free_level_errors), 0.0), max_penalty
            )
    return penalties


@compiled(fastmath=True)
def own_shares(nodes: Array, sure: Array, highest: Array, lowest: Array, warp: Array, others: Array) -> Array:
    """The chance that each node is this line's. `others` are the rest levels of all lines, in order.

    A line that is seen at rest cannot also have a large wave there. So a large wave belongs to the lines that are not
    seen at rest.
    """
    bins = ((nodes[:, X] - nodes[0, X]) / _BIN).astype(np.int32) + 1
    resting = np.zeros((bins[-1] + 2, len(others) + 1), np.float32)
    for node in range(len(nodes)):
        if sure[node] > 0.25 and nodes[node, CHANCE] > 0.3:
            rest = nodes[node, REST]
            line = np.searchsorted(others, rest - warp[node] - 5)
            if highest[node] - 3 < rest < lowest[node] + 3:
                line = len(others)
            elif line == len(others) or others[line] > rest - warp[node] + 5:
                continue
            seen = min(1.1 * nodes[node, CHANCE], 1.0) * min(2 * sure[node] - 0.4, 1.0)
            for near in range(bins[node] - 1, bins[node] + 2):
                resting[near, line] = max(resting[near, line], seen)
    shares = np.zeros(len(nodes), np.float32)
    for node in range(len(nodes)):
        if sure[node] == 0 or nodes[node, CHANCE] < 0.1:
            continue
        here, trust = min(2 * sure[node], 1.0), min(0.25 + 2 * sure[node], 1.0)
        belonging = np.exp(-trust * _misfit(nodes, node, highest[node], lowest[node]))
        belonging *= max(1 - resting[bins[node], -1], here**2)
        if belonging < 0.01:
            continue
        rest = 0.05
        nearest = np.searchsorted(others, nodes[node, REST] - warp[node])
        reach = 1 if sure[node] > 0.4 else _RIVAL_LINES
        for line in range(max(nearest - reach, 0), min(nearest + reach, len(others))):
            level = others[line] + warp[node]
            free = max(1 - resting[bins[node], line], here**2)
            if free > 0.05 and not highest[node] - 4 < level < lowest[node] + 4:
                rest += free * np.exp(-trust * _misfit(nodes, node, level - 2, level + 2))
        shares[node] = belonging / (belonging + rest)
    return shares


def with_rewards(costs: Costs, nodes: Array, penalties: Array, shares: Array, times: Array) -> NodeCosts:
    upright = np.abs(np.cos(nodes[:, ANGLE])) < 0.1
    on_line = np.clip(np.where(upright, costs.upright, 1.6) * nodes[:, CHANCE] - 0.2, 0, 1) * np.clip(
        2.5 * shares - 1.1, 0, 1
    )
    on_line *= np.clip(1.3 - penalties / 0.3, 0, 1)
    turns = (nodes[:, KIND] == CREST) | (nodes[:, KIND] == TROUGH)
    bonuses = costs.own_turn * on_line * turns * np.clip(3 * nodes[:, CHANCE] - 1.2, 0, 1)
    return NodeCosts(
        penalties, (costs.own_ink * on_line).astype(np.float32), bonuses.astype(np.float32), costs.max_reward * times
    )


def arc_shifts(nodes: Array, rests: Array, on_line: Array, curvature_per_mm: float | None, cell_mm: Array) -> Array:
    """How far the pen's arc carries each node to the right, in cells, as the steep strokes `on_line` show it."""
    heights_mm = (nodes[:, Y] - rests) * cell_mm[1]
    across = np.cos(nodes[:, ANGLE])
    steep = np.flatnonzero(
        on_line & (nodes[:, KIND] == 0) & (nodes[:, CHANCE] > 0.5) & (across > 0) & (across < 0.9 * MAX_LEAN)
    )
    steep = steep[:: len(steep) // 3000 + 1]
    leans = cell_mm[0] / cell_mm[1] * across[steep] / np.sin(nodes[steep, ANGLE])
    return fit_arc(heights_mm[steep], leans, curvature_per_mm).shifts_mm(heights_mm) / cell_mm[0]
