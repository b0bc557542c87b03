"""Regional stress from focal mechanisms, or straight from first motions."""

from seismo_core.stress.inversion import stress_from_mechanisms, stress_from_polarities
from seismo_core.stress.settings import StressSettings
from seismo_core.stress.solution import StressSolution
from seismo_core.stress.state import Stress

__all__ = ["Stress", "StressSettings", "StressSolution", "stress_from_mechanisms", "stress_from_polarities"]
