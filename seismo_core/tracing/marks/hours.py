"""Where each mark ends: an hour's is longer than the rest."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.marks.evidence import CALM_OFFSET
from seismo_core.tracing.marks.found import LineMarks
from seismo_core.tracing.marks.removing import Removal
from seismo_core.tracing.marks.shape import MarkShape, length_at
from seismo_core.tracing.marks.steps import Smoothness
from seismo_core.tracing.marks.track import Track


def long_spans(
    tracks: list[Track], insides: list[Array], marks: list[Array], shape: MarkShape
) -> list[dict[float, tuple[float, float]]]:
    """For each line: when each plainly long mark on a calm part begins and ends, by the place where it was found."""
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
    return long if sum(map(len, long)) > len(lengths) / 300 else [{} for _ in long]  # or they are blemishes


def described(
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
    ends = [track.pixels(np.array(span)) for span in spans]
    return LineMarks(
        tuple(first for first, _ in ends),
        tuple(
            (first, last) for (first, last), span in zip(ends, spans, strict=True) if np.ptp(span) > 1.01 * shape.length
        ),
        Removal(track, spans, shape.offset),
    )
