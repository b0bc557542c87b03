"""Telling two lines apart where they run together.

The search looks a few cells ahead, so two pens that share their ink for a while may come out of it exchanged. But a
pen's motion is smooth over a whole swing. At each meeting, both ways of joining the four ends are weighed as Gaussian
processes, and the best choice at all of a pair's meetings is found together with the lines' rest levels.
"""

from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

import numpy as np
import scipy

from seismo_core.basics import Array, Progress
from seismo_core.tracing.ink.strokes import ANGLE, KIND, Y
from seismo_core.tracing.search.links import STEEP_SHARE
from seismo_core.tracing.search.prices import astray, sureness
from seismo_core.tracing.sheet.layout import Lane

_TOUCHING_CELLS = 3.5
_CLEAN_CROSSING = np.sin(np.radians(32))
_SAMPLES = 22
"""On each side of a meeting."""
_TRUST, _MAX_EVIDENCE, _AS_TRACED = 0.5, 20.0, 1.0
_ROUNDS = 3


@dataclass(frozen=True)
class Pen:
    """One line's path, in cells."""

    lane: Lane
    nodes: Array
    times: Array
    """The nodes' columns without the pen's arc. They never fall."""
    unsure: Array
    """Whether the path was flown or dear at each node."""
    close_calls: dict[int, list[tuple[float, float]]] = field(default_factory=dict)
    """By the other line: the time of each meeting, and by how much the way that was taken beats the other."""

    def rows(self, times: Array) -> Array:
        return np.interp(times, self.times, self.nodes[:, Y])

    def between(self, start: float, end: float) -> slice:
        return slice(*np.searchsorted(self.times, [start, end]))


def untangled(pens: list[Pen], progress: Progress) -> list[Pen]:
    """The pens are those of successive lines, from the top."""
    pens, spans = (
        list(pens),
        [np.percentile(pen.nodes[:, Y] - pen.lane.rest(pen.times), [0, 100]) + pen.lane.level for pen in pens],
    )
    pairs = [(a, b) for a, b in combinations(range(len(pens)), 2) if spans[a][1] + 8 > spans[b][0]]
    waiting = set(range(len(pens)))
    for turn in range(_ROUNDS):
        changed: set[int] = set()
        for index, (a, b) in enumerate(pairs):
            progress((turn + index / len(pairs)) / _ROUNDS)
            if {a, b} & (waiting | changed) and _untangle(pens, a, b):
                changed |= {a, b}
        waiting = changed
    return pens


def _untangle(pens: list[Pen], a: int, b: int) -> bool:
    """Whether anything was exchanged."""
    one, two = pens[a], pens[b]
    if not (meetings := _meetings(one, two)):
        return False
    cuts = [-np.inf, *(cut for _, cut, _ in meetings), np.inf]
    parts = np.array([_part_costs(one, two, *span) for span in pairwise(cuts)])
    parts[0] += _join_costs(pens, a, b, -1)
    parts[-1] += _join_costs(pens, a, b, 1)
    changes = np.array([_change_cost(one, two, start, end) for start, _, end in meetings])
    exchanged, margins = _best_states(parts, changes)
    calls = list(zip(cuts[1:-1], margins.tolist(), strict=True))
    for line, other, own, theirs in ((a, b, one, two), (b, a, two, one)):
        sources = [(theirs if state else own, span) for state, span in zip(exchanged, pairwise(cuts), strict=True)]
        nodes, times, unsure = (
            np.concatenate([getattr(pen, name)[pen.between(*span)] for pen, span in sources])
            for name in ("nodes", "times", "unsure")
        )
        pens[line] = replace(own, nodes=nodes, times=times, unsure=unsure, close_calls=own.close_calls | {other: calls})
    return bool(exchanged.any())


def _meetings(one: Pen, two: Pen) -> list[tuple[float, float, float]]:
    """When each begins, comes closest and ends. A clean crossing is left as it is."""
    near = np.flatnonzero(np.abs(one.nodes[:, Y] - two.rows(one.times)) < 150)
    if not len(near):
        return []
    tree = scipy.spatial.KDTree(two.nodes[:, :2], balanced_tree=False, compact_nodes=False)
    distances, others = tree.query(one.nodes[near, :2], distance_upper_bound=_TOUCHING_CELLS)
    near, others, distances = (values[np.isfinite(distances)] for values in (near, others, distances))
    angles = np.abs(np.sin(one.nodes[near, ANGLE] - two.nodes[others, ANGLE]))
    turning = (one.nodes[near, KIND] != 0) | (two.nodes[others, KIND] != 0)
    open_to_doubt = (angles < _CLEAN_CROSSING) | turning | one.unsure[near] | two.unsure[others]
    times, found = one.times[near], []
    for group in np.split(np.arange(len(near)), np.flatnonzero(np.diff(times) > 4) + 1):
        if open_to_doubt[group].any():
            closest = group[(distances[group] + 0.02 * np.abs(times[group] - times[group].mean())).argmin()]
            found.append((float(times[group[0]]) - 1, float(times[closest]), float(times[group[-1]]) + 1))
    return found


def _period(pen: Pen, time: float) -> float:
    """Of the swings near a time, from how fast they move for their size."""
    times = np.arange(max(time - 150, pen.times[0]), min(time + 150, pen.times[-1]) + 2)
    rows = pen.rows(times)
    return float(np.clip(2 * np.pi * rows.std() / max(np.diff(rows).std(), 1e-3), 12, 250))


