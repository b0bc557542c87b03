"""Layered crusts from waveforms, and from the travel times of many events."""

from seismo_core.crust.bounds import Bounds
from seismo_core.crust.fit import CrustFit
from seismo_core.crust.joint import invert_times
from seismo_core.crust.matching import Quake
from seismo_core.crust.search import fit_crust
from seismo_core.crust.settings import FitSettings, TimesSettings
from seismo_core.crust.times_run import TimesRun

__all__ = ["Bounds", "CrustFit", "FitSettings", "Quake", "TimesRun", "TimesSettings", "fit_crust", "invert_times"]
