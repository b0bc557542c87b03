"""What a search is asked, and what it answers. Places are in cells."""

from dataclasses import dataclass, field

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.tiles import Tile
from seismo_core.tracing.search.node_costs import TRACED
from seismo_core.tracing.search.rest_levels import RestLevels
from seismo_core.tracing.search.rivals import Rival


@dataclass(frozen=True)
class KnownRest:
    rests: RestLevels
    level: float
    """The line's own."""


@dataclass(frozen=True, eq=False)
class Request:
    clicks: Array
    others: Array = field(default_factory=lambda: np.empty((0, 2)))
    """More clicks on the line. They only help to tell its rest level."""
    traced: tuple[Array, ...] = ()
    rejected: tuple[Array, ...] = ()
    max_rows: float | None = None
    """How far above and below the clicks the path may go."""
    curvature_per_mm: float | None = None
    guide: Array | None = None
    """A rough course to keep near. With it no other ink needs explaining."""
    rest: KnownRest | None = None
    open_ends: tuple[bool, bool] = (False, False)
    """At an open end the click gives only the time, and the pen may be at any height."""
    level_trust: float = 1.0
    """The share that is paid of the penalties for ink that seems to swing about another level."""
    traced_penalty: float = TRACED
    tiles: frozenset[Tile] = frozenset()
    """To be searched from the start, as an earlier search came to need them."""
    all_traced: bool = False
    """Whether `traced` has every other line around, so that any ink that they leave is this line's to explain."""


@dataclass(frozen=True)
class Leg:
    """The path from one click to the next."""

    ends: Array
    tiles: frozenset[Tile]
    """That were searched."""
    nodes: Array
    """Rows of the graph's nodes, in the pen's order."""
    box: Array
    """Its top-left and bottom-right corners."""
    paid: Array
    flown: Array
    """For each step between them."""
    rests: Array
    times: Array
    """For each node: the rest level, and its column without the pen's arc."""
    rivals: tuple[tuple[Rival, Array], ...]
    """Each with its rows of nodes, from where it leaves to where it joins."""
    leftover: Array
    """Rows of (x, y, worth) of ink that seems to be this line's, and that the path does not pass."""
    stopped: Array
    """Places where ink that may be this line's goes beyond the limit on the amplitude."""
    corners: Array = field(default_factory=lambda: np.empty(0, int))
    """The nodes where it turns although its stroke runs on."""
    close_calls: tuple[tuple[float, float], ...] = ()
    """The times at which it meets another line, each with the margin by which they were told apart."""
    doubts: tuple[tuple[float, float, float], ...] = ()
    """The columns between which it was flagged when traced alone, each with a weight."""
