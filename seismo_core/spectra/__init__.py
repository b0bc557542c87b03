"""Displacement spectra, the Brune fit, and the source parameters that follow from it."""

from seismo_core.spectra.estimate import Estimate
from seismo_core.spectra.fitting import measure_source
from seismo_core.spectra.settings import Fitting, Medium, Processing
from seismo_core.spectra.source import Source
from seismo_core.spectra.spectrum import Component, Spectrum, displacement_spectrum

__all__ = [
    "Component",
    "Estimate",
    "Fitting",
    "Medium",
    "Processing",
    "Source",
    "Spectrum",
    "displacement_spectrum",
    "measure_source",
]
