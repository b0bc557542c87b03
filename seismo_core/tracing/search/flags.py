"""The parts of a path that may be wrong, each with a weight from 0 to 1."""

from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import KIND, X
from seismo_core.tracing.piece import Cause, lengths_along, runs_of
from seismo_core.tracing.search.links import LAND, LIFT
from seismo_core.tracing.search.request import Leg

_MIN_WEIGHT = 0.25
_SETTLED = 0.9
"""A flag keeps this fraction of its weight after the neighbouring lines have resolved its cause."""
_JOINED_CELLS = 40.0
"""Signs within this distance, about one surface wave, become one flag.

One wrong turn leaves signs on both flanks of a wave, and one click corrects them all.
"""


@dataclass(frozen=True)
class Sign:
    first: int
    last: int
    """The indices of the first and the last node in the path."""
    cause: Cause
    weight: float
    rival: Array | None = None
    """The nodes of the next-best route, from `first` to `last`."""


def signs_of_error(leg: Leg) -> list[Sign]:
    """The signs of error, from left to right.

    Signs that lie close together are merged, and get the cause of the one with the highest weight.
    """
    if len(leg.nodes) < 2:
        return []
    xs = np.maximum.accumulate(leg.nodes[:, X])
    signs = [*_rivals(leg), *_leftovers(leg, xs), *_faint(leg), *_stopped(leg, xs), *_close_calls(leg), *_corners(leg)]
    signs += [Sign(*_over(xs, left, right), "swap", _SETTLED * weight) for left, right, weight in leg.doubts]
    groups: list[list[Sign]] = []
    for sign in sorted((sign for sign in signs if sign.weight >= _MIN_WEIGHT), key=lambda sign: sign.first):
        if groups and xs[sign.first] <= xs[max(member.last for member in groups[-1])] + _JOINED_CELLS:
            groups[-1].append(sign)
        else:
            groups.append([sign])
    return [_merged(leg, group) for group in groups]


def _merged(leg: Leg, group: list[Sign]) -> Sign:
    first = group[0].first
    last = max(sign.last for sign in group)
    heaviest, *_ = ranked = sorted(group, key=lambda sign: -sign.weight)
    rival = None
    for sign in ranked:
        if rival is None and sign.rival is not None:
            rival = np.vstack([leg.nodes[first : sign.first], sign.rival, leg.nodes[sign.last + 1 : last + 1]])
    return Sign(first, last, heaviest.cause, heaviest.weight, rival)


def _rivals(leg: Leg) -> list[Sign]:
    signs = []
    for rival, nodes in leg.rivals:
        weight = scipy.special.expit((1.0 + 1.3 * np.log(rival.apart / 6) - rival.margin) / 1.6) * min(
            (rival.apart - 2) / 4, 1
        )
        signs.append(Sign(max(rival.leaves, 0), min(rival.joins, len(leg.nodes) - 1), "rival", float(weight), nodes))
    return signs


def _over(xs: Array, left: float, right: float) -> tuple[int, int]:
    first, last = np.searchsorted(xs, [left - 1, right + 1]).tolist()
    return min(max(first - 1, 0), len(xs) - 2), min(max(last, 1), len(xs) - 1)


def _leftovers(leg: Leg, xs: Array) -> list[Sign]:
    signs = []
    for group in np.split(leg.leftover, np.flatnonzero(np.diff(leg.leftover[:, 0]) > 5) + 1):
        if (worth := float(group[:, 2].sum())) > 1:
            signs.append(Sign(*_over(xs, group[0, 0], group[-1, 0]), "leftover", worth / (worth + 12)))
    return signs


def _faint(leg: Leg) -> list[Sign]:
    """The places where the path has a high cost over a short distance. A clean flight over a time mark costs little."""
    clean = leg.flown & (leg.nodes[:-1, KIND] == LIFT) & (leg.nodes[1:, KIND] == LAND)
    paid = np.r_[0, np.cumsum(leg.paid * np.where(clean, 0.5, 1))]
    along = lengths_along(leg.nodes[:, :2])
    nearby = paid[np.minimum(np.searchsorted(along, along[1:] + 6), len(along) - 1)]
    nearby -= paid[np.searchsorted(along, along[:-1] - 6)]
    weights = scipy.special.expit((nearby - 22) / 4)
    return [Sign(first, last, "faint", float(weights[first:last].max())) for first, last in runs_of(weights > 0.1)]


def _close_calls(leg: Leg) -> list[Sign]:
    times = np.maximum.accumulate(leg.times)
    calls = ((time, margin) for time, margin in leg.close_calls if times[0] < time < times[-1])
    return [
        Sign(*_over(times, time - 2, time + 2), "swap", float(scipy.special.expit(-margin / 3)))
        for time, margin in calls
    ]


def _corners(leg: Leg) -> list[Sign]:
    return [Sign(node - 6, node + 6, "leftover", 0.5) for node in leg.corners.tolist()]


def _stopped(leg: Leg, xs: Array) -> list[Sign]:
    return [Sign(*_over(xs, x, x), "limit", 1.0) for x in leg.stopped[:, 0].tolist()]
