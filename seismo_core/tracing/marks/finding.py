"""Finding the time marks of traced lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Point, Progress, no_progress
from seismo_core.tracing.ink.band import Band
from seismo_core.tracing.ink.widths import measure_ink
from seismo_core.tracing.marks import suspects
from seismo_core.tracing.marks.beat import best_chain, best_period, smoothest
from seismo_core.tracing.marks.shape import MarkShape
from seismo_core.tracing.marks.suspects import Suspect
from seismo_core.tracing.tracer import Tracer

Style = Literal["gap", "offset", "stylus"]
_PERIODS_MM = (4.0, 130.0)
_BESIDE_MM = 4.0


@dataclass(frozen=True)
class FoundMarks:
    points_px: tuple[tuple[Point, ...], ...]
    """For each curve, where its marks begin."""
    long_px: tuple[Point, ...]
    """Those that are longer than the rest, as hour marks are."""
    style: Style
    spacing_mm: float
    length_mm: float
    offset_mm: float
    """How far up the curves are still pushed at the marks; 0 if their fragments are put back."""
    warnings: tuple[str, ...]


def find_marks(
    tracer: Tracer,
    curves_px: Sequence[Array],
    *,
    stylus: bool = False,
    spacing_mm: float | None = None,
    progress: Progress = no_progress,
) -> FoundMarks:
    """The marks' shape is learnt from the sheet's quiet lines, and their beat from the curves together.

    Marks too small to have a shape are looked for as nicks in the line and specks beside it.

    A separate stylus is looked for only if asked for, as its parallax must be given with it.
    """
    curves = [tracer.frame.to_mm(curve) for curve in curves_px]
    bands, shape, slope = _bands(tracer, curves)
    cell = bands[0].ink.cell_mm
    limits = np.array((0.93 * spacing_mm, 1.07 * spacing_mm) if spacing_mm else _PERIODS_MM) / cell
    lengths = [np.ptp(curve[:, 0]) / cell for curve in curves]
    ways = ("stylus",) if stylus else ("shape", "specks")[shape is None :]
    beats = []
    middles = (curve[len(curve) * share // 4] for curve in curves for share in (2, 1, 3))
    for way in ways if any(measure_ink(tracer.paper, place).stands_out for place in middles) else ():
        found = []
        for index, (band, curve) in enumerate(zip(bands, curves, strict=True)):
            progress(index / len(curves))
            found.append(_suspects(way, band, curve, shape, slope))
        if beat := _on_the_beat(found, lengths, limits, spacing_mm and spacing_mm / cell):
            beats.append((sum(map(len, beat[2])), way, *beat))
            if beats[-1][0] >= 4 * len(curves):  # fewer may be the hour marks alone, among minutes that are only nicks
                break
    if not beats:
        raise InputError(
            "No regular time marks were found along the curve. Trace at least three marks' worth"
            + " or give the paper speed" * (not spacing_mm)
            + "; if a separate stylus wrote them, choose that style; or else give the marks by hand."
        )
    _, way, row, period, chains = max(beats, key=lambda beat: beat[0])
    warnings = []
    if chains[0]:  # the user gives the time of the curve's first mark, so that one must not go missing
        before = (chains[0][0].column - bands[0].to_cells(curves[0][:1])[0, 0]) / period
        if before > 1:
            chains[0].insert(0, Suspect(chains[0][0].column - int(before) * period, 0.0))
            warnings.append(
                f"The first mark does not show. It was put {int(before)} interval(s) before the first that does."
            )
        if before > 0.5 and abs(before - round(before)) < 0.04:
            warnings.append("A mark falls at the very start of the curve. Check which one was taken as the first.")
    points, long = [], []
    for band, curve, chain in zip(bands, curves, chains, strict=True):
        cells, columns = band.to_cells(curve), np.array([one.column for one in chain])
        ahead = np.array([2.0 * one.on_curve for one in chain])  # a square step has not yet risen there
        rows = np.interp(columns - ahead, np.maximum.accumulate(cells[:, 0]), cells[:, 1])
        rows = _rest_rows(cells, columns, slope) + row if stylus else rows
        places = np.round(tracer.frame.to_px(band.to_mm(np.column_stack([columns, rows]))), 2).tolist()
        points.append(tuple((x, y) for x, y in places))
        long += [(x, y) for (x, y), one in zip(places, chain, strict=True) if one.long]
    if way != "shape" or shape is None:  # such marks are too short to leave anything to mend
        plain: Style = "stylus" if stylus else "offset" if row else "gap"
        return FoundMarks(tuple(points), tuple(long), plain, period * cell, 0.0, 0.0, tuple(warnings))
    on_curve = np.mean([one.on_curve for chain in chains for one in chain]) > 0.5
    style: Style = "offset" if shape.offset_mm else "gap"
    return FoundMarks(
        tuple(points),
        tuple(long),
        style,
        period * cell,
        shape.length_mm,
        -shape.offset_mm if on_curve else 0.0,
        tuple(warnings),
    )


def _bands(tracer: Tracer, curves: list[Array]) -> tuple[list[Band], MarkShape | None, float]:
    """The longest curve's surroundings speak for all. Each curve's arc is centred on its own level."""
    longest = max(curves, key=lambda curve: np.ptp(curve[:, 0]))
    seen = tracer.look_along(longest)
    shifts = [(0, np.median(curve[:, 1]) - np.median(longest[:, 1])) for curve in curves]
    return (
        [Band(tracer.paper, seen.band.ink, seen.band.row_starts_mm + shift) for shift in shifts],
        seen.mark,
        seen.slope or 0.0,
    )


def _rest_rows(cells: Array, columns: Array, slope: float) -> Array:
    """A line at the sheet's slope, through the median of the curve's first fifth: a later slip spares the stylus."""
    along = np.linspace(cells[0, 0], 0.8 * cells[0, 0] + 0.2 * cells[-1, 0], 200)
    rows = np.interp(along, np.maximum.accumulate(cells[:, 0]), cells[:, 1])
    return np.median(rows - slope * along) + slope * columns


def _suspects(way: str, band: Band, curve: Array, shape: MarkShape | None, slope: float) -> dict[int, list[Suspect]]:
    """By the row in which they lie, counted from the curve or, for a stylus, from the rest line."""
    if way == "shape" and shape:
        return {0: (suspects.fragments if shape.offset_mm else suspects.gaps)(band, curve, shape)}
    cells = band.to_cells(curve)
    columns = np.arange(int(cells[0, 0]), int(cells[-1, 0]) + 2)
    reach = max(round(_BESIDE_MM / band.ink.cell_mm), 6)
    if way == "stylus":
        return suspects.ticks(band, cells, columns, _rest_rows(cells, columns, slope), reach)
    rows = np.interp(columns, np.maximum.accumulate(cells[:, 0]), cells[:, 1])
    # Beside a swinging curve the ink changes with each wave, and waves can keep a beat too.
    calm = scipy.ndimage.maximum_filter1d(rows, 21) - scipy.ndimage.minimum_filter1d(rows, 21) < 6
    found = {0: suspects.nicks(band, columns, rows), **suspects.ticks(band, cells, columns, rows, reach)}
    return {
        row: [one for one in line if calm[min(int(one.column - columns[0]), len(calm) - 1)]]
        for row, line in found.items()
    }


def _on_the_beat(
    found: list[dict[int, list[Suspect]]], lengths: list[float], limits: Array, given: float | None
) -> tuple[int, float, list[list[Suspect]]] | None:
    """The row that beats, its period, and each curve's marks there. Of rows that beat well the nearest is ours."""
    options = []
    for row in found[0]:
        ordered = [sorted(rows[row], key=lambda one: one.column) for rows in found]
        lines = [(np.array([one.column for one in line]), np.array([one.score for one in line])) for line in ordered]
        if not (period := best_period(lines, *limits) or given):
            continue
        marks, total = [], 0.0
        for line, (places, scores), length in zip(ordered, lines, lengths, strict=True):
            chain, worth = best_chain(places, scores, period)
            # Among enough suspects any beat can be found, so most beats must have a mark, and many suspects a beat.
            real = len(chain) >= max(0.4 * (length / period - 1), 1) and worth >= max(
                0.35 * len(chain), 0.2 * scores.sum()
            )
            marks.append([line[index] for index in smoothest(places, scores, chain, period)] if real else [])
            total += worth * real
        count = sum(map(len, marks))
        # Where many rows are tried, one of them beats by chance more easily.
        least, share = (3, 0.4) if len(found[0]) == 1 else (5, 0.65)
        if count >= max(least - 2 * bool(given), share * (sum(lengths) / period - len(lengths) / 2)):
            options.append((total, row, period, marks))
    if not options:
        return None
    most = max(option[0] for option in options)
    nearest = min((option for option in options if option[0] > 0.6 * most), key=lambda option: abs(option[1]))
    return max((option for option in options if abs(option[1] - nearest[1]) <= 2), key=lambda option: option[0])[1:]
