"""Edits that move a part of a curve from one line of a record to another. Marks and picks go with their ink."""

from collections.abc import Callable

import numpy as np
import scipy

from seismo_core.basics import InputError, Point
from seismo_core.notices import Notice
from seismo_core.scan import Frame
from seismo_core.study.document.parts import Line, Record
from seismo_core.tracing.editing.by_hand import backwards, linked, split, split_at
from seismo_core.tracing.piece import Piece, evenly, lengths_along, nearest_on, position_on

_STEP_PX, _SHORTEST_PX = 0.25, 3.0
_SAME_START_MM = 0.2
_OVERLAP_MM = 2.0
"""Two curves that are joined may overlap by this much along the paper, as a steep stroke does on a pen's arc."""


def lines_near(record: Record, point: Point, reach_px: float) -> list[int]:
    """The lines that pass within reach of a point, the nearest first."""
    distances = {
        index: nearest_on(line.piece.curve().points_px, point)[0]
        for index, line in enumerate(record.lines)
        if line.piece.stretches
    }
    return sorted((index for index, distance in distances.items() if distance <= reach_px), key=distances.__getitem__)


def exchanged(record: Record, point: Point, frame: Frame, reach_px: float) -> tuple[Record, list[int]]:
    """Swap the continuations of the two lines that meet near a point. Those two lines are returned too."""
    pair = lines_near(record, point, reach_px)[:2]
    if len(pair) < 2:
        raise InputError("Two lines of this record must meet here. Trace both, then click where they cross or touch.")
    curves = [record.lines[index].piece.curve().points_px for index in pair]
    ours, theirs = (
        samples[np.hypot(*(samples - point).T) <= reach_px + 1]
        for samples in (evenly(curve, _STEP_PX) for curve in curves)
    )
    apart, nearest = scipy.spatial.KDTree(theirs).query(ours)
    best = int(np.argmin(np.maximum(apart, _STEP_PX) + 0.05 * np.hypot(*(ours - point).T)))
    (head, tail), (other_head, other_tail) = (
        split(record.lines[index].piece, position_on(curve, place))
        for index, curve, place in zip(pair, curves, (ours[best], theirs[nearest[best]]), strict=True)
    )
    pieces = {pair[0]: _spliced(head, other_tail), pair[1]: _spliced(other_head, tail)}
    return _moved(record, pieces, {pair[0]: pair[1], pair[1]: pair[0]}, _after(head.clicks[-1], frame)), sorted(pair)


def cut_in_two(record: Record, index: int, point: Point, frame: Frame) -> Record:
    """The part after the point becomes the next line."""
    head, tail = split_at(record.lines[index].piece, point)
    if min(lengths_along(part.curve().points_px)[-1] for part in (head, tail)) < _SHORTEST_PX:
        raise InputError("This is an end of the curve, so there is nothing to cut off.")
    old = record.lines[index]
    new = Line(rest_line_px=old.rest_line_px, helix_slope=old.helix_slope)
    picks = {phase: pick.changed(line=pick.line + (pick.line > index)) for phase, pick in record.picks.items()}
    record = record.changed(lines=(*record.lines[: index + 1], new, *record.lines[index + 1 :]), picks=picks)
    return _moved(record, {index: head, index + 1: tail}, {index: index + 1}, _after(head.clicks[-1], frame))


def joined_lines(record: Record, index: int, other: int, frame: Frame) -> Record:
    """The curve of line `other` becomes a part of line `index`. A gap between them is missing."""
    first, second = sorted(
        (_rightward(record.lines[number].piece, frame) for number in (index, other)),
        key=lambda piece: frame.to_mm(piece.clicks[0])[0],
    )
    overlap_mm = float(frame.to_mm(first.clicks[-1])[0] - frame.to_mm(second.clicks[0])[0])
    if overlap_mm > _OVERLAP_MM:
        raise InputError(
            f"Lines {index + 1} and {other + 1} overlap in time by {overlap_mm:.0f} mm. Erase that part of one of "
            "them, and then join them."
        )
    pieces = {index: linked(first, second, "missing"), other: Piece()}
    return _moved(record, pieces, {other: index}, lambda _: True).without_line(other)


def moved_start(before: Record, after: Record, frame: Frame) -> list[Notice]:
    """The warning for an edit that moves the curve's first point, if the record is timed by that point."""
    points = [record.lines[0].piece.clicks[:1] for record in (before, after)]
    if after.timing.start is None or after.timing.first_mark or not all(points):
        return []
    moved_mm = float(frame.to_mm(points[1])[0, 0] - frame.to_mm(points[0])[0, 0])
    text = (
        f"The curve now begins {abs(moved_mm):.1f} mm further {'right' if moved_mm > 0 else 'left'}. The time that you "
        "gave for its start no longer fits, so correct it."
    )
    return [Notice("start-moved", text, "serious", "timing")] if abs(moved_mm) > _SAME_START_MM else []


def _rightward(piece: Piece, frame: Frame) -> Piece:
    first, last = frame.to_mm([piece.clicks[0], piece.clicks[-1]])[:, 0]
    return backwards(piece) if last < first else piece


def _spliced(head: Piece, tail: Piece) -> Piece:
    """Curves that cross share a click. Those that only come close are linked by a straight stretch."""
    if tail.stretches and np.hypot(*np.subtract(head.clicks[-1], tail.clicks[0])) <= 2 * _STEP_PX:
        first = tail.stretches[0].changed(points=(head.clicks[-1], *tail.stretches[0].points[1:]))
        tail = Piece(clicks=(head.clicks[-1], *tail.clicks[1:]), stretches=(first, *tail.stretches[1:]))
    return linked(head, tail)


def _after(place: Point, frame: Frame) -> Callable[[Point], bool]:
    return lambda point: bool(frame.to_mm(point)[0] > frame.to_mm(place)[0])


def _moved(record: Record, pieces: dict[int, Piece], to: dict[int, int], moves: Callable[[Point], bool]) -> Record:
    """Give lines new pieces, and move their marks and picks.

    A mark or a pick at a point for which `moves` is true goes from line n to line `to[n]`.
    """

    def owner(line: int, point: Point | None) -> int:
        return to.get(line, line) if point and moves(point) else line

    old = {index: record.lines[index] for index in pieces}
    for index, piece in pieces.items():
        record = record.with_line(
            index,
            piece=piece,
            marks_px=[mark for at, line in old.items() for mark in line.marks_px if owner(at, mark) == index],
            slips_px=[slip for at, line in old.items() for slip in line.slips_px if owner(at, slip) == index],
            hour_marks_px=[
                mark for at, line in old.items() for mark in line.hour_marks_px if owner(at, mark[0]) == index
            ],
        )
    picks = {phase: pick.changed(line=owner(pick.line, pick.point_px)) for phase, pick in record.picks.items()}
    return record.changed(picks=picks)
