"""A corrected record, with what each stage did to it."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from seismo_core.aliases import former_names
from seismo_core.basics import Array, Point
from seismo_core.correction.clock import Clock
from seismo_core.correction.geometry import LineGeometry
from seismo_core.correction.paper_shape import PaperShape
from seismo_core.correction.profile import Profile
from seismo_core.waveform import Waveform


@former_names(mended_points="reordered_points")
@dataclass(frozen=True)
class Correction:
    """The result of `correct`: a paper waveform, and what is needed to check it against the scan.

    Attributes
    ----------
    waveform : Waveform
        The evenly sampled record, in mm on the paper.
    raw : ndarray
        The curve as it was drawn, with the arc and the skew still in it. The two columns are the time in s after the
        first sample, and the deflection in mm upward.
    reordered_points : int
        How many points still stepped back in time after the arc was removed, and had to be put in order.
    paper_shape : PaperShape or None
        The slow wave that was removed as the paper's own shape. None if none was removed.
    profiles : tuple of Profile
        Each line in mm, with the paper's shape still in it. They are used for the record's consistency checks.
    """

    waveform: Waveform
    raw: Array
    reordered_points: int
    _places: tuple[LineGeometry, ...]
    _spans_mm: tuple[tuple[float, float], ...]
    _clock: Clock
    _first_s: float
    _timed: int = 0
    paper_shape: PaperShape | None = None
    profiles: tuple[Profile, ...] = ()

    @property
    def timed_mark(self) -> datetime:
        """The true time of the mark whose time was given."""
        return self._clock.epoch + timedelta(seconds=float(self._clock.marks_s[self._timed]))

    def time_at(self, line: int, point_px: Point) -> datetime:
        """When the pen was on the equal-time arc through a point of a drum line."""
        along = self._places[line].straightened([point_px])[:, 0] + self._clock.offsets_mm[line]
        return self._clock.epoch + timedelta(seconds=float(self._clock.seconds(along)[0]))

    def place_at(self, time_s: float) -> tuple[int, Point]:
        """The drum line and the point of its rest line at a time, in s after the first sample."""
        along = float(self._clock.along_mm(np.array([time_s + self._first_s]))[0])
        starts = [span[0] + offset for span, offset in zip(self._spans_mm, self._clock.offsets_mm, strict=True)]
        line = max(int(np.searchsorted(starts, along)) - 1, 0)
        x, y = self._places[line].to_px([(along - self._clock.offsets_mm[line], 0)])[0]
        return line, (float(x), float(y))

    def on_scan(self, curve: Array) -> Array:
        """The pixels of a curve on the first line, from columns of s after the first sample and mm upward."""
        along = self._clock.along_mm(curve[:, 0] + self._first_s) - self._clock.offsets_mm[0]
        return self._places[0].to_px(np.column_stack([along, -curve[:, 1]]))

    def mark_times_s(self) -> tuple[Array, Array]:
        """The clicked marks and the inferred ones, in s after the first sample."""
        return self._clock.marks_s - self._first_s, self._clock.inferred_s - self._first_s

    def drum_speed_mm_min(self, time_s: Array) -> Array:
        return self._clock.speed_mm_min(self._clock.along_mm(time_s + self._first_s))
