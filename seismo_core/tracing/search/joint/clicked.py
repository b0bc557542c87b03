"""A clicked line among its neighbours. They are traced too, so that the clicked line does not take their ink."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seismo_core.basics import Array, Progress, no_progress, part_between
from seismo_core.tracing.search.flags import signs_of_error
from seismo_core.tracing.search.joint.sections import Lane, Section, has_own_ink, requests_along
from seismo_core.tracing.search.joint.turns import settle, share_out
from seismo_core.tracing.search.request import Leg, Request
from seismo_core.tracing.search.rest_levels import RestLevels
from seismo_core.tracing.search.router import Router

_NEIGHBOURS = 6
_BEYOND_CELLS = 60.0
"""The neighbours are traced this far beyond the clicks, because their open ends are unreliable."""
_SAME_LEVEL = 0.5
"""Rest levels closer than this fraction of the lines' spacing belong to the same line."""
_LOST_SHARE = 1 / 3
"""If the neighbours push this share of a line onto blank paper, one of them is false and has taken the line's ink.

That happens where one bent line shows two rest levels. The line then stays as it was traced alone.
"""
_TAKEN_PENALTY = 1.0
"""The penalty per cell at which a neighbour leaves another line's ink for any ink that is free."""
_OFF_LEVEL = 1.5
"""A line's mean is within this many spacings of its assumed level, even if its waves run off the scan on one side."""
_IN_DOUBT = 2.5
"""Where a calm line is flagged, the waves of lines within this many spacings may be crossing it."""


def among_neighbours(router: Router, request: Request, alone: list[Leg], progress: Progress = no_progress) -> list[Leg]:
    """The legs that were traced `alone`, corrected where the line's waves cross other lines."""
    if min(len(leg.nodes) for leg in alone) < 2:
        return alone
    rests = router.rests(alone[0].tiles)
    if not np.isfinite(spacing := rests.spacing):
        return alone
    own = Section(0, spacing, request, tuple(alone))
    level = float(np.median(np.concatenate([leg.rests - rests.warp(leg.nodes[:, 0]) for leg in alone])))
    others = _levels_near(rests, level, own, router.strokes.size[1])
    if not len(others):
        return alone
    left, right = np.clip(request.clicks[[0, -1], 0] + (-_BEYOND_CELLS, _BEYOND_CELLS), 0, router.strokes.size[0] - 1)
    lanes = [Lane(rests, level, left, right, np.empty((0, 2))) for level in [level, *others.tolist()]]
    found = _with_neighbours(router, own, lanes, part_between(progress, 0, 0.3))
    found.sort(key=lambda section: lanes[section.line].level)
    lanes = [lanes[section.line] for section in found]
    sections = [replace(section, line=line) for line, section in enumerate(found)]
    sections = share_out(router, sections, part_between(progress, 0.3, 0.6))
    settled = settle(router, lanes, sections, part_between(progress, 0.6, 1))
    legs = next(section.legs for section in settled if section.clicked)
    if _flown(legs) - _flown(alone) > _LOST_SHARE * (right - left):
        return alone
    return [
        replace(leg, doubts=_doubts(before), leftover=_left_twice(leg, before))
        for leg, before in zip(legs, alone, strict=True)
    ]


def _with_neighbours(router: Router, own: Section, lanes: list[Lane], progress: Progress) -> list[Section]:
    """The clicked line, which has the first lane, and those of the others that hold a line.

    A false lane would take ink from the true lines.
    """
    request, sections = own.request, [own]
    limits = Request(request.clicks, traced=request.traced, curvature_per_mm=request.curvature_per_mm)
    for line, lane in enumerate(lanes[1:], 1):
        progress(line / len(lanes))
        (asked,) = requests_along(lane, replace(limits, tiles=sections[-1].leg.tiles))
        section = Section(line, own.spacing, asked, tuple(router.legs(asked)))
        if _holds_line(section, sections) or _holds_line(
            section.again(router, [other.path for other in sections], _TAKEN_PENALTY), sections
        ):
            sections.append(section)
    return sections


def _holds_line(section: Section, others: list[Section]) -> bool:
    """Whether a lane's path swings about its level, on ink that the other lines have left."""
    deflections = section.path[:, 1] - section.leg.rests
    return has_own_ink([section], others) and abs(float(deflections.mean())) < _OFF_LEVEL * section.spacing


def _flown(legs: Sequence[Leg]) -> float:
    """The length of some legs that is over blank paper."""
    return float(sum(np.hypot(*np.diff(leg.nodes[:, :2], axis=0)[leg.flown].T).sum() for leg in legs))


def _left_twice(leg: Leg, alone: Leg) -> Array:
    """The unexplained ink that also seemed to be the line's when it was traced alone.

    The rest may belong to any line beyond the neighbours, since only a few of those are traced.
    """
    earlier = set(map(tuple, alone.leftover[:, :2].tolist()))
    return leg.leftover[np.array([(x, y) in earlier for x, y, _ in leg.leftover.tolist()], bool)]


def _doubts(alone: Leg) -> tuple[tuple[float, float, float], ...]:
    """The flags of a leg that was traced alone.

    They are kept, because nobody has checked the neighbours that resolve them.
    """
    xs = np.maximum.accumulate(alone.nodes[:, 0]).tolist()
    return tuple((xs[sign.first], xs[sign.last], sign.weight) for sign in signs_of_error(alone))


def _levels_near(rests: RestLevels, level: float, own: Section, height: float) -> Array:
    """The rest levels of the untraced lines that this line could meet, if their amplitude were as large as its own.

    A line with large waves shows no level. So more lines are assumed between and beyond those that show, as far as the
    paper's `height` allows. The nearest level comes first.
    """
    seen = rests.lines if len(rests.lines) else np.array([level])
    beyond = own.spacing * np.arange(1, _NEIGHBOURS)
    levels = np.concatenate([seen, rests.unseen, seen[0] - beyond, seen[-1] + beyond])
    rows = levels + rests.warp(own.request.clicks[:, 0].mean())
    levels = levels[(rows > 0) & (rows < height)]
    reach = max(2 * own.swing + 4, _IN_DOUBT * own.spacing * any(map(signs_of_error, own.legs)))
    away = np.abs(levels - level)
    levels = levels[(away > _SAME_LEVEL * own.spacing) & (away < reach)]
    for traced in rests.levels_of(own.request.traced, own.request.clicks[0, 0], own.request.clicks[-1, 0]):
        levels = levels[np.abs(levels - traced) > _SAME_LEVEL * own.spacing]
    return levels[np.argsort(np.abs(levels - level))[:_NEIGHBOURS]]
