"""Velocity models, and distances, travel times and spreading in the earth."""

from seismo_core.earth.layers import VelocityModel
from seismo_core.earth.rays import Ray

__all__ = ["Ray", "VelocityModel"]
