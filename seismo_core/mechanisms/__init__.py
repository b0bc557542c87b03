"""Focal mechanisms from P first motions."""

from seismo_core.mechanisms.polarities import Focal, MechanismSettings, Polarity
from seismo_core.mechanisms.solution import Family, MechanismSolution
from seismo_core.mechanisms.solving import best_fit, find_mechanism, within_misfits

__all__ = [
    "Family",
    "Focal",
    "MechanismSettings",
    "MechanismSolution",
    "Polarity",
    "best_fit",
    "find_mechanism",
    "within_misfits",
]
