"""Finding the time marks of traced lines. The marks belong to the sheet: all its lines have one shape and one beat."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal

import numpy as np

from seismo_core.basics import Array, InputError, Point, Progress, no_progress
from seismo_core.tracing.marks.beat import Suspects, best_chain, best_period, lone_period, worth_of
from seismo_core.tracing.marks.lattice import MarkedLine, all_marks
from seismo_core.tracing.marks.neighbours import neighbours
from seismo_core.tracing.marks.removing import without_marks
from seismo_core.tracing.marks.shape import MarkShape, any_marks, in_mark, learn_shape, length_at, matches, peaks_of
from seismo_core.tracing.marks.steps import Smoothness
from seismo_core.tracing.marks.ticks import rest_rows, ticks
from seismo_core.tracing.marks.track import Track
from seismo_core.tracing.piece import Piece
from seismo_core.tracing.tracer import Tracer

Style = Literal["gap", "offset", "stylus"]
_PERIODS_MM = (4.0, 130.0)
_MIN_PERIOD_CELLS = 25.0
_ENOUGH_LINES = 6
_CONVINCING = 7.0
"""The worth of a beat that chance does not give, though many periods are tried."""
_MIN_DEPTH, _PLAIN_DEPTH, _MIN_LENGTHS = 0.15, 0.65, 8
_LINES_FOR_TICKS = 4
_CALM_OFFSET, _CALM_GAP = 1.3, 2.5
_INK_ODDS, _STEP_TRUST, _MAX_STEP_ODDS = 9.0, 0.6, 12.0


@dataclass(frozen=True)
class LineMarks:
    starts_px: tuple[Point, ...] = ()
    long_px: tuple[tuple[Point, Point], ...] = ()
    """Where each mark that is longer than the rest, as an hour's is, begins and ends."""
    taken_out: Callable[[Piece], Piece] = lambda piece: piece
    """Takes the marks out of the piece that the curve is of."""


@dataclass(frozen=True)
class FoundMarks:
    lines: tuple[LineMarks, ...]
    """For each curve."""
    style: Style
    spacing_mm: float
    length_mm: float
    warnings: tuple[str, ...]


def find_marks(
    tracer: Tracer,
    curves_px: Sequence[Array],
    *,
    stylus: bool = False,
    spacing_mm: float | None = None,
    progress: Progress = no_progress,
) -> FoundMarks:
    """A separate stylus is looked for only if asked for, as its parallax must be given with it."""
    router = tracer.router(tuple(curves_px[0][0]))
    strokes, curves = router.strokes, [router.strokes.from_px(curve) for curve in curves_px]
    others = {} if stylus or len(curves) >= _ENOUGH_LINES else neighbours(router, curves, tracer.curvature_per_mm)
    tracks, suspects = [], []
    for index, curve in enumerate([*curves, *others.values()]):
        progress(0.6 * index / (len(curves) + len(others)))
        tracks.append(Track(strokes, curve, tracer.curvature_per_mm))
        suspects += [] if stylus else [any_marks(tracks[-1])]
    limits = np.array((0.93 * spacing_mm, 1.07 * spacing_mm) if spacing_mm else _PERIODS_MM) / strokes.cell_mm[0]
    limits[0] = max(limits[0], 0 if spacing_mm else _MIN_PERIOD_CELLS)
    needed = _CONVINCING / (2.5 if spacing_mm else 1)
    found = None if stylus else _in_the_line(tracks, suspects, len(curves), list(others), limits, needed)
    if not (found or stylus) and (period := lone_period(suspects[len(curves) :])) and limits[0] < period < limits[1]:
        found = FoundMarks((LineMarks(),) * len(curves), "gap", period * float(strokes.cell_mm[0]), 0, ())
    if found := found or _beside_the_line(tracks[: len(curves)], stylus, limits, needed + 4):
        return found
    raise InputError(
        "No regular time marks were found along the curve or on the lines beside it. Trace at least three marks' worth"
        + ("" if spacing_mm else " or give the paper speed")
        + "; if a separate stylus wrote them, choose that style; or else give the marks by hand."
    )


def _beating(line: Suspects, period: float) -> Array:
    """The places of a line's marks; none if it does not bear the beat out."""
    chain, worth = best_chain(line, period)
    return line.places[chain] if worth > -0.5 else np.empty(0)