def _change_cost(one: Pen, two: Pen, start: float, end: float) -> float:
    """Of exchanging the lines' continuations at a meeting. The ink there is neither's, and is left out."""
    period = np.sqrt(_period(one, start) * _period(two, start))
    steps = np.arange(_SAMPLES) * max(period / 20, 0.8)
    before, after = start - steps[::-1], end + steps
    first, last = max(one.times[0], two.times[0]), min(one.times[-1], two.times[-1])
    before, after = before[before >= first], after[after <= last]
    if min(len(before), len(after)) < 4:
        return _AS_TRACED
    costs = np.array([[_roughness(early, late, before, after, period) for late in (one, two)] for early in (one, two)])
    evidence = _TRUST * (costs[0, 1] + costs[1, 0] - costs[0, 0] - costs[1, 1])
    return float(np.clip(evidence, -_MAX_EVIDENCE, _MAX_EVIDENCE)) + _AS_TRACED


def _roughness(early: Pen, late: Pen, before: Array, after: Array, period: float) -> float:
    """The negative log-likelihood of one pen's past and another's future, under the kernel that suits them best."""
    rows, errors = [], []
    for pen, times in ((early, before), (late, after)):
        slopes = pen.rows(times + 0.5) - pen.rows(times - 0.5)
        unsure = np.interp(times, pen.times, pen.unsure)
        rows.append(pen.rows(times))
        errors.append((0.4 + 0.3 * np.abs(slopes)) * (1 + 8 * unsure))
    values, times = np.concatenate(rows), np.r_[before, after]
    values, apart = values - values.mean(), (times[:, None] - times) ** 2
    lengths = period * np.array([0.09, 0.14, 0.21, 0.32])[:, None, None]
    shapes = np.exp(-0.5 * apart / lengths**2) + 0.002 * np.exp(-0.5 * apart / (0.4 * lengths) ** 2) + 1
    factors = np.linalg.cholesky((2 * values.var() + 1) * shapes + np.diag(np.concatenate(errors) ** 2))
    whitened = np.linalg.solve(factors, values)
    costs = 2.5 * np.log1p(whitened**2 / 4) + np.log(np.diagonal(factors, axis1=1, axis2=2))
    return float(costs.sum(axis=1).min())


def _part_costs(one: Pen, two: Pen, start: float, end: float) -> Array:
    """Between two meetings: how badly the two paths suit the two rest levels, as traced and exchanged."""
    costs = np.zeros((2, 2))
    for path, pen in enumerate((one, two)):
        part = pen.between(start, end)
        nodes, times = pen.nodes[part], pen.times[part]
        if len(nodes) < 2:
            continue
        steps = np.diff(nodes[:, :2], axis=0)
        lengths, even = np.hypot(steps[:, 0], STEEP_SHARE * steps[:, 1]), np.linspace(times[0], times[-1], 300)
        cycles, rows = np.ptp(times) / _period(pen, times.mean()), pen.rows(even)
        around = pen.rows(np.linspace(times[0] - 100, times[-1] + 100, 300)).std()
        for line, lane in enumerate((one.lane, two.lane)):
            rest = lane.rest(times)
            tolls = astray(nodes, sureness(nodes), rest - 3, rest + 3)
            offset = np.mean(rows - lane.rest(even)) / (1.3 * around / (1 + 2.5 * cycles) + 3)
            costs[path, line] = 0.3 * np.sum(tolls[1:] * np.minimum(lengths, 3)) + 2.5 * np.log1p(offset**2 / 4)
    return np.array([costs[0, 0] + costs[1, 1], costs[0, 1] + costs[1, 0]])


def _join_costs(pens: list[Pen], a: int, b: int, way: int) -> Array:
    """A line goes on where the one before it ended, unless some is lost in the paper's join.

    `way` is -1 for the lines' left ends and 1 for their right ends. The sheet may run up or down.
    """
    own, theirs = (0, -1) if way < 0 else (-1, 0)

    def deflection(pen: Pen, lane: Lane, end: int) -> tuple[float, float]:
        time = pen.times[end]
        speed = abs(pen.rows(time + 2) - pen.rows(time - 2)) / 2
        return float(pen.nodes[end, Y] - lane.rest(time)), float(speed)

    orders = []
    for order in (1, -1):
        costs = np.zeros((len(pens), 2))
        for line in range(max(0, -way * order), min(len(pens), len(pens) - way * order)):
            partner = pens[line + way * order]
            goal, speed = deflection(partner, partner.lane, theirs)
            for state, pen in enumerate((pens[line], pens[{a: b, b: a}.get(line, line)])):
                costs[line, state] = min(abs(deflection(pen, pens[line].lane, own)[0] - goal) / (4 + 2 * speed), 6)
        orders.append(costs.sum(axis=0))
    return min(orders, key=np.min)


def _best_states(parts: Array, changes: Array) -> tuple[Array, Array]:
    """Whether each part is exchanged; and for each meeting, what it would cost to decide it the other way."""
    steps = changes[:, None, None] * (1 - np.eye(2))
    before, after = parts.copy(), parts.copy()
    for index, step in enumerate(steps):
        before[index + 1] += (before[index][:, None] + step).min(axis=0)
        after[-index - 2] += (steps[-index - 1] + after[-index - 1]).min(axis=1)
    through = before[:-1, :, None] + steps + after[1:, None, :]
    same, changed = np.minimum(through[:, 0, 0], through[:, 1, 1]), np.minimum(through[:, 0, 1], through[:, 1, 0])
    return (before + after - parts).argmin(axis=1).astype(bool), np.abs(same - changed)
