"""The places where a curve has no ink under it, and which of them are time marks."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.band import Band, Fragment
from seismo_core.tracing.marks.shape import CAP_CELLS, MarkShape
from seismo_core.tracing.piece import lengths_along, runs_of
from seismo_core.tracing.search.blocks import Search
from seismo_core.tracing.search.centring import across_profiles
from seismo_core.tracing.search.explained import Explained

_ANCHOR = 8
"""Columns of undisturbed trace on each side of a mark."""
_MOST_TRIALS = 3.0
"""Breaks tried as offset marks, per 10 mm of paper. A ragged line has more, and the longest go first."""


Trials = dict[object, tuple[Fragment, Array] | None]
"""The outcomes of trials on one band, which a moving preview asks for again and again."""


@dataclass(frozen=True)
class Break:
    """From where the ink ends to where it begins again, in columns, and the cells travelled between."""

    start: float
    end: float
    travel: float
    first: int
    last: int
    """The path's points nearest to its two ends."""


@dataclass(frozen=True)
class Mended:
    """A fragment, and the route over it, which replaces the old route's cells `first` to `last`."""

    fragment: Fragment
    first: int
    last: int
    cells: Array


def ink_along(band: Band, curve: Array) -> Array:
    """By how much the ink under each point exceeds the paper beside it. It holds at tips and crossings too."""
    profiles = across_profiles(band, curve, band.ink.width_mm, 3.0)
    sides = np.minimum(profiles[:, :6].mean(axis=1), profiles[:, -6:].mean(axis=1))
    middle = scipy.ndimage.uniform_filter1d(profiles[:, 9:-9], 3, axis=1).max(axis=1)
    return scipy.ndimage.gaussian_filter1d(middle - scipy.ndimage.median_filter(sides, 31), 1.0)


def find_breaks(band: Band, path_mm: Array) -> list[Break]:
    """Ink counts as gone below a third of its strength nearby."""
    run, step = lengths_along(path_mm), band.ink.cell_mm / 2
    at = np.arange(0, run[-1], step)  # counted from the start, so that a break does not move with the path's end
    curve = np.column_stack([np.interp(at, run, axis) for axis in path_mm.T])
    if len(curve) < 24:
        return []
    answers = ink_along(band, curve)
    # A closing fills each hole up to the level of the ink on its two sides.
    nearby = scipy.ndimage.grey_closing(scipy.ndimage.median_filter(answers, 17), 61)
    ink = answers / np.maximum(nearby, 0.35 * np.percentile(answers, 60) + 1e-9)
    columns = band.to_cells(curve)[:, 0]
    edges = runs_of(ink < 0.5)
    index = np.searchsorted(run, at)
    return [
        Break(
            float(columns[first - 1 : first + 1].mean()),
            float(columns[last - 1 : last + 1].mean()),
            (last - first) / 2,
            int(index[first]),
            int(index[last]),
        )
        for first, last in edges
        if first > 0 and last < len(curve) and last - first >= 4 and ink[first:last].min() < 0.3
    ]


def mend_offsets(
    band: Band, cells: Array, breaks: list[Break], shape: MarkShape, explained: Explained, tried: Trials
) -> list[Mended]:
    """Try each break as an edge of an offset mark. It is one if the trace is clearly better with it put back."""
    length, rows = shape.length_mm / band.ink.cell_mm, shape.offset_mm / band.ink.cell_mm
    columns = np.maximum.accumulate(cells[:, 0])
    trials = int(_MOST_TRIALS * (1 + np.ptp(columns) * band.ink.cell_mm / 10))
    edges = np.array([edge for one in breaks for edge in (one.start, one.end)])
    mended: list[Mended] = []
    for one in sorted(breaks, key=lambda one: -one.travel)[:trials]:
        if any(done.fragment.start - 3 < one.start and one.end < done.fragment.end + 3 for done in mended):
            continue
        first = max(int(np.searchsorted(columns, one.start - length - _ANCHOR)) - 1, 0)
        last = min(int(np.searchsorted(columns, one.end + length + _ANCHOR)), len(cells) - 1)
        if one.end - one.start > 4 * length or any(first < done.last and done.first < last for done in mended):
            continue
        spans = {(round(edge - back), length) for edge in (one.start, one.end) for back in (0, length)}
        if one.end - one.start > 1.4 * length:  # an hour mark is longer
            spans.add((round(one.start), one.end - one.start))
        fragments = [_fitted(Fragment(start, start + span, rows), edges) for start, span in sorted(spans)]
        if (key := (cells[first : last + 1].tobytes(), *fragments)) not in tried:
            tried[key] = _best_fragment(band, cells[first : last + 1], list(dict.fromkeys(fragments)), explained)
        if found := tried[key]:
            mended.append(Mended(found[0], first, last, found[1]))
    return sorted(mended, key=lambda one: one.first)


def _fitted(fragment: Fragment, edges: Array) -> Fragment:
    """The fragment moved to agree with the ink's ends near its own."""
    misses = np.r_[edges - fragment.start, edges - fragment.end]
    near = misses[np.abs(misses) < 2 + CAP_CELLS]
    shift = float(near.mean()) if len(near) else 0.0
    return Fragment(round(fragment.start + shift, 2), round(fragment.end + shift, 2), fragment.rows)


def _best_fragment(
    band: Band, cells: Array, fragments: list[Fragment], explained: Explained
) -> tuple[Fragment, Array] | None:
    reach = int(abs(fragments[0].rows)) + 12
    corner = np.array([cells[0, 0], cells[:, 1].min() - reach])
    part = band.part(corner[0], corner[1], cells[:, 1].max() + reach)
    (_, start_row), (column, row) = (cells[[0, -1]] - corner).tolist()

    def search(*inside: Fragment) -> Search:
        moved = tuple(Fragment(one.start - corner[0], one.end - corner[0], one.rows) for one in inside)
        return Search(replace(part, fragments=moved), start_row, explained, block=column + 1)

    searches = {one: search(one) for one in fragments if cells[0, 0] < one.start and one.end < cells[-1, 0]}
    costs = {one: searches[one].cost(column, row) for one in searches}
    best = min(costs, key=costs.__getitem__, default=None)
    if best is None or costs[best] > search().cost(column, row) - 4:
        return None
    return best, searches[best].route(column, row) + corner


def put_back(band: Band, cells: Array, mended: list[Mended]) -> tuple[Band, Array]:
    """The band and the route with the fragments on the trace."""
    for one in reversed(mended):
        cells = np.vstack([cells[: one.first], one.cells, cells[one.last + 1 :]])
    return replace(band, fragments=tuple(one.fragment for one in mended)), cells
