"""What a search for ink knows about the rest of the record."""

from collections.abc import Sequence
from dataclasses import dataclass

from seismo_core.basics import Array, Point


@dataclass(frozen=True, eq=False)
class Context:
    """What else is known when a stretch is traced, in scan pixels."""

    clicks: Sequence[Point] = ()
    """All the line's clicks. Together they show its rest level, and the first click shows the colour of its ink."""
    neighbours: tuple[Array, ...] = ()
    """Other lines that are traced already."""
    rejected: tuple[Array, ...] = ()
    """Parts of routes that the search must avoid."""
    neighbour_boxes: Array | None = None
    """Two opposite corners of a box around each neighbour, so that distant neighbours can be skipped."""
    previewing: bool = False
    """Whether this is a preview, which traces the line without its neighbours.

    A preview starts with the tiles that the last preview needed, and so does a click at the previewed place.
    """
    rests: Array | None = None
    """Two points on the rest level of each line, with this line first.

    It is given where the line has large amplitudes among other lines that are all traced.
    """
    nearby: bool = False
    """Whether a click within a stretch changes only the waves beside it."""


NO_CONTEXT = Context()
