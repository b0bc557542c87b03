"""Smoketrace's engine. Each subpackage lists its public names in `__all__`."""

from seismo_core.basics import Cancelled, InputError
from seismo_core.notices import Notice

__all__ = ["Cancelled", "InputError", "Notice"]
