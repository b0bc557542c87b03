"""Telling lines apart where they meet.

The search looks only a few cells ahead, so lines that touch may be exchanged after it. But a pen's motion is smooth
over several waves. A beam search runs through the meetings of all paths in order of time, and at each one the two lines
either keep their paths or exchange them. The choices that make the motion of all lines most likely are taken. This is
multiple hypothesis tracking (Reid 1979).
"""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from seismo_core.basics import Array, Progress, no_progress
from seismo_core.tracing.search.joint.filters import STEP_CELLS, Filters, Paths
from seismo_core.tracing.search.joint.meetings import Contacts, Meeting, contacts_of
from seismo_core.tracing.search.joint.sections import Lane
from seismo_core.tracing.search.motion import Pen

_WIDTH, _HOPELESS = 200, 40.0
"""The beam holds this many hypotheses at most, and none that costs this much more than the best."""
_NEEDLESS = 1.0
"""The cost per instant for a line that is on the spare path where that path has no ink of its own."""
_EXCHANGE = 1.0
"""The cost of an exchange. Lines stay as they were traced unless the other way is better."""
_UNLIKE, _ALIKE = 4.0, 5.0
"""An exchange costs `_UNLIKE` more for each unit by which the log of the two paths' power ratio exceeds `_ALIKE`.

An upright stroke takes no time, so the filters alone would let a calm line take the tip of any wave that crosses it.
"""
_MEMORY_CELLS = 80.0
"""A filter forgets an exchange after this length. Hypotheses that differ only before it are then merged."""
_MIXERS = np.sqrt([20_011, 30_011, 50_021, 70_001])
"""Irrational weights, which give filters that differ in line, path or recent changes different keys."""
_OFF_A_CLICK = 1000.0
_REACH = 4.0
"""Two lines may also be exchanged from their start, if each begins within this many amplitudes of the other's level."""


@dataclass(frozen=True)
class Untangled:
    pens: list[Pen]
    exchanged: bool
    close_calls: list[list[tuple[float, float]]]
    """For each line, the time of each meeting, and the margin in cost between the chosen way and the other."""


def joint_cost(pens: list[Pen], lanes: list[Lane]) -> float:
    """How unlikely the motion of all lines is, less the worth of the ink that they explain."""
    times, _, paths = _sampled(pens, lanes, len(pens), lenient=False)
    return float(Filters.at_start(len(pens)).advance(paths, 0, len(times)).sum() - paths.worth.sum())


def _sampled(pens: list[Pen], lanes: list[Lane], lines: int, lenient: bool = True) -> tuple[Array, Contacts, Paths]:
    times = np.arange(
        min(pen.times[0] for pen in pens), max(pen.times[-1] for pen in pens) + 2 * STEP_CELLS, STEP_CELLS
    )
    contacts = contacts_of(pens, times, lines)
    return times, contacts, Paths.of(pens, times, np.array([lane.rest(times) for lane in lanes]), contacts, lenient)


def untangle(
    pens: list[Pen],
    lanes: list[Lane],
    clicks: dict[int, Array],
    spare: tuple[Pen, Lane] | None = None,
    progress: Progress = no_progress,
) -> Untangled:
    """Undo exchanges between the pens of successive lines. `clicks` must stay on the lines that are their keys.

    A `spare` path passes ink that the lines have left, and comes with the lane along which it was traced. Any line may
    take over parts of it.
    """
    lines = len(pens)
    if spare:
        pens, lanes = [*pens, spare[0]], [*lanes, spare[1]]
    times, contacts, paths = _sampled(pens, lanes, lines)
    meetings = _at_start(paths) + contacts.meetings
    held = sorted((time, line) for line, points in clicks.items() for time in pens[line].times_at(points).tolist())
    beam = _Beam(paths, lines)
    for number, meeting in enumerate(meetings):
        progress(number / len(meetings))
        beam.advance(int(np.searchsorted(times, meeting.time)))
        while held and held[0][0] < meeting.time:
            beam.hold(held.pop(0)[1])
        beam.prune(meeting.time, held[0][1] if held else None)
        beam.split(meeting)
    beam.advance(len(times))
    for _, line in held:
        beam.hold(line)
    return _rejoined(pens, lines, meetings, *beam.best())


def _at_start(paths: Paths) -> list[Meeting]:
    within = (paths.rows[:, 0] - paths.rests[:, :1]) ** 2 < _REACH**2 * paths.powers[:, :1, 0]
    return [
        Meeting(-np.inf, a, b, False) for a, b in combinations(range(len(within)), 2) if within[a, b] and within[b, a]
    ]


