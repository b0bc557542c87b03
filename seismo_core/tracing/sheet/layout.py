"""Where the drum lines lie on a whole sheet, as the strokes' votes for their rest levels show."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Point, Progress
from seismo_core.scan import Frame
from seismo_core.tracing.ink.strokes import CHANCE, KIND, REST, REST_ERROR, X, Y
from seismo_core.tracing.ink.tiles import TILE, StrokeMap, Tile
from seismo_core.tracing.piece import runs_of
from seismo_core.tracing.search.joint.sections import Lane
from seismo_core.tracing.search.rest_levels import RestLevels, find_rest_levels
from seismo_core.tracing.sheet.drum_levels import drum_levels

_MAX_LINES = 400
_MAX_CELLS = 2e9
_PLENTY_CELLS, _THINNEST_CELLS = 6e7, 1.9
_MAX_TILT_DEG = 1.5
"""A sheet that is tilted more is turned level before it is read."""
_MAX_HELIX = 0.035
_BIN = 8
QUIET_CELLS = 4.0
"""A stroke whose rest level is known to within this is on a quiet line."""
SAMPLED_PLACES = np.array([(0.3, 0.35), (0.5, 0.5), (0.7, 0.65)])
"""The places at which a sheet is sampled before all of it is read, as fractions of its width and height."""
_NO_LINES = (
    "No evenly spaced drum lines were found. Turn the sheet until they run within 20° of level, check whether "
    "the ink is light or dark, and crop away anything else."
)


@dataclass(frozen=True)
class Layout:
    strokes: StrokeMap
    lanes: tuple[Lane, ...]
    """The drum lines, from the top."""
    spacing: float
    ink: Array
    """The sure strokes within the crop."""
    tiles: frozenset[Tile]
    """The tiles that cover the crop."""


def find_layout(
    pen: StrokeMap, frame: Frame, crop_px: tuple[Point, Point] | None, upward: bool, progress: Progress
) -> Layout:
    """Find the drum lines of a sheet. `crop_px` is two opposite corners of a box that is upright in `frame`."""
    info = pen.paper.scan.info
    outline_mm = frame.to_mm(crop_px or list(product((0, info.width), (0, info.height))))
    box_mm = np.array([outline_mm.min(axis=0), outline_mm.max(axis=0)])
    corners_px = frame.to_px(list(product(*box_mm.T)))
    if (cells := float(np.prod(np.ptp(box_mm, axis=0) / pen.cell_mm))) > _MAX_CELLS:
        raise InputError(f"The sheet is over the limit of {_MAX_CELLS:.0e} cells of a third of a line width. Crop it.")
    pen = _coarser(pen, cells)
    corners = pen.from_px(corners_px)
    level = _levelled(pen, np.array([corners.min(axis=0), corners.max(axis=0)]), upward)
    corners = level.from_px(corners_px)
    tiles = frozenset(level.tiles_over(corners.min(axis=0), corners.max(axis=0)))
    strokes = level.strokes(tiles, progress)
    strokes = strokes[(strokes[:, KIND] == 0) & (strokes[:, CHANCE] > 0.6)]
    places = frame.to_mm(level.to_px(strokes[:, :2]))
    strokes = strokes[((places >= box_mm[0]) & (places <= box_mm[1])).all(axis=1)]
    rests = find_rest_levels(strokes)
    if len(rests.levels) < 2:
        raise InputError(_NO_LINES)
    levels, unseen, spacing = drum_levels(strokes, rests)
    if not 2 <= len(levels) <= _MAX_LINES:
        raise InputError(_NO_LINES if len(levels) < 2 else f"There are over {_MAX_LINES} lines. Crop the sheet.")
    rests = replace(rests, levels=levels, errors=np.full(len(levels), 2.0), support=np.full(len(levels), np.inf))
    lanes = _on_the_paper(_lanes(strokes, rests, spacing), spacing)
    if len(lanes) < 2:
        raise InputError(_NO_LINES)
    lanes = [replace(lane, seen=lane.level not in unseen) for lane in lanes]
    return Layout(level, tuple(lanes), spacing, strokes, tiles)


def _coarser(pen: StrokeMap, cells: float) -> StrokeMap:
    """A very large sheet is read in larger cells, down to the thinnest lines that the network reads well."""
    scale = min(math.sqrt(cells / _PLENTY_CELLS), pen.gauge.width_cells / _THINNEST_CELLS)
    if scale < 1.1:
        return pen
    across, down = (scale * pen.cell_mm).tolist()
    return StrokeMap(pen.paper, replace(pen.gauge, cell_mm=(across, down), width_cells=pen.gauge.width_cells / scale))


def _levelled(pen: StrokeMap, box: Array, upward: bool) -> StrokeMap:
    """The strokes of the sheet after it is turned level.

    The lines keep the slope of the drum's helix, one spacing in a turn, since the waves would otherwise lean.
    """
    slopes = []
    for share in SAMPLED_PLACES:
        middle = box[0] + share * (box[1] - box[0])
        rests = find_rest_levels(pen.strokes(pen.tiles_over(middle - TILE / 2, middle + TILE / 2 - 1)))
        if len(rests.levels) > 1:
            spacing = np.median(np.diff(rests.lines if len(rests.lines) > 1 else rests.levels))
            helix = min(spacing / np.ptp(box[:, 0]), _MAX_HELIX) * (-1 if upward else 1)
            slopes.append((np.polyfit(rests.columns, rests.shifts, 1)[0] - helix) * pen.cell_mm[1] / pen.cell_mm[0])
    tilt = math.degrees(math.atan(np.median(slopes or 0)))
    return pen if abs(tilt) < _MAX_TILT_DEG else StrokeMap(pen.paper.turned(tilt), pen.gauge)


def _lanes(strokes: Array, rests: RestLevels, spacing: float) -> list[Lane]:
    """Each line's own warp, and its extent as far as its rest level shows it."""
    voted = strokes[:, REST] - rests.warp(strokes[:, X])
    errors = strokes[:, REST_ERROR]
    nearest = np.searchsorted((rests.levels[1:] + rests.levels[:-1]) / 2, voted)
    order = np.lexsort((strokes[:, X], nearest))
    firsts = np.searchsorted(nearest[order], np.arange(len(rests.levels) + 1))
    lanes = []
    for level, (first, last) in zip(rests.levels.tolist(), pairwise(firsts), strict=True):
        members = order[first:last]
        members = members[(np.abs(voted[members] - level) < 0.45 * spacing) & (errors[members] < 0.5 * spacing)]
        blind = Lane(rests, level, float(rests.columns.mean()), float(rests.columns.mean()), np.empty((0, 2)))
        if len(members) < 10:
            lanes.append(blind)
            continue
        xs = strokes[members, X]
        misses = voted[members] - level
        drift = _drift(rests.columns, xs, misses, 1 / (errors[members] + 1) ** 2)
        agrees = np.abs(misses - np.interp(xs, rests.columns, drift)) < 2 * errors[members] + 2
        inked = np.bincount((xs[agrees] // _BIN).astype(int), minlength=int(xs[-1] // _BIN) + 1) > 1
        runs = runs_of(scipy.ndimage.binary_closing(np.pad(inked, 3), np.ones(5))[3:-3])
        if not (runs := [run for run in runs if run[1] - run[0] > 7]):
            lanes.append(blind)
            continue
        runs = _without_outliers(runs)
        extent = xs[agrees & (xs >= (runs[0][0] - 1) * _BIN) & (xs < (runs[-1][1] + 1) * _BIN)][[0, -1]]
        quiet = members[agrees & (errors[members] < QUIET_CELLS) & (strokes[members, CHANCE] > 0.9)]
        left, right = extent.tolist()
        lanes.append(Lane(replace(rests, shifts=rests.shifts + drift), level, left, right, _amid(strokes[quiet])))
    return lanes


def _without_outliers(runs: list[list[int]]) -> list[list[int]]:
    """Drop the runs of ink far beyond a line's end. They may be a label that lies level with a short line."""
    lengths = np.cumsum([last - first for first, last in runs])
    for index, ((_, end), (start, _)) in enumerate(pairwise(runs)):
        before = lengths[index]
        after = lengths[-1] - lengths[index]
        if min(before, after) < 0.3 * (start - end) and start - end > 60:
            return _without_outliers(runs[: index + 1] if before > after else runs[index + 1 :])
    return runs


def _drift(columns: Array, xs: Array, misses: Array, weights: Array) -> Array:
    """A smooth line through the votes. Where they are few or vague it keeps to the sheet's own warp."""
    strips = np.clip(np.round((xs - columns[0]) / (columns[1] - columns[0])).astype(int), 0, len(columns) - 1)
    drift = np.zeros(len(columns))
    for reach in (8.0, 4.0, 3.0):
        trusted = weights / (1 + ((misses - np.interp(xs, columns, drift)) / reach) ** 2) ** 2
        sums = [np.bincount(strips, values, len(columns)) for values in (trusted * misses, trusted)]
        total, weight = scipy.ndimage.gaussian_filter1d(sums, 2, mode="constant")
        drift = total / (weight + 0.15)
    return drift


def _amid(quiet: Array) -> Array:
    """Those of a line's quiet strokes that have others close by on both sides."""
    xs = quiet[:, X]
    before, after = (np.abs(np.searchsorted(xs, xs + reach) - np.arange(len(xs))) for reach in (-24, 24))
    return quiet[np.minimum(before, after) > 6][:, [X, Y]].astype(float)


def _on_the_paper(lanes: list[Lane], spacing: float) -> list[Lane]:
    """The lanes, extended or cut to the paper's edges.

    All lines but the first and the last run from one edge of the paper to the other. A line that seems not to do so has
    large waves there, or runs on into a border. Ink above a short first line or below a short last line is a label.
    """
    if len(lanes) < 2:
        return lanes
    levels = np.array([lane.level for lane in lanes])
    ends = np.array([(lane.left, lane.right) for lane in lanes])
    if not np.ptp(ends, axis=1).any():
        return []
    long = np.ptp(ends, axis=1) > 0.6 * np.percentile(np.ptp(ends, axis=1), 75)
    if long.sum() > 4:
        fits = [scipy.stats.siegelslopes(side[long], levels[long]) for side in ends.T]
        edges = np.column_stack([fit.intercept + fit.slope * levels for fit in fits])
    else:
        edges = np.tile((ends[long, 0].min(), ends[long, 1].max()), (len(lanes), 1))
    reaches = np.abs(ends - edges) < 6
    whole = np.flatnonzero(long & (np.abs(ends - edges) < max(spacing, 30)).any(axis=1))
    first, last = whole[[0, -1]] if len(whole) else (0, len(lanes) - 1)
    usual = (np.diff(levels) < 1.6 * spacing) | (long.sum() < 3)
    begins = (np.abs(ends - edges) < max(spacing, 30)).any(axis=1) | (np.ptp(ends, axis=1) > 6 * spacing)
    begins &= np.ptp(ends, axis=1) > 0
    first -= bool(first > 0 and usual[first - 1] and begins[first - 1])
    last += bool(last < len(lanes) - 1 and usual[last] and begins[last + 1])
    common = np.where(reaches, ends, edges)
    for outer in (first, last):
        common[outer] = max(ends[outer, 0], common[outer, 0]), min(ends[outer, 1], common[outer, 1])
    return [replace(lanes[index], left=common[index, 0], right=common[index, 1]) for index in range(first, last + 1)]
