"""The moment magnitude and the stress drop that follow from a seismic moment."""

import math

import numpy as np

from seismo_core.basics import Array
from seismo_core.spectra.settings import MwFormula

MW_PER_NEPER = 1 / (1.5 * math.log(10))
"""The change of Mw when the moment grows by a factor of e."""


def moment_magnitude(moment_nm: Array | float, formula: MwFormula) -> Array:
    """(log M0 - c) / 1.5, with the c of IASPEI (2013), of Hanks and Kanamori (1979), or as Başarır (2011) rounds it."""
    return (np.log10(moment_nm) - {"iaspei": 9.1, "1979": 9.05, "rounded": 9.0}[formula]) / 1.5


def crack_stress_drop_mpa(moment_nm: float, radius_km: float) -> float:
    """7 M0 / (16 r³), for a circular crack (Eshelby 1957)."""
    return 7 / 16 * moment_nm / (1000 * radius_km) ** 3 / 1e6
