"""Distances, travel times and spreading in the earth."""

from seismo_core.earth.rays import Ray

__all__ = ["Ray"]
