"""From a scan and a few clicks to the pen's curve, in pixels and in the pen's order."""

from typing import TYPE_CHECKING, Any

from seismo_core.tracing.piece import Curve

if TYPE_CHECKING:
    from seismo_core.tracing.tracer import Tracer

__all__ = ["Curve", "Tracer"]


def __getattr__(name: str) -> Any:
    """The tracer loads on first use: it brings numba, which commands that only read curves need not wait for."""
    if name != "Tracer":
        raise AttributeError(name)
    from seismo_core.tracing.tracer import Tracer

    return Tracer
