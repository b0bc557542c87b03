"""Layered crusts from waveforms, and from the travel times of many events."""

from seismo_core.crust.bounds import Bounds
from seismo_core.crust.joint import TimesRun, invert_times
from seismo_core.crust.matching import Quake
from seismo_core.crust.search import CrustFit, fit_crust
from seismo_core.crust.settings import FitSettings, TimesSettings

__all__ = ["Bounds", "CrustFit", "FitSettings", "Quake", "TimesRun", "TimesSettings", "fit_crust", "invert_times"]
