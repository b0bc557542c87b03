"""The paper's join. Where its two ends lay on each other, light wrote on both, and a scan shows that part twice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.search.joint.sections import Lane, Section

_MIN_CELLS, _MAX_SHARE = 30, 0.12
_MIN_PAIRS = 3
_MIN_EVIDENCE = 14.0
"""The smallest correlation, times the square root of the number of cells compared in all pairs of lines.

On sheets without an overlap, the best length reaches about 10 by chance.
"""
_STANDS_OUT = 1.8
"""The best length must have this many times the evidence of any other, since regular waves agree at many lengths."""
_KEPT_CELLS = 4.0


@dataclass(frozen=True)
class Overlap:
    """The part of each line that the scan shows twice. Lengths are in cells."""

    turn: float
    """The distance along the paper from any point of a line to its copy on the next line."""
    length: float
    keep_right: bool
    """Whether the copy at the right edge is the clearer one."""

    def trimmed(self, lanes: Sequence[Lane]) -> list[Lane]:
        """Successive lines, shortened so that each instant is on only one of them."""
        trimmed = list(lanes)
        for index, (earlier, later) in enumerate(pairwise(lanes)):
            if not 0 < (twice := earlier.right - later.left - self.turn - _KEPT_CELLS) < 2 * self.length:
                continue
            if self.keep_right:
                trimmed[index + 1] = replace(trimmed[index + 1], left=min(later.left + twice, later.right - 1))
            else:
                trimmed[index] = replace(trimmed[index], right=max(earlier.right - twice, earlier.left + 1))
        return trimmed


def find_overlap(lanes: Sequence[Lane], lines: Sequence[Sequence[Section]]) -> Overlap | None:
    """The overlap of successive lines, if each begins with the same small waves with which the one before it ends."""
    pairs = [
        (lane, other, _wiggles(first[-1]), _wiggles(second[0]))
        for (lane, first), (other, second) in pairwise(zip(lanes, lines, strict=True))
        if min(len(first[-1].path), len(second[0].path)) > _MIN_CELLS
    ]
    if len(pairs) < _MIN_PAIRS:
        return None
    width = float(np.median([lane.right - other.left for lane, other, _, _ in pairs]))
    lengths = np.arange(_MIN_CELLS, _MAX_SHARE * width)
    if not len(lengths):
        return None
    likeness = np.zeros((len(pairs), len(lengths)))
    for row, (_, other, end, start) in enumerate(pairs):
        times = other.left + np.arange(_MAX_SHARE * width + 1)
        after = np.interp(times, *start, 0, 0)
        before = np.interp(other.left + width - np.arange(len(times))[::-1], *end, 0, 0)
        products = scipy.signal.correlate(after, before, method="fft")  # the nth is that of an overlap of n + 1 cells
        powers = np.cumsum(before[::-1] ** 2) * np.cumsum(after**2)
        likeness[row] = (products[: len(times)] / (np.sqrt(powers) + 1e-9))[lengths.astype(int) - 1]
    evidence = np.median(likeness, axis=0) * np.sqrt(len(pairs) * lengths)
    best = int(evidence.argmax())
    rival = evidence[np.abs(lengths - lengths[best]) > _MIN_CELLS / 2].max(initial=0)
    if evidence[best] < max(_MIN_EVIDENCE, _STANDS_OUT * rival):
        return None
    length = float(lengths[best])
    right = np.median([_paid(line[-1], lane.right - length, np.inf) for lane, line in zip(lanes, lines, strict=True)])
    left = np.median([_paid(line[0], -np.inf, lane.left + length) for lane, line in zip(lanes, lines, strict=True)])
    return Overlap(width - length, length, bool(right <= left))


def _wiggles(section: Section) -> tuple[Array, Array]:
    """Columns, and the slopes there.

    The slopes are limited, so that marks and large waves count no more than the rest.
    """
    columns = np.maximum.accumulate(section.path[:, 0])
    even = np.arange(columns[0], columns[-1] + 1)
    slopes = scipy.ndimage.gaussian_filter1d(np.interp(even, columns, section.path[:, 1]), 1.5, order=1)
    return even, np.tanh(slopes / (np.median(np.abs(slopes)) + 0.05))


def _paid(section: Section, start: float, end: float) -> float:
    times = section.leg.times[1:]
    return float(section.leg.paid[(times > start) & (times < end)].sum())
