"""Earthquake catalogues: one magnitude scale for all events, and the magnitude above which none is missing."""

from seismo_core.catalogue.completeness import Completeness, CompletenessSettings, estimate_completeness
from seismo_core.catalogue.events import Catalogue
from seismo_core.catalogue.mapping import MapSettings, McMap, map_completeness
from seismo_core.catalogue.regression import Regression, regress
from seismo_core.catalogue.rules import Homogenised, Rule, homogenise

__all__ = [
    "Catalogue",
    "Completeness",
    "CompletenessSettings",
    "Homogenised",
    "MapSettings",
    "McMap",
    "Regression",
    "Rule",
    "estimate_completeness",
    "homogenise",
    "map_completeness",
    "regress",
]
