"""A drum line in sections that end where it is plainly at rest, so that each can be traced by itself."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.tiles import TILE
from seismo_core.tracing.piece import shares_ink
from seismo_core.tracing.search.envelopes import Envelopes
from seismo_core.tracing.search.lean import Arc
from seismo_core.tracing.search.motion import Pen, unsure_steps
from seismo_core.tracing.search.node_costs import TRACED
from seismo_core.tracing.search.request import KnownRest, Leg, Request
from seismo_core.tracing.search.rest_levels import RestLevels
from seismo_core.tracing.search.router import Router

_SECTION_TILES = 4
_SWING = 0.55
"""A line whose amplitude is over this fraction of the lines' spacing may meet the next line."""


@dataclass(frozen=True)
class Lane:
    """One drum line, before it is traced. In cells."""

    rests: RestLevels
    """The rest levels of all lines, with this line's warp."""
    level: float
    left: float
    right: float
    quiet: Array
    """Points where the line is plainly at rest, from left to right."""
    seen: bool = True
    """Whether its rest level shows. If not, the line is inferred from a gap between two others."""

    def rest(self, xs: Array) -> Array:
        return self.level + self.rests.warp(xs)


@dataclass(frozen=True, eq=False)
class Section:
    line: int
    spacing: float
    """The spacing of the lines around this one."""
    request: Request
    legs: tuple[Leg, ...]
    """There is one leg, unless the line has more than two clicks."""
    arc: Arc | None = None
    """The arc that all lines show together. Without it, each leg's times are on the arc that its own strokes show."""

    @classmethod
    def first(cls, router: Router, line: int, request: Request) -> Self:
        """Trace a section of a lane for the first time, without regard to other lines."""
        assert request.rest
        return cls(line, float(np.median(np.diff(request.rest.rests.levels))), request, tuple(router.legs(request)))

    def again(
        self,
        router: Router,
        traced: Iterable[Array] = (),
        penalty: float | None = None,
        envelopes: Envelopes | None = None,
    ) -> Self:
        """Trace the section again beside some other paths.

        Without a penalty, `traced` must hold all the lines around it.
        """
        request = replace(
            self.request,
            traced=(*self.request.traced, *traced),
            traced_penalty=penalty or TRACED,
            all_traced=penalty is None,
            tiles=self.leg.tiles,
            envelopes=(envelopes, self.line) if envelopes else None,
        )
        return replace(self, legs=tuple(router.legs(request))).on_arc(self.arc, router.strokes.cell_mm)

    def on_arc(self, arc: Arc | None, cell_mm: Array) -> Self:
        if arc is None:
            return self
        legs = []
        for leg in self.legs:
            shifts = arc.shifts_mm((leg.nodes[:, 1] - leg.rests) * cell_mm[1]) / cell_mm[0]
            legs.append(replace(leg, times=leg.nodes[:, 0] - shifts))
        return replace(self, arc=arc, legs=tuple(legs))

    @property
    def leg(self) -> Leg:
        return self.legs[0]

    @property
    def clicked(self) -> bool:
        """Whether it runs between the user's clicks, and not along a lane."""
        return self.request.rest is None

    @cached_property
    def path(self) -> Array:
        return np.vstack([leg.nodes[:, :2] for leg in self.legs])

    @cached_property
    def swing(self) -> float:
        """The section's largest distance from its rest level, in cells."""
        return max(float(np.abs(leg.nodes[:, 1] - leg.rests).max(initial=0)) for leg in self.legs)

    @property
    def swings(self) -> bool:
        return self.swing > _SWING * self.spacing

    @cached_property
    def _box(self) -> list[float]:
        corners = np.vstack([leg.box for leg in self.legs])
        return [*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist()]

    def meets(self, other: "Section", rows: float = 2) -> bool:
        left, top, right, bottom = self._box
        other_left, other_top, other_right, other_bottom = other._box
        overlap = left < other_right - 20 and other_left < right - 20
        return overlap and top < other_bottom + rows and other_top < bottom + rows and other.line != self.line


def pen_of(sections: Iterable[Section]) -> Pen:
    legs = [leg for section in sections for leg in section.legs]
    unsure = np.concatenate([np.r_[unsure_steps(leg.paid, leg.flown), False] for leg in legs])
    return Pen.through(np.vstack([leg.nodes for leg in legs]), np.concatenate([leg.times for leg in legs]), unsure[:-1])


def has_own_ink(line: list[Section], others: Iterable[Section]) -> bool:
    """Whether a line that was inferred from a gap runs mostly on ink that is no other line's."""
    paths = [other.path for other in others if other.line != line[0].line and len(other.path) > 1]
    paths += line[0].request.traced
    path = np.vstack([section.path for section in line])
    flown = sum(np.diff(section.path[:, 0])[section.leg.flown].sum() for section in line)
    return len(path) > 1 and flown / np.ptp(path[:, 0]) + shares_ink(path, paths).mean() < 0.5


def requests_along(lane: Lane, limits: Request) -> list[Request]:
    ends = np.array([lane.left, lane.right])
    quiet = lane.quiet[(lane.quiet[:, 0] > lane.left + 100) & (lane.quiet[:, 0] < lane.right - 100)]
    cuts = []
    for x in np.arange(_SECTION_TILES + 0.5, lane.right / TILE[0], _SECTION_TILES) * TILE[0]:
        if len(near := quiet[np.abs(quiet[:, 0] - x) < 0.35 * TILE[0]]):
            cuts.append(near[np.abs(near[:, 0] - x).argmin()])
    start, end = np.column_stack([ends, lane.rest(ends)])
    rest = KnownRest(lane.rests, lane.level)
    return [
        replace(limits, clicks=np.array(pair), rest=rest, open_ends=(index == 0, index == len(cuts)))
        for index, pair in enumerate(pairwise([start, *cuts, end]))
    ]
