"""What a search is asked, and what it answers. Places are in cells."""

from dataclasses import dataclass, field

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.tiles import Tile
from seismo_core.tracing.search.envelopes import Envelopes
from seismo_core.tracing.search.node_costs import TRACED
from seismo_core.tracing.search.rest_levels import RestLevels
from seismo_core.tracing.search.rivals import Rival


@dataclass(frozen=True)
class KnownRest:
    rests: RestLevels
    level: float
    """The rest level of the line that is traced."""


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
    """A rough course that the path must stay near. With a guide, no other ink has to be explained."""
    rest: KnownRest | None = None
    open_ends: tuple[bool, bool] = (False, False)
    """At an open end the click gives only the time, and the pen may be at any height."""
    traced_penalty: float = TRACED
    tiles: frozenset[Tile] = frozenset()
    """Tiles that are searched from the start, because an earlier search needed them."""
    all_traced: bool = False
    """Whether `traced` has every other line around, so that any ink that they leave is this line's to explain."""
    envelopes: tuple[Envelopes, int] | None = None
    """The envelopes of the lines around, and this line's number among them."""


@dataclass(frozen=True)
class Leg:
    """The path from one click to the next."""

    ends: Array
    tiles: frozenset[Tile]
    """The tiles that were searched."""
    nodes: Array
    """Rows of the graph's nodes, in the pen's order."""
    box: Array
    """The top-left and bottom-right corners of the path."""
    paid: Array
    flown: Array
    """For each step between the nodes, `paid` is its cost, and `flown` says whether it crosses blank paper."""
    rests: Array
    times: Array
    """For each node: the rest level, and its column without the pen's arc."""
    rivals: tuple[tuple[Rival, Array], ...]
    """The next-best routes, each with its rows of nodes from where it leaves the path to where it joins it."""
    leftover: Array
    """Rows of (x, y, worth) of ink that seems to be this line's, and that the path does not pass."""
    stopped: Array
    """Places where ink that may be this line's goes beyond the limit on the amplitude."""
    corners: Array = field(default_factory=lambda: np.empty(0, int))
    """The nodes where the path turns although its stroke continues."""
    close_calls: tuple[tuple[float, float], ...] = ()
    """The times at which the path meets another line, each with the margin in cost by which the two were told apart."""
    doubts: tuple[tuple[float, float, float], ...] = ()
    """The columns between which the path was flagged when it was traced alone, each pair with the flag's weight."""
