"""Where each mark ends. An hour mark is longer than the others."""

from itertools import compress

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.marks.evidence import CALM_OFFSET
from seismo_core.tracing.marks.found import LineMarks
from seismo_core.tracing.marks.removing import Removal
from seismo_core.tracing.marks.shape import MarkShape, length_at
from seismo_core.tracing.marks.steps import Smoothness
from seismo_core.tracing.marks.track import Track

Spans = dict[float, tuple[float, float]]
"""When each long mark of a line begins and ends, by the place where it was found."""
_HALF_HOUR, _PLAINLY_LONGER = 30, 3.0


def long_spans(tracks: list[Track], insides: list[Array], marks: list[Array], shape: MarkShape) -> list[Spans]:
    """The marks on calm parts that are clearly longer than the others."""
    spans = [
        {place: length_at(track, inside, place, shape) for place in places.tolist()}
        for track, inside, places in zip(tracks, insides, marks, strict=True)
    ]
    lengths = np.array([end - start for line in spans for start, end in line.values()] or [shape.length])
    usual = float(np.median(lengths))
    hourly = float(np.median(np.sort(lengths)[-(len(lengths) // 60 + 1) :]))
    longest = max(1.45 * usual + 0.3, usual + 6 * np.median(np.abs(lengths - usual)), min(0.65 * hourly, 2 * usual))
    long = [
        {
            place: (start - 0.06 * track.strokes.gauge.width_cells, end)
            for place, (start, end) in line.items()
            if end - start > longest
            and np.interp(np.linspace(start, end, 9), track.times, inside).mean() > 0.45
            and track.steepness(start, end) < CALM_OFFSET
        }
        for track, inside, line in zip(tracks, insides, spans, strict=True)
    ]
    # So few long marks would be blemishes.
    return long if sum(map(len, long)) > len(lengths) / 300 else [{} for _ in long]


def on_the_hour(
    tracks: list[Track], marks: list[Array], long: list[Spans], shape: MarkShape, period: float
) -> list[Spans]:
    """Check the long marks of successive lines against the half hours.

    If most long marks are whole half hours apart, the others are blemishes, and are dropped. A mark within large waves
    that falls on such a half hour counts as long if a long step fits the curve there.
    """
    every = [(line, place) for line, places in enumerate(marks) for place in places.tolist()]
    plain = np.array([place in long[line] for line, place in every], bool)
    if plain.sum() < 2:
        return long
    lines, places = np.array(every).T
    width = np.median([track.times[-1] for track in tracks[: len(marks)]]) - min(track.times[0] for track in tracks)
    steps = np.diff(places + lines * width) / period
    joins = np.diff(lines)
    steps -= joins * np.angle(np.exp(2j * np.pi * steps[joins == 1]).sum()) / (2 * np.pi)
    beats = np.r_[0, np.cumsum(np.round(steps))]
    # Try several numbers of intervals lost at each join.
    phases = [(beats + lost * lines) % _HALF_HOUR for lost in (0, 1, -1, 2, -2)]
    due = max(
        (phase == value for phase in phases for value in np.unique(phase[plain])), key=lambda due: due[plain].sum()
    )
    if due[plain].sum() < max(2, 0.4 * plain.sum()):
        return long
    length = float(np.median([np.ptp(long[line][place]) for line, place in compress(every, due & plain)]))
    counted: list[Spans] = [{} for _ in marks]
    for line, place in compress(every, due):
        if place in long[line]:
            counted[line][place] = long[line][place]
        elif shape.offset and _steps_for_longer(tracks[line], place, length, shape):
            counted[line][place] = place, place + length
    return counted


def _steps_for_longer(track: Track, place: float, length: float, shape: MarkShape) -> bool:
    smoothness = Smoothness(track.times, track.rows, place, place + length)
    at = np.array([place])
    short, longer = (smoothness.gains(at, size, shape.offset)[0] for size in (shape.length, length))
    return bool(longer > max(short, 0) + _PLAINLY_LONGER)


def described(track: Track, places: Array, long: Spans, shape: MarkShape) -> LineMarks:
    spans = {place: long.get(place, (place, place + shape.length)) for place in places.tolist()}
    ends = {place: track.pixels(np.array(span)) for place, span in spans.items()}
    return LineMarks(
        tuple(first for first, _ in ends.values()),
        tuple((first, last) for place, (first, last) in ends.items() if place in long),
        Removal(track, list(spans.values()), shape.offset),
    )
