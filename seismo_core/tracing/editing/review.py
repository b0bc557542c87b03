"""The flagged parts of traced pieces, as a queue to go through."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seismo_core.basics import Array
from seismo_core.scan import Frame
from seismo_core.tracing.piece import Flag, Piece


class Flagged(NamedTuple):
    """A flag, and the line and the stretch that it is on."""

    line: int
    stretch: int
    flag: Flag

    def points(self, pieces: Sequence[Piece]) -> Array:
        return np.array(pieces[self.line].stretches[self.stretch].points[self.flag.first : self.flag.last + 1])

    @property
    def rank(self) -> tuple[float, int, int, int]:
        """The sort key. The flag with the highest weight comes first, and equal weights are in the pen's order."""
        return -self.flag.weight, self.line, self.stretch, self.flag.first


def queue(pieces: Sequence[Piece]) -> list[Flagged]:
    flagged = (
        Flagged(line, index, flag)
        for line, piece in enumerate(pieces)
        for index, stretch in enumerate(piece.stretches)
        for flag in stretch.flags
    )
    return sorted(flagged, key=lambda flag: flag.rank)


def accepted(piece: Piece, flagged: Flagged) -> Piece:
    """The piece without that flag."""
    stretches = list(piece.stretches)
    others = tuple(flag for flag in stretches[flagged.stretch].flags if flag != flagged.flag)
    stretches[flagged.stretch] = stretches[flagged.stretch].changed(flags=others)
    return Piece(clicks=piece.clicks, stretches=tuple(stretches))


def shares(pieces: Sequence[Piece], frame: Frame) -> tuple[float, float]:
    """The fractions of the length along the paper that are traced and that are flagged.

    The length includes missing parts.
    """
    total = traced = flagged = 0.0
    for stretch in (stretch for piece in pieces for stretch in piece.stretches):
        along = np.maximum.accumulate(frame.to_mm(stretch.points)[:, 0])
        total += np.ptp(along)
        traced += np.ptp(along) * (stretch.kind != "missing")
        flagged += sum(along[flag.last] - along[flag.first] for flag in stretch.flags)
    return (float(traced / total), float(flagged / total)) if total else (0.0, 0.0)