def _in_the_line(
    tracks: list[Track], suspects: list[Suspects], own: int, numbers: list[int], limits: Array, needed: float
) -> FoundMarks | None:
    """The first `own` tracks are the user's. The others lie `numbers` lines below the first."""
    period, worth = best_period(suspects, *limits)
    middles = [_beating(line, period) for line in suspects] if worth > 0.3 * needed else []
    if not sum(map(len, middles)):
        return None
    shape = learn_shape(tracks, middles, period)
    insides = [in_mark(track, shape) for track in tracks]
    scores = [matches(*pair, shape) for pair in zip(tracks, insides, strict=True)]
    usual = np.median(np.concatenate([_top_near(*trio, shape) for trio in zip(tracks, scores, middles, strict=True)]))
    suspects = [peaks_of(*pair, 0.15 * usual, 0.7 * shape.length + 2) for pair in zip(tracks, scores, strict=True)]
    starts = [_beating(line, period) for line in suspects]
    slots = sum((line.end - line.start) / period - 1 for line in suspects)
    if (
        shape.depth < _MIN_DEPTH
        or period < _MIN_LENGTHS * shape.length
        or worth_of(suspects, period) < needed * (1 if shape.depth > _PLAIN_DEPTH else 3)
        or sum(map(len, starts)) < 0.4 * slots
    ):
        return None
    steps = np.concatenate([np.diff(places) for places in starts]) / period
    period *= float(np.mean(steps / np.round(steps)))
    warnings: list[str] = []

    jumps = cache(lambda line: tracks[line].jumps(shape.offset))

    def evidence(line: int, times: Array) -> Array:
        track = tracks[line]
        log_odds = _INK_ODDS * (np.minimum(np.interp(times, track.times, scores[line]) / usual, 1.1) - 0.35)
        if shape.offset:
            gains = np.concatenate([_gains(track, part, shape) for part in np.array_split(times, len(times) // 60 + 1)])
            sharp = np.minimum(_STEP_TRUST * gains, _MAX_STEP_ODDS + _STEP_TRUST * (gains - gains.max()))
            away, back = jumps(line)
            edges = np.interp(times, track.times, away) + np.interp(times + shape.length, track.times, back)
            log_odds = np.logaddexp(log_odds - 1, sharp + 0.3 * np.maximum(log_odds, 0)) + edges
        return log_odds

    plain = _plain(tracks, suspects, starts, shape, usual)
    marks = all_marks(plain[:own], period, evidence)
    if not len(marks[0]) and numbers:
        marks[0] = _between_neighbours(tracks[0], dict(zip(numbers, starts[own:], strict=True)), period)
        warnings += ["The line's own marks do not show. They were placed from its neighbours'."] * bool(len(marks[0]))
    long = _long_spans(tracks, insides, marks + [line.plain for line in plain[own:]], shape)
    usual_long = float(np.median([end - start for spans in long for start, end in spans.values()] or 0))
    lines = [_described(*trio, usual_long, shape) for trio in zip(tracks, marks, long, strict=False)]
    across = float(tracks[0].strokes.cell_mm[0])
    style: Style = "offset" if shape.offset else "gap"
    found = FoundMarks(tuple(lines), style, period * across, shape.length * across, tuple(warnings))
    return _from_the_first(found, tracks[0], period)


def _gains(track: Track, starts: Array, shape: MarkShape) -> Array:
    smoothness = Smoothness(track.times, track.rows, starts[0], starts[-1] + shape.length)
    return smoothness.gains(starts, shape.length, shape.offset)


def _top_near(track: Track, scores: Array, middles: Array, shape: MarkShape) -> Array:
    shifts = np.linspace(-shape.length - 2, 2, 15)
    return np.interp(middles[:, None] + shifts, track.times, scores).max(axis=1)


def _plain(tracks: list[Track], lines: list[Suspects], starts: list[Array], shape: MarkShape, usual: float) -> list[MarkedLine]:
    """The strong marks on parts that are calm, or no less so than most. Within large waves a mark's ink misleads."""
    strong, slopes = [], []
    for track, line, places in zip(tracks, lines, starts, strict=True):
        strong.append(places[np.interp(places, line.places, line.scores) > 0.55 * usual] if len(places) else places)
        slopes.append(np.array([track.steepness(place, place + shape.length) for place in strong[-1].tolist()]))
    calm = max(_CALM_OFFSET if shape.offset else _CALM_GAP, 2 * np.median(np.concatenate([[0], *slopes])))
    return [MarkedLine(line.start, line.end, places[own < calm]) for line, places, own in zip(lines, strong, slopes, strict=True)]


def _between_neighbours(track: Track, starts: dict[int, Array], period: float) -> Array:
    """From line to line the marks move by one step. That holds to a second or so only if the drum ran evenly."""
    middle = float(track.times.mean())
    nearest = {number: places[np.abs(places - middle).argmin()] for number, places in starts.items() if len(places)}
    if len(nearest) < 3:
        return np.empty(0)
    numbers, phases = np.array(list(nearest)), np.exp(2j * np.pi * np.array(list(nearest.values())) / period)
    fits = np.exp(-1j * np.outer(np.linspace(-np.pi, np.pi, 1441), numbers)) @ phases / len(phases)
    if abs(best := fits[np.abs(fits).argmax()]) < 0.99:
        return np.empty(0)
    first = track.times[0] + (np.angle(best) / (2 * np.pi) * period - track.times[0]) % period
    return np.arange(first, track.times[-1], period)


def _pixels(track: Track, times: Array) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in np.round(track.strokes.to_px(track.place(times)), 2).tolist())


def _long_spans(
    tracks: list[Track], insides: list[Array], marks: list[Array], shape: MarkShape
) -> list[dict[float, tuple[float, float]]]:
    """For each line: when each plainly long mark on a calm part begins and ends, by the place where it was found."""
    spans = [
        {place: length_at(track, inside, place, shape) for place in places.tolist()}
        for track, inside, places in zip(tracks, insides, marks, strict=True)
    ]
    lengths = np.array([end - start for line in spans for start, end in line.values()] or [shape.length])
    usual = float(np.median(lengths))
    longest = max(1.45 * usual + 0.3, usual + 6 * np.median(np.abs(lengths - usual)))
    return [
        {
            place: (start - 0.06 * track.strokes.gauge.width_cells, end)
            for place, (start, end) in line.items()
            if end - start > longest
            and np.interp(np.linspace(start, end, 9), track.times, inside).mean() > 0.45
            and track.steepness(start, end) < _CALM_OFFSET
        }
        for track, inside, line in zip(tracks, insides, spans, strict=True)
    ]


def _described(
    track: Track, places: Array, long: dict[float, tuple[float, float]], usual_long: float, shape: MarkShape
) -> LineMarks:
    """`usual_long` is the length of the sheet's long marks, or 0."""
    spans = []
    for place in places.tolist():
        end = place + shape.length
        if place not in long and usual_long and shape.offset and track.steepness(place, end) > 0.5:
            smoothness, at = Smoothness(track.times, track.rows, place, place + usual_long), np.array([place])
            short, longer = (smoothness.gains(at, length, shape.offset)[0] for length in (shape.length, usual_long))
            end = place + usual_long if longer > max(short, 0) + 6 else end
        spans.append(long.get(place, (place, end)))
    ends = [_pixels(track, np.array(span)) for span in spans]
    return LineMarks(
        tuple(first for first, _ in ends),
        tuple((first, last) for (first, last), span in zip(ends, spans, strict=True) if np.ptp(span) > 1.01 * shape.length),
        partial(without_marks, track=track, spans=spans, offset=shape.offset),
    )


def _from_the_first(found: FoundMarks, track: Track, period: float) -> FoundMarks:
    """The user gives the time of the curve's first mark, so that one must not go missing."""
    first, warnings = found.lines[0], list(found.warnings)
    if not first.starts_px:
        return found
    shown = track.strokes.from_px(np.array(first.starts_px[0]))
    before = ((shown[0] if found.style == "stylus" else track.time_of(shown)) - track.times[0]) / period
    if before > 1:
        hidden = track.times[0] + (before - int(before)) * period
        first = replace(first, starts_px=(*_pixels(track, np.array([hidden])), *first.starts_px))
        warnings.append(f"The first mark does not show. It was put {int(before)} before the first that does.")
    if before > 0.5 and abs(before - round(before)) < 0.04:
        warnings.append("A mark falls at the very start of the curve. Check which one was taken as the first.")
    return replace(found, lines=(first, *found.lines[1:]), warnings=tuple(warnings))


def _beside_the_line(tracks: list[Track], stylus: bool, limits: Array, needed: float) -> FoundMarks | None:
    """Of the rows that beat well, the nearest is ours."""
    tried = [ticks(track, stylus) for track in tracks[:: len(tracks) // _LINES_FOR_TICKS + 1]]
    beats = {row: best_period([rows[row] for rows in tried], *limits) for row in tried[0]}
    best = max((worth for _, worth in beats.values()), default=0)
    if best < needed:
        return None
    nearest = min((row for row, (_, worth) in beats.items() if worth > 0.6 * best), key=abs)
    row = max((row for row in beats if abs(row - nearest) <= 2), key=lambda row: beats[row][1])
    period, lines = beats[row][0], []
    for track in tracks:
        columns = _beating(ticks(track, stylus)[row], period)
        places = track.strokes.to_px(np.column_stack([columns, rest_rows(track, columns) + row]))
        lines.append(LineMarks(tuple(map(tuple, np.round(places, 2).tolist())) if stylus else _pixels(track, columns)))
    if sum(len(line.starts_px) for line in lines) < 0.6 * sum(np.ptp(track.times) / period - 1 for track in tracks):
        return None
    found = FoundMarks(tuple(lines), "stylus" if stylus else "offset", period * tracks[0].strokes.cell_mm[0], 0, ())
    return _from_the_first(found, tracks[0], period)
