"""A linear response to ground displacement."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array

MM_PER_M = 1000.0


@dataclass(frozen=True)
class Response:
    """H(s) = constant Π(s - zero) / Π(s - pole), with s = 2πif, in the waveform's units per metre.

    A paper waveform is in mm, so there H is 1000 times the magnification.
    """

    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    constant: float

    def at(self, frequency_hz: ArrayLike) -> Array:
        s = 2j * np.pi * np.asarray(frequency_hz, dtype=float)
        value = np.full_like(s, self.constant)
        for zero in self.zeros:
            value = value * (s - zero)
        with np.errstate(divide="ignore", invalid="ignore"):
            for pole in self.poles:
                value = value / (s - pole)
        return value

    @property
    def least_damping(self) -> float:
        """The damping constant h of the most resonant pole."""
        return min((-pole.real / abs(pole) for pole in self.poles if pole), default=1.0)
