"""From a scan and a few clicks to the pen's curve, in pixels and in the pen's order.

The costs in `search.costs` are fitted to drawn crops. The other thresholds were tuned on the reference data's crops,
real sheets, drawn sheets and drums, with `benchmarks/tracing.py` and `benchmarks/sheets.py`.
The network was trained only on synthetic patches.
"""

from typing import TYPE_CHECKING, Any

from seismo_core.tracing.piece import Curve

if TYPE_CHECKING:
    from seismo_core.tracing.tracer import Tracer

__all__ = ["Curve", "Tracer"]


def __getattr__(name: str) -> Any:
    """Import the tracer on first use.

    It imports numba, which is slow, and commands that only read curves do not need it.
    """
    if name != "Tracer":
        raise AttributeError(name)
    from seismo_core.tracing.tracer import Tracer

    return Tracer
