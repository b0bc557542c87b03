"""How well each instant of a line matches the sheet's marks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.marks.beat import Suspects
from seismo_core.tracing.marks.shape import MarkShape, in_mark, matches, peaks_of
from seismo_core.tracing.marks.steps import Smoothness
from seismo_core.tracing.marks.track import Track

CALM_OFFSET, CALM_GAP = 1.3, 2.5
"""Up to these slopes of the curve, the ink of an offset mark and of a gap mark is reliable."""
_INK_ODDS, _STEP_TRUST, _MAX_STEP_ODDS = 9.0, 0.6, 12.0
_STARTS_AT_ONCE = 60


@dataclass(frozen=True)
class Evidence:
    """The evidence for marks along one track. In its methods, `usual` is the score of a typical mark of the sheet."""

    track: Track
    shape: MarkShape

    @cached_property
    def inside(self) -> Array:
        return in_mark(self.track, self.shape)

    @cached_property
    def _scores(self) -> Array:
        return matches(self.track, self.inside, self.shape)

    @cached_property
    def _jumps(self) -> tuple[Array, Array]:
        return self.track.jumps(self.shape.offset)

    def score(self, times: Array) -> Array:
        return np.interp(times, self.track.times, self._scores)

    def best_scores(self, middles: Array) -> Array:
        """The best score near each mark, for marks whose middles are known only roughly."""
        return self.score(middles[:, None] + np.linspace(-self.shape.length - 2, 2, 15)).max(axis=1)

    def suspects(self, usual: float) -> Suspects:
        return peaks_of(self.track, self._scores, 0.15 * usual, 0.7 * self.shape.length + 2)

    def slopes(self, starts: Array) -> Array:
        return np.array([self.track.steepness(start, start + self.shape.length) for start in starts.tolist()])

    def log_odds(self, starts: Array, usual: float) -> Array:
        """The log-odds that a mark begins at each of some nearby times, from its ink, its step and its edges."""
        by_ink = _INK_ODDS * (np.minimum(self.score(starts) / usual, 1.1) - 0.35)
        if not self.shape.offset:
            return by_ink
        gains = np.concatenate(
            [self._gains(part) for part in np.array_split(starts, len(starts) // _STARTS_AT_ONCE + 1)]
        )
        by_step = _STEP_TRUST * gains - max(_STEP_TRUST * gains.max() - _MAX_STEP_ODDS, 0)
        away, back = self._jumps
        times = self.track.times
        by_edges = np.interp(starts, times, away) + np.interp(starts + self.shape.length, times, back)
        return np.logaddexp(by_ink - 1, by_step + 0.3 * np.maximum(by_ink, 0)) + by_edges

    def _gains(self, starts: Array) -> Array:
        smoothness = Smoothness(self.track.times, self.track.rows, starts[0], starts[-1] + self.shape.length)
        return smoothness.gains(starts, self.shape.length, self.shape.offset)