class _Beam:
    """The likeliest hypotheses so far. Each has one filter on each path, and they share their filters."""

    def __init__(self, paths: Paths, lines: int) -> None:
        count = len(paths.rows)
        self._paths, self._lines, self._now = paths, lines, 0
        self._unclaimed = paths.costs + paths.worth
        """The cost of a path that no line is on. It includes the motion, or large waves would be cheap to leave."""
        self._unclaimed[lines:] -= _NEEDLESS * (paths.worth[lines:] == 0)
        self._filters = Filters.at_start(count)
        self._changes = np.full((count, 2), -np.inf)
        """For each filter, the times of its last two changes of path."""
        self._hypotheses, self._costs = np.arange(count)[None], np.zeros(1)
        self._history: list[tuple[Array, Array]] = []
        """For each meeting, the hypotheses that were kept, and how much more than the best each one cost."""

    def advance(self, instant: int) -> None:
        if instant > self._now:
            costs = self._filters.advance(self._paths, self._now, instant).sum(axis=1)
            no_line = self._filters.lines >= self._lines
            costs[no_line] = self._unclaimed[self._filters.paths[no_line], self._now : instant].sum(axis=1)
            self._costs, self._now = self._costs + costs[self._hypotheses].sum(axis=1), instant

    def hold(self, line: int) -> None:
        self._costs = self._costs + _OFF_A_CLICK * self._has_left(line)

    def _has_left(self, line: int) -> Array:
        return self._filters.lines[self._hypotheses[:, line]] != line

    def prune(self, time: float, clicked: int | None) -> None:
        """Keep the best hypotheses, and also the best in which the `clicked` line can reach its next click."""
        excess = self._costs - self._costs.min()
        order = np.argsort(excess, kind="stable")
        recent = np.where(self._changes > time - _MEMORY_CELLS, self._changes, 0)
        keys = np.sin(np.column_stack([self._filters.lines, self._filters.paths, recent]) @ _MIXERS)
        hopeful = order[excess[order] < _HOPELESS]
        kept = hopeful[np.sort(np.unique(keys[self._hypotheses[hopeful]].sum(axis=1), return_index=True)[1])][:_WIDTH]
        if clicked is not None:
            kept = np.union1d(kept, order[~self._has_left(clicked)[order]][:1])
        self._history.append((kept, excess.astype(np.float32)))
        self._hypotheses, self._costs = self._hypotheses[kept], self._costs[kept]

    def split(self, meeting: Meeting) -> None:
        """Add to each hypothesis a twin in which the meeting's two lines exchange their paths."""
        pair = [meeting.upper, meeting.lower]
        is_used = np.bincount(self._hypotheses.ravel()) > 0
        used, hypotheses = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[self._hypotheses]
        moves = (self._filters.paths[used] == pair[0]) | (self._filters.paths[used] == pair[1])
        sources, added = np.concatenate([used, used[moves]]), slice(len(used), None)
        self._filters, self._changes = self._filters.copies(sources), self._changes[sources]
        self._filters.paths[added] = sum(pair) - self._filters.paths[added]
        self._changes[added, 1] = self._changes[added, 0]
        self._changes[added, 0] = meeting.time
        twins = hypotheses.copy()
        twins[:, pair] = (len(used) + np.cumsum(moves) - 1)[hypotheses[:, pair[::-1]]]
        self._hypotheses = np.concatenate([hypotheses, twins])
        first, second = self._paths.powers[pair, max(self._now - 1, 0), 0].tolist()
        cost = _EXCHANGE + _UNLIKE * max(abs(math.log(first / second)) - _ALIKE, 0)
        self._costs = np.concatenate([self._costs, self._costs + cost])

    def best(self) -> tuple[list[bool], list[float]]:
        """For each meeting, whether the best hypothesis exchanges the lines, and by what margin."""
        excess, chosen = self._costs - self._costs.min(), int(self._costs.argmin())
        exchanges, margins = [], []
        for kept, earlier in self._history[::-1]:
            exchanges.append(chosen >= len(kept))
            margins.append(float(excess[(chosen + len(kept)) % len(excess)]))
            earlier[kept] = excess.reshape(2, -1).min(axis=0)
            excess, chosen = earlier, int(kept[chosen % len(kept)])
        return exchanges[::-1], margins[::-1]


def _rejoined(
    pens: list[Pen], lines: int, meetings: list[Meeting], exchanges: list[bool], margins: list[float]
) -> Untangled:
    line_on = list(range(len(pens)))
    routes = [[(-np.inf, line)] for line in line_on]
    calls: list[list[tuple[float, float]]] = [[] for _ in pens]
    for (time, upper, lower, parting), exchanged, margin in zip(meetings, exchanges, margins, strict=True):
        if exchanged:
            line_on[upper], line_on[lower] = line_on[lower], line_on[upper]
        for path in (upper, lower):
            if parting and lower < lines:
                calls[line_on[path]].append((time, margin))
            if exchanged:
                routes[line_on[path]].append((time, path))
    parts = [
        [pens[path].part(start, end) for (start, path), (end, _) in pairwise([*route, (np.inf, 0)])]
        for route in routes[:lines]
    ]
    return Untangled([Pen.joined(line) for line in parts], any(exchanges), calls[:lines])
