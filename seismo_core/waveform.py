"""An evenly sampled record that carries what was done to it."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from seismo_core.basics import Array
from seismo_core.notices import Notice, as_notice


@dataclass(frozen=True)
class Gap:
    """A span whose samples were filled in rather than read, in s after the first sample."""

    start_s: float
    end_s: float
    cause: str


@dataclass(frozen=True)
class SlowNoise:
    """How much the quiet lines of a sheet wander. The few minutes before an earthquake are too short to show it."""

    rms_mm: float
    below_hz: float

    def density(self, frequency_hz: Array) -> Array:
        """In mm²/Hz, over both signs of frequency. It is flat at first, and falls quickly above `below_hz`."""
        return self.rms_mm**2 * np.sqrt(2) / (np.pi * self.below_hz) / (1 + (frequency_hz / self.below_hz) ** 4)


@dataclass(frozen=True)
class Waveform:
    start: datetime
    delta_s: float
    samples: Array
    unit: str
    """`mm` on the paper, `m` or `nm` of ground displacement, or a digital record's `counts`."""
    gaps: tuple[Gap, ...] = ()
    steps: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    resolved_hz: float | None = None
    """Above this the samples say nothing reliable, whatever the sample interval."""
    speed_error: float = 0.0
    """One standard deviation of the time scale, as a fraction."""
    clipped: tuple[tuple[float, float], ...] = ()
    """Spans in which the pen was at its stop or off the paper, in s after the first sample."""
    friction_error: Array | None = None
    """Once solid friction is undone: rows that are draws of how far each sample may still be off."""
    slow_noise: SlowNoise | None = None
    """Of the paper that it was traced on."""

    @property
    def unit_warnings(self) -> list[Notice]:
        """Those that put the size of every sample in doubt, and so go on to whatever is measured."""
        return [notice for notice in map(as_notice, self.warnings) if notice.setting == "unit"]

    @property
    def times_s(self) -> Array:
        return np.arange(len(self.samples)) * self.delta_s

    @property
    def duration_s(self) -> float:
        return (len(self.samples) - 1) * self.delta_s

    @property
    def highest_hz(self) -> float:
        """The top of the band that sampling and the paper leave intact."""
        return min(0.375 / self.delta_s, self.resolved_hz or np.inf)

    @property
    def end(self) -> datetime:
        return self.start + timedelta(seconds=self.duration_s)
