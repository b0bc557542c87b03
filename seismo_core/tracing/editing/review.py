"""The doubtful parts of traced pieces, as a queue to go through."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array
from seismo_core.scan import Frame
from seismo_core.tracing.piece import Piece


class Doubt(NamedTuple):
    """They sort in the pen's order."""

    line: int
    stretch: int
    first: int
    last: int

    def points(self, pieces: Sequence[Piece]) -> Array:
        return np.array(pieces[self.line].stretches[self.stretch].points[self.first : self.last + 1])


def queue(pieces: Sequence[Piece]) -> list[Doubt]:
    return [
        Doubt(line, index, *doubt)
        for line, piece in enumerate(pieces)
        for index, stretch in enumerate(piece.stretches)
        for doubt in stretch.doubts
    ]


def accepted(piece: Piece, doubt: Doubt) -> Piece:
    """The piece with a part no longer in doubt."""
    stretches = list(piece.stretches)
    others = tuple(one for one in stretches[doubt.stretch].doubts if one != (doubt.first, doubt.last))
    stretches[doubt.stretch] = stretches[doubt.stretch].changed(doubts=others)
    return Piece(clicks=piece.clicks, stretches=tuple(stretches))


def shares(pieces: Sequence[Piece], frame: Frame) -> tuple[float, float]:
    """Of the length along the paper: the share that is traced, and the share in doubt, missing parts included."""
    total = traced = doubted = 0.0
    for stretch in (stretch for piece in pieces for stretch in piece.stretches):
        along = np.maximum.accumulate(frame.to_mm(stretch.points)[:, 0])
        total += np.ptp(along)
        traced += np.ptp(along) * (stretch.kind != "missing")
        doubted += sum(along[last] - along[first] for first, last in stretch.doubts)
    return (float(traced / total), float(doubted / total)) if total else (0.0, 0.0)
