"""A value with its 90 % interval."""

from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array


@dataclass(frozen=True)
class Estimate:
    """A value with its 90 % interval.

    Attributes
    ----------
    value : float
        The best estimate.
    low, high : float
        The ends of the interval, in the same unit as the value.
    """

    value: float
    low: float
    high: float

    @classmethod
    def about(cls, value: float, draws: Array) -> "Estimate":
        low, high = np.percentile(draws, [5, 95])
        return cls(float(value), float(min(low, value)), float(max(high, value)))

    def moved_to(self, value: float) -> "Estimate":
        """Return an estimate at another value, with the same widths. Its lower end is not below zero."""
        return Estimate(value, max(value + self.low - self.value, 0), value + self.high - self.value)
