"""One wave on one channel, and the guess of the source for which it was cut."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seismo_core.basics import Array
from seismo_core.tensor.windows.channels import Channel
from seismo_core.tensor.windows.paths import Wave

_PLAIN = 10.0
"""A window surely holds a signal if its power is this many times that of the noise.

The noise at long periods is measured on only a few cycles, so pure noise can reach several times its estimate.
"""


@dataclass(frozen=True)
class Guess:
    """A first estimate of the source, from which the windows and the bands are chosen."""

    moment_nm: float
    half_duration_s: float
    depth_weights: tuple[float, ...]
    shifts_s: tuple[float, float]
    """The least and the greatest delay of a record against a synthetic that is centred on the origin time."""
    band_hz: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Window:
    """One wave on one channel. The arrays are indexed by depth, channel variant, shift, element and band."""

    channel: Channel
    wave: Wave
    times_s: Array
    """The times after the centroid time."""
    shifts_s: Array
    band_hz: tuple[float, float]
    observed: Array
    """The record's spectra, indexed [variant, shift, frequency], with the weights that are used to compare shapes."""
    elements: Array
    """The synthetics' spectra, indexed [depth, element, frequency], with the same weights."""
    noise: float
    freedom: float
    """Twice the bandwidth times the duration of the waves. It is 0 if their shape is not used."""
    scale: float
    """The mean of the weights, per m."""
    bands_hz: Array
    """The middles of the bands in which amplitudes are compared."""
    band_grams: Array
    """[band, depth, element, element]"""
    band_energies: Array
    """[band, variant, shift]"""
    band_noises: Array
    band_freedoms: Array
    band_filled_in: Array
    """The share of the power that friction kept from being written."""
    whole: bool
    """If this is False, part of the wave is clipped or missing, and its amplitudes are only lower bounds."""
    sticking: float
    """The part of `noise` that comes from where friction held the pen."""

    @property
    def is_plain(self) -> bool:
        """Whether the record surely holds more than noise."""
        return bool(np.max(np.median(self.band_energies[:, 0], axis=1) / self.band_noises) > _PLAIN)

    @cached_property
    def gram(self) -> Array:
        return (self.elements @ self.elements.conj().mT).real

    @cached_property
    def matches(self) -> Array:
        """[depth, variant, element, shift], for a record of unit size."""
        unit = self.observed / (np.linalg.norm(self.observed, axis=-1, keepdims=True) + 1e-300)
        return (self.elements.conj()[:, None] @ unit.mT).real
