"""Green's functions of a layered half-space, by frequency-wavenumber integration."""

from seismo_core.greens.functions import NAMES, Greens, greens_functions

__all__ = ["NAMES", "Greens", "greens_functions"]
