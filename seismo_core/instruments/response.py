"""A linear response to ground displacement."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from seismo_core.basics import Array, Point

MM_PER_M = 1000.0


@dataclass(frozen=True)
class Friction:
    """The solid friction of a pendulum's stylus, as the deflection r at which it just holds the pen."""

    period_s: float
    damping: float
    size_mm: float
    error_mm: float
    """One standard deviation of the size.

    If the friction is not `known`, the size is 0 and this is a typical friction.
    """
    known: bool = True


@dataclass(frozen=True)
class Response:
    """A linear response to ground displacement, as poles and zeros.

    H(s) = constant Π(s - zero) / Π(s - pole), with s = 2πif. H is in the waveform's unit per metre of ground
    displacement. A paper waveform is in mm, so its H is 1000 times the magnification.

    Attributes
    ----------
    zeros, poles : tuple of complex
        In rad/s.
    constant : float
        The factor in H(s). It includes both the normalization and the sensitivity.
    ripple : tuple of (float, float)
        Frequencies in Hz, in rising order, each with the factor that a digitiser's filters apply to the amplitude
        there.
    friction : Friction or None
        The solid friction of the stylus. It is undone before the linear response is removed.
    """

    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    constant: float
    ripple: tuple[Point, ...] = ()
    friction: Friction | None = field(default=None, compare=False)

    def at(self, frequency_hz: ArrayLike) -> Array:
        """Evaluate the response at given frequencies.

        Parameters
        ----------
        frequency_hz : array_like
            One or more frequencies, in Hz.

        Returns
        -------
        ndarray
            The complex H(2πif) at each frequency, in the waveform's unit per metre. It includes the ripple, but not the
            friction. The sign of the phase is that of `numpy.fft`.
        """
        s = 2j * np.pi * np.asarray(frequency_hz, dtype=float)
        above = np.full_like(s, self.constant)
        below = np.ones_like(s)
        for zero in self.zeros:
            above *= s - zero
        for pole in self.poles:
            below *= s - pole
        with np.errstate(divide="ignore", invalid="ignore"):
            value = above / below
        return value * np.interp(s.imag / (2 * np.pi), *np.array(self.ripple).T) if self.ripple else value

    @property
    def min_damping(self) -> float:
        """The damping constant h of the most resonant pole."""
        slow = [pole for pole in self.poles if 0 < abs(pole) < 100]  # the faster ones are a digitiser's filters
        return min((-pole.real / abs(pole) for pole in slow), default=1.0)
