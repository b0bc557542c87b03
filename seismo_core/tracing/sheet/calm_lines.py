"""The flags of calm lines on a sheet where another line has large waves.

A tall stroke that touches a calm line belongs to the line with the large waves, so it is no reason to doubt the
calm one.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.search.envelopes import AROUND_BINS, bins_of, usual_of
from seismo_core.tracing.search.joint.sections import Section

_BESIDE_NODES = 12
"""A place is calm only if this many nodes around it are."""
_CALM_SPACINGS = 0.35
"""A calm line mostly stays within this fraction of the lines' spacing from its rest level."""


@dataclass(frozen=True)
class _Heights:
    """How far from rest the lines mostly go, in cells."""

    usual: Array
    """A row for each section, with a column for each bin of the sheet. It is 0 beyond the section."""
    spacing: float

    @classmethod
    def of(cls, sections: list[Section], spacing: float) -> Self:
        count = max(bins_of(section.path[:, 0]).max(initial=0) for section in sections) + 1
        return cls(np.array([_usual_heights(section, count) for section in sections]), spacing)

    @property
    def background(self) -> float:
        """The size of the sheet's microseisms, from crest to trough."""
        return 2 * float(np.median(self.usual[self.usual > 0])) if self.usual.any() else 0.0

    @property
    def crossed(self) -> Array:
        """For each entry of `usual`, whether the section is calm where another line's waves cross its neighbours."""
        swinging = scipy.ndimage.maximum_filter1d(self.usual.max(axis=0), AROUND_BINS) > self.spacing
        return (self.usual < _CALM_SPACINGS * self.spacing) & swinging


def without_idle_flags(sections: list[Section], spacing: float) -> list[Section]:
    """The sections without the signs of error that are not worth a look.

    Those are another route that differs by less than the sheet's microseisms, and tall ink beside a calm line.
    """
    heights = _Heights.of(sections, spacing)
    return list(map(partial(_without_idle_flags, heights.background), sections, heights.usual, heights.crossed))


def _at(values: Array, xs: Array) -> Array:
    return values[np.minimum(bins_of(xs), len(values) - 1)]


def _usual_heights(section: Section, count: int) -> Array:
    heights = np.zeros(count)
    if not len(bins := bins_of(section.path[:, 0])):
        return heights
    np.maximum.at(heights, bins, np.abs(section.path[:, 1] - section.leg.rests))
    spanned = slice(bins.min(), bins.max() + 1)
    heights[spanned] = usual_of(heights[spanned])
    return heights


def _without_idle_flags(background: float, section: Section, usual: Array, crossed: Array) -> Section:
    leg, xs = section.leg, section.path[:, 0]
    if len(xs) < 2:
        return section
    calm = _at(crossed, xs) & (np.abs(section.path[:, 1] - leg.rests) < _at(usual, xs) + background + 3)
    calm = scipy.ndimage.minimum_filter1d(calm, _BESIDE_NODES)
    rivals = tuple(
        (rival, nodes)
        for rival, nodes in leg.rivals
        if rival.apart > background and not calm[max(rival.leaves, 0) : rival.joins + 1].all()
    )
    beside_calm = np.interp(leg.leftover[:, 0], np.maximum.accumulate(xs), calm) > 0.5
    quieter = replace(leg, rivals=rivals, leftover=leg.leftover[~beside_calm], corners=leg.corners[~calm[leg.corners]])
    return replace(section, legs=(quieter,))
