"""What a search for ink is told of the rest of the record."""

from collections.abc import Sequence
from dataclasses import dataclass

from seismo_core.basics import Array, Point


@dataclass(frozen=True, eq=False)
class Context:
    """What else is known when a stretch is traced, in scan pixels."""

    clicks: Sequence[Point] = ()
    """The line's other clicks. One on a quiet part gives the rest level."""
    neighbours: tuple[Array, ...] = ()
    """Other lines that are traced already."""
    rejected: tuple[Array, ...] = ()
    """Parts of routes to keep off."""
    judge: bool = True
    """Whether the doubts are wanted. A preview does without."""


NO_CONTEXT = Context()
