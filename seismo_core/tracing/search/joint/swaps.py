"""Telling two lines apart where they run together.

The search looks only a few cells ahead, so two lines that share their ink for a while may be exchanged after it. But a
pen's motion is smooth over a whole wave. At each meeting, the likelihoods of both ways of joining the four ends are
computed with Gaussian processes. The best choices at all meetings of a pair are found together, and the lines' rest
levels count too.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, pairwise, product

import numpy as np

from seismo_core.basics import Array, Progress
from seismo_core.tracing.ink.strokes import ANGLE, KIND, Y
from seismo_core.tracing.search.costs import FITTED
from seismo_core.tracing.search.joint.sections import Lane
from seismo_core.tracing.search.links import STEEP_SHARE
from seismo_core.tracing.search.motion import MEMORY, Motion, Pen, common_period, instants
from seismo_core.tracing.search.node_costs import level_penalties, sureness

_TOUCHING_CELLS, _CALM_CELLS = 3.5, 32.0
_CLEAN_CROSSING = np.sin(np.radians(32))
_OFF_A_CLICK = 1000.0
_PLAIN, _AS_TRACED, _BEAM = 14.0, 1.0, 8

Meeting = tuple[float, float, float]
"""The times at which a meeting of two lines begins, is closest, and ends."""


@dataclass
class Untangler:
    """Undoes exchanges of lines.

    It is given the pens of successive lines, from the top, each time they are improved.
    """

    lanes: list[Lane]
    rounds: int
    clicks: dict[int, Array]
    """The clicks on some lines, which an exchange must leave on those lines.

    Without any, the lines cover a whole sheet.
    """
    close_calls: dict[tuple[int, int], list[tuple[float, float]]] = field(default_factory=dict)
    """For each pair of lines, the time of each meeting, and the margin in cost between the chosen way and the other."""
    _settled: dict[tuple[int, int], tuple[float, float]] = field(default_factory=dict)

    def untangle(self, pens: list[Pen], progress: Progress) -> bool:
        """Whether any pen of the list was replaced."""
        heights = [pen.nodes[:, Y] - lane.rests.warp(pen.times) for pen, lane in zip(pens, self.lanes, strict=True)]
        spans = [(height.min(), height.max()) for height in heights]
        pairs = [(a, b) for a, b in combinations(range(len(pens)), 2) if spans[a][1] + 8 > spans[b][0]]
        changed = False
        for turn, (index, (a, b)) in product(range(self.rounds), enumerate(pairs)):
            progress((turn + index / len(pairs)) / self.rounds)
            if self._settled.get((a, b)) != (state := (pens[a].checksum, pens[b].checksum)):
                self._settled[a, b] = state
                exchanged, self.close_calls[a, b] = _untangle(pens, self, a, b)
                changed |= exchanged
        return changed

    def calls_of(self, line: int) -> tuple[tuple[float, float], ...]:
        return tuple(call for pair, calls in self.close_calls.items() if line in pair for call in calls)


def _untangle(pens: list[Pen], untangler: Untangler, a: int, b: int) -> tuple[bool, list[tuple[float, float]]]:
    """Whether anything was exchanged, and the close calls."""
    first, second, lanes = pens[a], pens[b], untangler.lanes
    if not (meetings := _meetings(first, second)):
        return False, []
    meetings = [meeting for meeting in meetings if _is_open(first, second, meeting)]
    cuts = [-np.inf, *(cut for _, cut, _ in meetings), np.inf]
    parts = np.array([_part_costs(first, second, (lanes[a], lanes[b]), *span) for span in pairwise(cuts)])
    if not untangler.clicks:
        parts[0] += _join_costs(pens, lanes, a, b, -1)
        parts[-1] += _join_costs(pens, lanes, a, b, 1)
    for line in {a, b} & untangler.clicks.keys():
        times = pens[line].times[pens[line].tree.query(untangler.clicks[line])[1]]
        parts[np.searchsorted(cuts[1:-1], times), 1] += _OFF_A_CLICK
    exchanged, margins = _best_states(first, second, meetings, parts)
    for line, ours, theirs in ((a, first, second), (b, second, first)) if exchanged.any() else ():
        sources = [(theirs if state else ours, span) for state, span in zip(exchanged, pairwise(cuts), strict=True)]
        nodes, times, unsure = (
            np.concatenate([getattr(pen, name)[pen.between(*span)] for pen, span in sources])
            for name in ("nodes", "times", "unsure")
        )
        pens[line] = Pen(nodes, times, unsure)
    return bool(exchanged.any()), list(zip(cuts[1:-1], margins.tolist(), strict=True))


def _is_open(first: Pen, second: Pen, meeting: Meeting) -> bool:
    """Whether a quick test leaves it uncertain that the lines continue as they were traced."""
    start, _, end = meeting
    period = common_period(first, second, start)
    before = _seen(first, second, instants(start - period, start, period))
    after = _seen(first, second, instants(end, end + period, period))
    if min(len(before), len(after)) < 3:
        return True
    motion = Motion(np.r_[before, after], period, with_waves=False)
    pasts, futures = ([pen.samples(times) for pen in (first, second)] for times in (before, after))
    costs = [[motion.surprise(np.vstack([past, future]), len(past)) for future in futures] for past in pasts]
    return costs[0][1] + costs[1][0] - costs[0][0] - costs[1][1] < _PLAIN


def _seen(pen: Pen, second: Pen, times: Array) -> Array:
    return pen.within(second.within(times))


def _meetings(pen: Pen, second: Pen) -> list[Meeting]:
    """The meetings at which two lines may have been exchanged.

    A clean crossing is not listed. Two lines that touch and turn back are listed, since they may have crossed.
    """
    rows = second.rows(pen.times + np.array([[-_TOUCHING_CELLS], [0], [_TOUCHING_CELLS]]))
    near = np.flatnonzero(np.abs(pen.nodes[:, Y] - rows[1]) < np.ptp(rows, axis=0) + 2 * _TOUCHING_CELLS)
    if not len(near):
        return []
    distances, others = second.tree.query(pen.nodes[near, :2], distance_upper_bound=_TOUCHING_CELLS)
    near, others, distances = (values[np.isfinite(distances)] for values in (near, others, distances))
    angles = np.abs(np.sin(pen.nodes[near, ANGLE] - second.nodes[others, ANGLE]))
    turning = (pen.nodes[near, KIND] != 0) | (second.nodes[others, KIND] != 0)
    could_be_exchanged = (angles < _CLEAN_CROSSING) | turning | pen.unsure[near] | second.unsure[others]
    times = pen.times[near]
    found = []
    for group in np.split(np.arange(len(near)), np.flatnonzero(np.diff(times) > 4) + 1) if len(near) else ():
        ends = times[group[[0, -1]]]
        sides = np.sign(pen.rows(around := ends + np.array([-2, 2])) - second.rows(around))
        if (sides[0] == sides[1] or could_be_exchanged[group].any()) and not _passes_through(pen, second, *ends):
            closest = group[(distances[group] + 0.02 * np.abs(times[group] - times[group].mean())).argmin()]
            found.append((float(times[group[0]]) - 1, float(times[closest]), float(times[group[-1]]) + 1))
    return found


def _passes_through(first: Pen, second: Pen, start: float, end: float) -> bool:
    """Whether one pen goes from well on one side of a calm line to well on its other side."""
    around = np.arange(start - 40, end + 40, 2)
    times = np.array([start - 2, end + 2])
    calm, fast = sorted((first, second), key=lambda pen: np.ptp(pen.rows(around)))
    rows = calm.rows(around)
    apart = fast.rows(times)
    return bool(np.ptp(rows) < _CALM_CELLS and apart.min() < rows.min() - 4 and apart.max() > rows.max() + 4)


def _part_costs(first: Pen, second: Pen, lanes: tuple[Lane, Lane], start: float, end: float) -> Array:
    """The misfit of the two paths to the two rest levels between two meetings, as traced and as exchanged."""
    costs = np.zeros((2, 2))
    for path, pen in enumerate((first, second)):
        part = pen.between(start, end)
        nodes, times = pen.nodes[part], pen.times[part]
        if len(nodes) < 2:
            continue
        steps = np.diff(nodes[:, :2], axis=0)
        lengths = np.hypot(steps[:, 0], STEEP_SHARE * steps[:, 1])
        even = np.linspace(times[0], times[-1], 300)
        cycles = np.ptp(times) / pen.period(times.mean())
        rows = pen.rows(even)
        around = pen.rows(np.linspace(times[0] - 100, times[-1] + 100, 300)).std()
        for line, lane in enumerate(lanes):
            rest = lane.rest(times)
            penalties = level_penalties(FITTED, nodes, sureness(nodes), rest - 3, rest + 3)
            offset = np.mean(rows - lane.rest(even)) / (1.3 * around / (1 + 2.5 * cycles) + 3)
            costs[path, line] = 0.3 * np.sum(penalties[1:] * np.minimum(lengths, 3)) + 2.5 * np.log1p(offset**2 / 4)
    return np.array([costs[0, 0] + costs[1, 1], costs[0, 1] + costs[1, 0]])


def _join_costs(pens: list[Pen], lanes: list[Lane], a: int, b: int, way: int) -> Array:
    """The costs at the paper's join, as traced and as exchanged.

    A line continues where the one before it ended, unless a part is lost in the join. `way` is -1 for the lines' left
    ends and 1 for their right ends. The sheet may run up or down.
    """
    ours, theirs = (0, -1) if way < 0 else (-1, 0)

    def deflection(pen: Pen, lane: Lane, end: int) -> float:
        return float(pen.nodes[end, Y] - lane.rest(pen.times[end]))

    others = [pens[{a: b, b: a}.get(line, line)] for line in range(len(pens))]
    found = np.array(
        [[deflection(pen, lane, ours) for pen in pair] for *pair, lane in zip(pens, others, lanes, strict=True)]
    )
    goals = np.array([[deflection(pen, lane, theirs)] for pen, lane in zip(pens, lanes, strict=True)])
    errors = np.array([[4 + 2 * pen.end_speeds[theirs]] for pen in pens])
    orders = [
        np.minimum(np.abs(found[lines] - goals[next_lines]) / errors[next_lines], 6).sum(axis=0)
        for lines, next_lines in ((slice(-1), slice(1, None)), (slice(1, None), slice(-1)))[::way]
    ]
    return min(orders, key=np.min)


def _best_states(pen: Pen, second: Pen, meetings: list[Meeting], parts: Array) -> tuple[Array, Array]:
    """Whether each part is exchanged; and for each meeting, what it would cost to decide it the other way.

    This is a beam search, because how well a pen continues after a meeting depends on the choices at the last few.
    """
    beam: list[tuple[float, tuple[int, ...]]] = [(float(parts[0, state]), (state,)) for state in (0, 1)]
    margins = np.full(len(meetings), _PLAIN)
    for index in range(len(meetings)):
        surprise, oldest = _continuing(pen, second, meetings, index)
        best: dict[tuple[int, ...], tuple[float, tuple[int, ...]]] = {}
        for (cost, states), state in product(beam, (0, 1)):
            recent = (*states[oldest:], state)
            cost += surprise(recent) + surprise(tuple(1 - step for step in recent))
            trial = (cost + parts[index + 1, state] + _AS_TRACED * (state != states[-1]), (*states, state))
            best[recent] = min(best.get(recent, trial), trial)
        beam = sorted(best.values())
        for past in range(oldest, index + 1):
            costs = [
                min((cost for cost, states in beam if states[past] ^ states[past + 1] == way), default=np.inf)
                for way in (0, 1)
            ]
            margins[past] = min(abs(costs[0] - costs[1]), _PLAIN)
        beam = [tried for state in (0, 1) for tried in [trial for trial in beam if trial[1][-1] == state][:_BEAM]]
    return np.array(min(beam)[1], bool), margins


def _continuing(
    pen: Pen, second: Pen, meetings: list[Meeting], index: int
) -> tuple[Callable[[tuple[int, ...]], float], int]:
    """A function for the negative log-likelihood of the motion after a meeting, and the first part that it depends on.

    The function's argument says which of the two paths a pen takes in each recent part. The ink within a meeting cannot
    be assigned to either line, and is left out.
    """
    start, _, end = meetings[index]
    period = common_period(pen, second, start)
    last = min(end + MEMORY * period, meetings[index + 1][0] if index + 1 < len(meetings) else np.inf)
    before = _seen(pen, second, instants(start - MEMORY * period, start, period))
    for earlier, _, later in meetings[max(index - 12, 0) : index]:
        before = before[(before <= earlier) | (before >= later)]
    times = np.r_[before, _seen(pen, second, instants(end, max(last, end), period))]
    if not 0 < len(before) < len(times):
        return lambda _: 0.0, index
    numbers = np.array([cut for _, cut, _ in meetings]).searchsorted(np.asarray(times))
    motion = Motion(times, period, with_waves=True)
    samples = np.array([pen.samples(times), second.samples(times)])

    @cache
    def surprise(paths: tuple[int, ...]) -> float:
        return motion.surprise(samples[np.array(paths)[numbers - numbers[0]], np.arange(len(times))], len(before))

    return surprise, int(numbers[0])
