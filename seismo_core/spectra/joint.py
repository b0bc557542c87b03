"""One corner for an event, from all its stations' spectra at once.

Each spectrum keeps a level of its own, so that a wrong gain or the radiation pattern does not move the corner.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.spectra.estimate import Estimate
from seismo_core.spectra.relations import crack_stress_drop_mpa
from seismo_core.spectra.source import Source

STRESS_DROPS_MPA = (0.01, 0.1, 1, 10, 100)
"""Figures draw a line for each of these stress drops."""
_STEP_DECADES, _BEYOND_DECADES = 0.005, 0.5


@dataclass(frozen=True)
class JointFit:
    corner_hz: Estimate
    """Its 90 % interval comes from a jackknife over the spectra. With fewer than three spectra it has zero width."""
    moment_nm: float
    """The geometric mean of the moments that the spectra give with that corner."""
    falloff: float
    measured: bool
    """Whether the corner lies within some spectrum's band."""

    def model_nm(self, frequency_hz: Array) -> Array:
        return self.moment_nm / (1 + (frequency_hz / self.corner_hz.value) ** self.falloff)

    def moment(self, mw_half_width: float) -> Estimate:
        return _within_decades(self.moment_nm, 1.5 * mw_half_width)

    def radius_km(self, radius_km_hz: float) -> Estimate:
        """k Vs / fc (Brune 1970), given k Vs."""
        return _within_decades(radius_km_hz / self.corner_hz.value, self._corner_decades)

    def stress_drop_mpa(self, radius_km_hz: float, mw_half_width: float) -> Estimate:
        """Return the stress drop. It has an interval only if the corner has one."""
        value = crack_stress_drop_mpa(self.moment_nm, self.radius_km(radius_km_hz).value)
        decades = math.hypot(1.5 * mw_half_width, 3 * self._corner_decades) if self._corner_decades else 0.0
        return _within_decades(value, decades)

    @property
    def _corner_decades(self) -> float:
        return math.log10(self.corner_hz.high / self.corner_hz.value)


def _within_decades(value: float, decades: float) -> Estimate:
    return Estimate(value, value / 10**decades, value * 10**decades)


def fit_jointly(sources: Sequence[Source], corner_hz: float | None = None) -> JointFit:
    """Fit one corner and one moment to all the spectra. If `corner_hz` is given, only the moment is fitted."""
    low = min(source.band_hz[0] for source in sources)
    high = max(source.band_hz[1] for source in sources)
    corner = Estimate(corner_hz, corner_hz, corner_hz) if corner_hz else _best_corner(sources, low, high)
    moments = [source.with_corner(corner.value).plateau_nm for source in sources]
    falloff = float(np.median([source.falloff.value for source in sources]))
    return JointFit(corner, float(np.exp(np.mean(np.log(moments)))), falloff, low <= corner.value <= high)


def _best_corner(sources: Sequence[Source], low_hz: float, high_hz: float) -> Estimate:
    logs = np.arange(np.log10(low_hz) - _BEYOND_DECADES, np.log10(high_hz) + _BEYOND_DECADES, _STEP_DECADES)
    misfits = np.array([source.levels_at(10**logs)[1] for source in sources])
    best = logs[misfits.sum(axis=0).argmin()]
    half = 0.0
    count = len(sources)
    if count > 2:
        without = logs[(misfits.sum(axis=0) - misfits).argmin(axis=1)]
        half = scipy.special.stdtrit(count - 1, 0.95) * without.std() * np.sqrt(count - 1)
    return Estimate(*(10 ** (best + np.array([0, -half, half]))).tolist())


def moment_at_stress_drop_nm(stress_drop_mpa: float, corner_hz: Array, radius_km_hz: float) -> Array:
    """Return the moment that has this stress drop at each corner, for a radius of k Vs / fc."""
    return stress_drop_mpa / crack_stress_drop_mpa(1.0, radius_km_hz) / corner_hz**3
