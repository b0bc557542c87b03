"""From a path of nodes to a smooth curve, with the fragments of offset marks put back."""

from itertools import pairwise

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.classes import CREST, TROUGH
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, KIND, X, Y
from seismo_core.tracing.piece import runs_of
from seismo_core.tracing.search.links import AIR, LAND, LIFT

_STEP = 0.6
_MAX_FRAGMENT = 45.0
_GAP_CELLS = 6.0


def put_back(nodes: Array, flown: Array) -> tuple[Array, list[tuple[int, int]]]:
    """The nodes with each fragment moved onto the trace, and the first and last node of each.

    A fragment lies between a jump and the opposite jump.
    """
    nodes, fragments, jumps, index = nodes.copy(), [], _jumps(nodes, flown), 0
    while index < len(jumps) - 1:
        (before, first, there, clean), (last, after, home, also_clean) = jumps[index : index + 2]
        alike = there * home < 0 and abs(there + home) < 3 + 0.35 * min(abs(there), abs(home))
        if alike and (clean or also_clean) and first <= last and nodes[last, X] - nodes[first, X] < _MAX_FRAGMENT:
            nodes[first : last + 1, Y] -= (there - home) / 2
            nodes[before + 1 : first, KIND] = nodes[last + 1 : after, KIND] = AIR
            fragments.append((first, last))
            index += 1
        index += 1
    return nodes, fragments


def _jumps(nodes: Array, flown: Array) -> list[tuple[int, int, float, bool]]:
    """Where the pen moves in no time: from which node to which, how far down, and whether over bare paper.

    A jump against the pen's motion runs over its own ink. It looks like two turns with a faint upright stroke between.
    """
    moves = np.diff(nodes[:, :2], axis=0)
    clean = flown & (np.abs(moves[:, 0]) < 4.5 + 0.15 * np.abs(moves[:, 1])) & (np.abs(moves[:, 1]) > 2.5)
    jumps = [(step, step + 1, float(moves[step, 1]), True) for step in np.flatnonzero(clean).tolist()]
    if not jumps:
        return []
    turns = np.flatnonzero(np.isin(nodes[:, KIND], (CREST, TROUGH)))
    across, down = np.diff(nodes[turns, :2], axis=0).T
    for index in np.flatnonzero((np.abs(across) < 0.5 + 0.08 * np.abs(down)) & (np.abs(down) > 4)).tolist():
        first, last = turns[index : index + 2].tolist()
        if not flown[first:last].any() and nodes[first : last + 1, CHANCE].mean() < 0.6:
            jumps.append((first, last, float(down[index]), False))
    return sorted(jumps)


def stepping_stones(nodes: Array, flown: Array) -> list[int]:
    """The nodes where a path briefly touches ink between two flights, far off their course and not at a tip."""
    stones: list[int] = []
    for (before, first), (last, after) in pairwise(runs_of(flown)):
        low, high = np.sort(nodes[[before, after], Y])
        heights = nodes[first : last + 1, Y]
        aside = heights.min() > high + _GAP_CELLS or heights.max() < low - _GAP_CELLS
        if aside and last - first < 3 and not np.isin(nodes[first : last + 1, KIND], (CREST, TROUGH)).any():
            stones += range(first, last + 1)
    return stones


def curve_through(nodes: Array, ends: Array) -> tuple[Array, Array]:
    """A cubic curve from click to click, and the index in it of each node."""
    points = np.vstack([ends[0], nodes[:, :2], ends[1]])
    kinds, angles = np.pad(nodes[:, KIND], 1, constant_values=-1), np.pad(nodes[:, ANGLE], 1)
    used = kinds != AIR
    for click, way in ((0, 1), (len(points) - 1, -1)):  # a node at or beyond a click would make a hook
        for node in range(click + way, click + 4 * way, way) if len(points) > 4 else ():
            offset = way * (points[node] - points[click])
            passed = kinds[node] == 0 and offset @ (np.cos(angles[node]), np.sin(angles[node])) < 0.8
            if not (passed or np.hypot(*offset) < 1.2) or kinds[node] < 0:
                break
            used[node] = False
    used[1:-1] &= np.hypot(*np.diff(points, axis=0).T)[:-1] > 0.25
    points, kinds, angles = points[used], kinds[used], angles[used]
    clean = (kinds[:-1] == LIFT) & (kinds[1:] == LAND)
    for kind, side in ((LIFT, -1), (LAND, 1)):  # the pen keeps its direction
        stops = np.flatnonzero((kinds == kind) & (np.roll(kinds, -side) == 0))
        kinds[stops] = 0
        angles[stops] = angles[stops + side]
    chords = np.diff(points, axis=0)
    lengths = np.maximum(np.hypot(*chords.T), 1e-6)
    leaving, arriving = (
        _tangents(kinds[side], angles[side], chords, lengths, clean) for side in (slice(-1), slice(1, None))
    )
    counts = np.ceil(lengths / _STEP).astype(int)
    firsts = np.r_[0, np.cumsum(counts)]
    chord = np.repeat(np.arange(len(chords)), counts)
    share = ((np.arange(firsts[-1]) - firsts[chord]) / counts[chord])[:, None]
    curve = points[chord] + share**2 * (3 - 2 * share) * chords[chord]
    curve += share * (1 - share) * ((1 - share) * leaving[chord] - share * arriving[chord])
    return np.vstack([curve, ends[1]]), firsts[np.cumsum(used) - 1][1:-1]


def _tangents(kinds: Array, angles: Array, chords: Array, lengths: Array, clean: Array) -> Array:
    """The tangents at one end of each chord.

    The pen is level at a tip. Over a gap it keeps its speed along the paper, unless the curve would then overshoot.
    Only a `clean` gap, where the pen is seen to lift and land, may hide a tall tip.
    """
    along = np.column_stack([np.cos(angles), np.sin(angles)])
    paced = np.abs(chords[:, 0]) / np.maximum(np.abs(along[:, 0]), 0.05)
    agreeing = np.clip(np.sum(along * chords, axis=1) / lengths, 0, 1) ** 2
    sizes = np.where(lengths > _GAP_CELLS, np.minimum(paced, np.where(clean, 3, 1.3) * lengths), agreeing * lengths)
    slack = np.where(lengths > _GAP_CELLS, 0, 1 - agreeing)
    tangents = np.where((kinds == 0)[:, None], along * sizes[:, None] + slack[:, None] * chords, chords)
    tangents[(kinds == CREST) | (kinds == TROUGH)] *= (1.3, 0.3)
    return tangents
