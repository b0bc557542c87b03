"""A clicked line among its neighbours. They are traced too, so that the clicked line does not take their ink."""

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
_BEYOND_CELLS = 20.0
"""The neighbours are traced this far beyond the clicks, because their open ends are unreliable."""
_SAME_LEVEL = 0.5
"""Rest levels closer than this fraction of the lines' spacing belong to the same line."""
_SWINGING_TRUST = 0.7
"""The `level_trust` of a line with large waves among other lines.

It is below 1 because the network often takes the crest of a slow wave for a line at rest.
"""
_IN_DOUBT = 2.5
"""Where a calm line is flagged, the waves of lines within this many spacings may be crossing it."""


def among_neighbours(router: Router, request: Request, alone: list[Leg], progress: Progress = no_progress) -> list[Leg]:
    """The legs that were traced `alone`, corrected where the line's waves cross other lines."""
    if min(len(leg.nodes) for leg in alone) < 2:
        return alone
    rests = router.rests(alone[0].tiles)
    if len(rests.lines) < 2:
        return alone
    spacing = rests.spacing
    own = Section(0, spacing, request, tuple(alone), _SWINGING_TRUST)
    level = float(np.median(np.concatenate([leg.rests - rests.warp(leg.nodes[:, 0]) for leg in alone])))
    others = _levels_near(rests, level, own)
    if not len(others):
        return alone
    levels = np.sort(np.append(others, level))
    own = replace(own, line=int(np.searchsorted(levels, level)))
    left, right = np.clip(request.clicks[[0, -1], 0] + (-_BEYOND_CELLS, _BEYOND_CELLS), 0, router.strokes.size[0] - 1)
    lanes = [Lane(rests, level, left, right, np.empty((0, 2))) for level in levels.tolist()]
    sections: list[Section] = []
    limits = Request(request.clicks, traced=request.traced, curvature_per_mm=request.curvature_per_mm)
    for line, lane in enumerate(lanes):
        progress(0.3 * line / len(lanes))
        (asked,) = requests_along(lane, replace(limits, tiles=(sections or [own])[-1].leg.tiles))
        sections.append(
            own if line == own.line else Section(line, spacing, asked, tuple(router.legs(asked)), _SWINGING_TRUST)
        )
    sections = share_out(router, sections, part_between(progress, 0.3, 0.6))
    real = [section for section in sections if section.line == own.line or has_own_ink([section], sections)]
    renumbered = [replace(section, line=line) for line, section in enumerate(real)]
    settled = settle(router, [lanes[section.line] for section in real], renumbered, part_between(progress, 0.6, 1))
    legs = next(section.legs for section in settled if section.clicked)
    return [replace(leg, doubts=_doubts(before)) for leg, before in zip(legs, alone, strict=True)]


def _doubts(alone: Leg) -> tuple[tuple[float, float, float], ...]:
    """The flags of a leg that was traced alone.

    They are kept, because nobody has checked the neighbours that resolve them.
    """
    xs = np.maximum.accumulate(alone.nodes[:, 0]).tolist()
    return tuple((xs[sign.first], xs[sign.last], sign.weight) for sign in signs_of_error(alone))


def _levels_near(rests: RestLevels, level: float, own: Section) -> Array:
    """The rest levels of the untraced lines that this line could meet, if their amplitude were as large as its own."""
    levels = np.append(rests.lines, rests.unseen)
    reach = max(2 * own.swing + 4, _IN_DOUBT * own.spacing * any(map(signs_of_error, own.legs)))
    away = np.abs(levels - level)
    levels = levels[(away > _SAME_LEVEL * own.spacing) & (away < reach)]
    for traced in rests.levels_of(own.request.traced, own.request.clicks[0, 0], own.request.clicks[-1, 0]):
        levels = levels[np.abs(levels - traced) > _SAME_LEVEL * own.spacing]
    return levels[np.argsort(np.abs(levels - level))[:_NEIGHBOURS]]
