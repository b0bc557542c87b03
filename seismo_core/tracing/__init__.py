"""From a scan and a few clicks to the pen's curve, in pixels and in the pen's order."""

from seismo_core.tracing.piece import Curve
from seismo_core.tracing.tracer import Tracer

__all__ = ["Curve", "Tracer"]
