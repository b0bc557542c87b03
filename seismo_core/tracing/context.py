"""What a search for ink is told of the rest of the record."""

from collections.abc import Sequence
from dataclasses import dataclass

from seismo_core.basics import Array, Point


@dataclass(frozen=True, eq=False)
class Context:
    """What else is known when a stretch is traced, in scan pixels."""

    clicks: Sequence[Point] = ()
    """All the line's clicks. Together they tell its rest level, and the first its colour."""
    neighbours: tuple[Array, ...] = ()
    """Other lines that are traced already."""
    rejected: tuple[Array, ...] = ()
    """Parts of routes to keep off."""
    neighbour_boxes: Array | None = None
    """Two opposite corners around each neighbour, so that far ones can be passed over."""
    previewing: bool = False
    """A preview traces the line alone. It begins with the paper that the last one needed, as does a click there."""
    rests: Array | None = None
    """Where the line swings among others that are all traced: two points of each one's rest level, its own first."""
    nearby: bool = False
    """Whether a click within a stretch is to change only the swings beside it, and any flagged part there."""


NO_CONTEXT = Context()
