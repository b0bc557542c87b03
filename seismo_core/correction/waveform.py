"""An evenly sampled record that carries what was done to it."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from seismo_core.basics import Array


@dataclass(frozen=True)
class Gap:
    """A span whose samples were filled in rather than read, in s after the first sample."""

    start_s: float
    end_s: float
    cause: str


@dataclass(frozen=True)
class Waveform:
    start: datetime
    delta_s: float
    samples: Array
    unit: str
    """`mm` on the paper, or `m` of ground displacement."""
    gaps: tuple[Gap, ...] = ()
    steps: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def times_s(self) -> Array:
        return np.arange(len(self.samples)) * self.delta_s

    @property
    def duration_s(self) -> float:
        return (len(self.samples) - 1) * self.delta_s

    @property
    def end(self) -> datetime:
        return self.start + timedelta(seconds=self.duration_s)
