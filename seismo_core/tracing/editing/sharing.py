"""Each piece of ink belongs to one line, so an edit of one line may concern others."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy

from seismo_core.basics import Array, Point
from seismo_core.tracing.context import Context
from seismo_core.tracing.editing.editor import Editor
from seismo_core.tracing.piece import Piece, Stretch, evenly, nearest_on, runs_of

_SHARED_CELLS = 24
"""Two lines may run together for this long without either being wrong."""


def shares_ink(curve: Array, others: Sequence[Array]) -> Array:
    """For points two cells apart along a curve: whether it runs along another there, for longer than by chance."""
    points, found = evenly(curve, 2), []
    for other in others:
        near = (other[:, 1] > curve[:, 1].min() - 12) & (other[:, 1] < curve[:, 1].max() + 12)
        found += [evenly(other[max(first - 1, 0) : last + 1], 1) for first, last in runs_of(near) if len(other) > 1]
    shared = np.zeros(len(points), bool)
    if found:
        tree = scipy.spatial.KDTree(np.vstack(found), balanced_tree=False, compact_nodes=False)
        for first, last in runs_of(tree.query(points, distance_upper_bound=0.8)[0] < 0.8):
            shared[first:last] = 2 * (last - first) > _SHARED_CELLS
    return shared


class Neighbours:
    """The curves of a record's stretches as arrays. They are kept, since a sheet has thousands and few change."""

    def __init__(self) -> None:
        self._kept: dict[int, tuple[Stretch, Array, tuple[Array, ...]]] = {}

    def _parts(self, pieces: Sequence[Piece], line: int) -> list[tuple[Stretch, Array, tuple[Array, ...]]]:
        """For each stretch of the other lines: its box, and its parts that are neither missing nor flagged."""
        others = (one for index, piece in enumerate(pieces) if index != line for one in piece.stretches)
        kept = {id(one): self._kept.get(id(one)) or _measured(one) for one in others if one.kind != "missing"}
        self._kept = kept
        return list(kept.values())

    def context(self, pieces: Sequence[Piece], line: int, without: Sequence[Stretch] = ()) -> Context:
        left_out = set(map(id, without))
        found = [
            (box, part) for one, box, parts in self._parts(pieces, line) if id(one) not in left_out for part in parts
        ]
        return Context(
            pieces[line].clicks, tuple(part for _, part in found), neighbour_boxes=np.array([box for box, _ in found])
        )

    def passing(self, pieces: Sequence[Piece], line: int, point: Point, reach_px: float) -> list[Stretch]:
        """The traced stretches of other lines that pass a point."""
        near = (
            one for one, box, _ in self._parts(pieces, line) if np.abs(np.clip(point, *box) - point).max() < reach_px
        )
        return [one for one in near if one.kind == "ink" and nearest_on(np.array(one.points), point)[0] < reach_px]


def _line_width_mm(pieces: Sequence[Piece]) -> float | None:
    """None if no ink was followed. Format 1 did not keep the width."""
    return next((one.line_width_mm or 0.3 for piece in pieces for one in piece.stretches if one.kind == "ink"), None)


def _measured(stretch: Stretch) -> tuple[Stretch, Array, tuple[Array, ...]]:
    points = np.array(stretch.points)
    settled = np.ones(len(points), bool)
    for flag in stretch.flags:
        settled[flag.first + 1 : flag.last] = False
    parts = tuple(points[first:last] for first, last in runs_of(settled) if last - first > 1)
    return stretch, np.array([points.min(axis=0), points.max(axis=0)]), parts


def _beside(points: Array, piece: Piece, to_cells: Callable[[Array], Array]) -> list[Array]:
    """The parts of a curve that a piece does not pass."""
    if not piece.stretches:
        return []
    tree = scipy.spatial.KDTree(evenly(to_cells(piece.curve().points_px), 1), balanced_tree=False)
    away = tree.query(to_cells(points), distance_upper_bound=3)[0] > 3
    return [points[first:last] for first, last in runs_of(away) if last - first > 1]


def edited(
    editor: Editor, neighbours: Neighbours, pieces: Sequence[Piece], line: int, edit: Callable[[Editor, Piece], Piece],
    click: Point | None,
) -> list[Piece]:  # fmt: skip
    """All lines after an edit of one. A click takes its ink from any line that had it, which is then traced again."""
    pieces, before, claimed = list(pieces), pieces[line], []
    if click and len(pieces) > 1 and (width_mm := _line_width_mm(pieces)):
        claimed = neighbours.passing(pieces, line, click, 2 * width_mm / editor.tracer.frame.pixel_mm)
    pieces[line] = edit(replace(editor, context=neighbours.context(pieces, line, claimed)), before)
    new = [
        one for one in pieces[line].stretches if one.kind == "ink" and not any(one is old for old in before.stretches)
    ]
    if not (new and claimed):
        return pieces
    to_cells = editor.tracer.router(pieces[line].clicks[0]).strokes.from_px
    curves = [to_cells(np.array(stretch.points)) for stretch in new]
    gained = tuple(part for one in new for part in _beside(np.array(one.points), before, to_cells))
    for other, piece in enumerate(pieces):
        for index, stretch in enumerate(piece.stretches):
            if any(stretch is one for one in claimed) and shares_ink(to_cells(np.array(stretch.points)), curves).any():
                again = replace(editor, context=replace(neighbours.context(pieces, other), rejected=gained))
                pieces[other] = again.restyle(pieces[other], index, "ink")
    return pieces
