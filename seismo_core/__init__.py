"""Smoketrace's engine. Each subpackage lists its public names in `__all__`."""

from seismo_core.basics import Cancelled, InputError

__all__ = ["Cancelled", "InputError"]
