"""A drum line as heights along the paper, before it is timed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from seismo_core.basics import Array


@dataclass(frozen=True)
class Profile:
    """One drum line in mm, with the pen's arc removed."""

    along_mm: Array
    """The position of each point along the paper. It never decreases."""
    height_mm: Array
    """The height of each point above the line's rest level."""
    level_mm: float = 0.0
    """The position of the rest level across the sheet."""
    missing: Sequence[tuple[int, int]] = ()
    """Pairs of indices between which the line was not seen."""
    marks_mm: Array = field(default_factory=lambda: np.empty(0))
    hour_marks_mm: Array = field(default_factory=lambda: np.empty(0))
    """`marks_mm` has where each mark begins, and `hour_marks_mm` where each long mark begins."""

    def means_between(self, edges_mm: Array) -> Array:
        """The mean height between each two edges. It is NaN where the line was not seen."""
        along, height = self.along_mm, self.height_mm
        area = np.r_[0, np.cumsum(np.diff(along) * (height[1:] + height[:-1]) / 2)]
        means = np.diff(np.interp(edges_mm, along, area, np.nan, np.nan)) / np.diff(edges_mm)
        for first, last in self.missing:
            means[(edges_mm[1:] > along[first]) & (edges_mm[:-1] < along[last])] = np.nan
        return means

    def mirrored(self) -> "Profile":
        """The line as it would be read from its other end. The marks' length is neglected."""
        end = len(self.along_mm) - 1
        missing = [(end - last, end - first) for first, last in self.missing]
        marks, hours = -self.marks_mm[::-1], -self.hour_marks_mm[::-1]
        return Profile(-self.along_mm[::-1], self.height_mm[::-1], self.level_mm, missing, marks, hours)


def height_table(lines: Sequence[Profile], bin_mm: float) -> tuple[Array, Array]:
    """The middles of even bins over the whole width, and a row of mean heights for each line."""
    left, right = min(line.along_mm[0] for line in lines), max(line.along_mm[-1] for line in lines)
    edges = np.arange(left, right + bin_mm, bin_mm)
    return (edges[1:] + edges[:-1]) / 2, np.array([line.means_between(edges) for line in lines])
