"""Rivals that are better than the cheapest path, because the search gives too small a reward for their ink."""

from collections.abc import Callable

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import ANGLE, CHANCE, X, Y
from seismo_core.tracing.search.rivals import Rival
from seismo_core.tracing.search.shaping import put_back

_SPIKE_COLUMNS, _SPIKE_WORTH, _MAX_SPIKE_CREDIT = 7.0, 0.6, 14.0
_FRAGMENT_CREDIT, _FRAGMENT_CELLS, _MAX_FRAGMENT_NODES = 9.0, 2.5, 60


def taken(path: Array, rivals: list[Rival]) -> Array:
    """The path with some rival routes put in. If two rivals overlap, the first is used."""
    chosen: list[Rival] = []
    for rival in rivals:
        if all(rival.joins <= other.leaves or rival.leaves >= other.joins for other in chosen):
            chosen.append(rival)
    for rival in sorted(chosen, key=lambda rival: -rival.leaves):
        path = np.concatenate([path[: rival.leaves + 1], rival.nodes, path[rival.joins :]])
    return path


def spikes(nodes: Array, xs: Array, rivals: list[Rival], unexplained: Array) -> list[Rival]:
    """The rivals that are real spikes, the tallest first.

    A spike's two strokes run together and take almost no time.
    """
    found = []
    for rival in sorted(rivals, key=lambda rival: rival.margin - _SPIKE_WORTH * rival.apart):
        if len(rival.nodes) <= max(2 * (rival.joins - rival.leaves), 0.5 * rival.apart):
            continue
        spike = nodes[rival.nodes]
        credit = min(_SPIKE_WORTH * rival.apart, _MAX_SPIKE_CREDIT) * (2 * np.median(spike[:, CHANCE]) - 1)
        narrow = np.ptp(spike[:, X]) < _SPIKE_COLUMNS + 0.05 * rival.apart and np.ptp(spike[:, Y]) > 0.8 * rival.apart
        if narrow and rival.margin < credit and not _goes_on(nodes, xs, spike, unexplained):
            found.append(rival)
    return found


def _goes_on(nodes: Array, xs: Array, spike: Array, unexplained: Array) -> bool:
    """Whether a spike belongs to another line.

    That is so if ink continues beyond its tip, down another flank, or beyond both of its feet.
    """
    way = np.sign(spike[[0, -1], Y].mean() - spike[:, Y].mean())
    near = slice(*np.searchsorted(xs, np.array([spike[:, X].min() - 7, spike[:, X].max() + 7], xs.dtype)))
    steep = nodes[near][unexplained[near]]
    steep = steep[(steep[:, CHANCE] > 0.2) & (np.abs(np.cos(steep[:, ANGLE])) < 0.5)]

    def beyond(end: Array, way: float) -> bool:
        away = way * (steep[:, Y] - end[Y])
        return bool(np.sum((away > 4) & (away < 24) & (np.abs(steep[:, X] - end[X]) < 1.5 + 0.2 * away)) > 3)

    tip = spike[np.argmin(way * spike[:, Y])]
    flank = steep[(way * (steep[:, Y] - tip[Y]) > 0) & (way * (steep[:, Y] - tip[Y]) < 12) & (steep[:, CHANCE] > 0.5)]
    apart = np.hypot(*(flank[:, None, :2] - spike[:, :2]).T).min(axis=0, initial=np.inf)
    if np.sum((apart > 1.8) & (np.abs(flank[:, X] - tip[X]) < 6)) > 2:
        return True
    return beyond(tip, -way) or (beyond(spike[0], way) and beyond(spike[-1], way))


def fragments(nodes: Array, path: Array, rivals: list[Rival], flown_along: Callable[[Array], Array]) -> list[Rival]:
    """The rivals that follow the fragment of an offset mark, where the path only crossed the gap.

    The nearest come first.
    """
    found = []
    for rival in sorted(rivals, key=lambda rival: rival.apart):
        inside = rival.leaves >= 0 and rival.joins < len(path)
        if not inside or rival.margin > _FRAGMENT_CREDIT or len(rival.nodes) > _MAX_FRAGMENT_NODES:
            continue
        route = rival.route(path)
        old = nodes[path[rival.leaves : rival.joins + 1]]
        moved, marks = put_back(nodes[route], flown_along(route))
        misses = moved[:, Y] - np.interp(moved[:, X], np.maximum.accumulate(old[:, X]), old[:, Y])
        if marks and np.abs(misses).max() < _FRAGMENT_CELLS + 0.15 * np.ptp(old[:, X]):
            found.append(rival)
    return found
