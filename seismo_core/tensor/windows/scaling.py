"""Scaling laws: what follows from an earthquake's moment alone."""

import numpy as np

from seismo_core.basics import Array

_HALF_DURATION_S = 1.05e-8 * 1e7 ** (1 / 3)
"""This is the half duration for 1 N m, by the Global CMT's rule (Ekström, Nettles and Dziewonski 2012)."""
_RUPTURE_KM_S = 2.0
CORNER_CYCLES, FALL_OFF = 2.9, 1.4
"""A rupture is longer than it is wide, and rough. So its spectrum has two corners, and falls more slowly than Brune's
between them (Denolle and Shearer 2016). These two suit the eight reference earthquakes of Mw 7 or more."""


def half_duration_s(moment_nm: float) -> float:
    return float(_HALF_DURATION_S * np.cbrt(moment_nm))


def source_spectrum(frequency_hz: Array, half_duration_s: float) -> Array:
    """Return a smooth source spectrum. It has no spectral holes, since those of a real source are not known."""
    return (1 + (CORNER_CYCLES * frequency_hz * half_duration_s) ** 2) ** (-FALL_OFF / 2)


def lowest_hz(moment_nm: float) -> float:
    """Return the lowest useful frequency. Its period is 70 s at Mw 6, and 170 s at Mw 7.8."""
    return float(np.clip(0.014 * (moment_nm / 1.26e18) ** -0.147, 0.006, 0.035))


def offset_km(half_duration_s: float, epicentre_error_km: float) -> float:
    """One standard deviation of the centroid's place about the epicentre, north and east alike."""
    return float(np.hypot(epicentre_error_km, _RUPTURE_KM_S * half_duration_s))
