"""Hypocentres from arrival times, of which a third may be wrong."""

from seismo_core.location.arrivals import Arrival, LocationSettings
from seismo_core.location.blunders import Blunder, find_blunders
from seismo_core.location.locator import locate
from seismo_core.location.result import Location

__all__ = ["Arrival", "Blunder", "Location", "LocationSettings", "find_blunders", "locate"]
