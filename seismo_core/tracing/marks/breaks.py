"""Marks that break the trace: the pen lifts, or is pushed aside."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.notices import Notice
from seismo_core.tracing.marks.beat import Suspects, beating, best_period, worth_of
from seismo_core.tracing.marks.evidence import CALM_GAP, CALM_OFFSET, Evidence
from seismo_core.tracing.marks.found import FoundMarks, Style, from_the_first
from seismo_core.tracing.marks.hours import described, long_spans, on_the_hour
from seismo_core.tracing.marks.lattice import MarkedLine, all_marks
from seismo_core.tracing.marks.neighbours import between_neighbours
from seismo_core.tracing.marks.shape import learn_shape
from seismo_core.tracing.marks.track import Track

_BEAT_ODDS = 2.5
"""These log-odds are added at a position that the regular spacing on its own line has already selected."""
_MIN_DEPTH, _PLAIN_DEPTH, _MIN_LENGTHS = 0.15, 0.65, 8


def in_the_line(
    tracks: list[Track], suspects: list[Suspects], numbers: list[int], limits: Array, needed: float
) -> FoundMarks | None:
    """Find the marks that break the trace, or return None.

    The first tracks are the user's lines. The last are their neighbours, which lie `numbers` lines below the first
    track. `limits` are the shortest and the longest period, and `needed` is the score that the period must reach.
    """
    period, worth = best_period(suspects, *limits)
    middles = [beating(line, period) for line in suspects] if worth > 0.3 * needed else []
    if not sum(map(len, middles)):
        return None
    shape = learn_shape(tracks, middles, period)
    if shape.depth < _MIN_DEPTH or period < _MIN_LENGTHS * shape.length:
        return None
    lines = [Evidence(track, shape) for track in tracks]
    usual = float(np.median(np.concatenate([line.best_scores(at) for line, at in zip(lines, middles, strict=True)])))
    suspects = [line.suspects(usual) for line in lines]
    starts = [beating(line, period) for line in suspects]
    slots = sum((line.end - line.start) / period - 1 for line in suspects)
    steps = np.concatenate([np.diff(places) for places in starts]) / period
    needed *= 1 if shape.depth > _PLAIN_DEPTH else 3
    if not len(steps) or worth_of(suspects, period) < needed or sum(map(len, starts)) < 0.4 * slots:
        return None
    if shape.depth < _PLAIN_DEPTH and 0 < abs(shape.offset) < tracks[0].strokes.gauge.width_cells:
        return None  # the line only wavers, as where it crosses a ruling
    return _completed(lines, starts, numbers, period * float(np.mean(steps / np.round(steps))), usual)


def _completed(
    lines: list[Evidence], starts: list[Array], numbers: list[int], period: float, usual: float
) -> FoundMarks:
    unnumbered = len(lines) - len(numbers)
    shape = lines[0].shape
    tracks = [line.track for line in lines]
    plain = _plain(lines, starts, usual)
    warnings = []

    def log_odds(line: int, times: Array) -> Array:
        on_the_beat = np.abs(times[:, None] - starts[line]).min(axis=1, initial=np.inf) < 1.3
        return lines[line].log_odds(times, usual) + _BEAT_ODDS * on_the_beat

    marks = all_marks(plain[:unnumbered], period, log_odds)
    if not len(marks[0]) and numbers:
        marks[0] = between_neighbours(tracks[0], dict(zip(numbers, starts[unnumbered:], strict=True)), period)
        if len(marks[0]):
            text = "The line's own marks do not show. They were placed from its neighbours', and may be seconds off."
            warnings.append(Notice("marks-from-neighbours", text, setting="timing"))
    long = long_spans(
        tracks, [line.inside for line in lines], marks + [line.plain for line in plain[unnumbered:]], shape
    )
    long = on_the_hour(tracks, marks, long, shape, period)
    found = tuple(described(tracks[line], marks[line], long[line], shape) for line in range(unnumbered))
    cell_mm = float(tracks[0].strokes.cell_mm[0])
    style: Style = "offset" if shape.offset else "gap"
    return from_the_first(
        FoundMarks(found, style, period * cell_mm, shape.length * cell_mm, tuple(warnings)), tracks[0], period
    )


def _plain(lines: list[Evidence], starts: list[Array], usual: float) -> list[MarkedLine]:
    """The strong marks on parts that are calm, or about as calm as most.

    Within large waves a mark's ink is misleading.
    """
    strong = [places[line.score(places) > 0.55 * usual] for line, places in zip(lines, starts, strict=True)]
    slopes = [line.slopes(places) for line, places in zip(lines, strong, strict=True)]
    calm = max(CALM_OFFSET if lines[0].shape.offset else CALM_GAP, 2 * np.median(np.concatenate([[0], *slopes])))
    return [
        MarkedLine(line.track.times[0], line.track.times[-1], places[line_slopes < calm])
        for line, places, line_slopes in zip(lines, strong, slopes, strict=True)
    ]
