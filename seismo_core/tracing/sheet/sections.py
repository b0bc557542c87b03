"""A drum line in sections that end where it is plainly at rest, so that each can be traced by itself."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.tiles import TILE
from seismo_core.tracing.search.prices import TRACED
from seismo_core.tracing.search.request import KnownRest, Leg, Request
from seismo_core.tracing.search.router import Router
from seismo_core.tracing.sheet.layout import Lane

_SECTION_TILES = 4


@dataclass(eq=False)
class Section:
    line: int
    request: Request
    leg: Leg = field(init=False)
    box: list[list[float]] = field(init=False)

    @property
    def path(self) -> Array:
        return self.leg.nodes[:, :2]

    @property
    def swings(self) -> bool:
        """Whether it goes over half the way to the next line."""
        assert self.request.rest
        spacing = np.median(np.diff(self.request.rest.rests.levels))
        return bool(np.abs(self.path[:, 1] - self.leg.rests).max(initial=0) > 0.55 * spacing)

    def meets(self, other: "Section", rows: float = 2) -> bool:
        (left, top), (right, bottom) = self.box
        (other_left, other_top), (other_right, other_bottom) = other.box
        overlap = left < other_right - 20 and other_left < right - 20
        return overlap and top < other_bottom + rows and other_top < bottom + rows and other.line != self.line

    def search(self, router: Router, traced: Iterable[Array] = (), toll: float | None = None) -> "Section":
        """Without a toll, `traced` has all the lines around."""
        request = replace(self.request, traced=tuple(traced), traced_toll=toll or TRACED, all_traced=toll is None)
        (self.leg,) = router.legs(request)
        self.request = replace(self.request, tiles=self.leg.tiles)
        self.box = self.leg.box.tolist()
        return self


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
