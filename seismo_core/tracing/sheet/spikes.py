"""The tip of a large swing may touch a calm line far from its own, and that line may then take it for a spike."""

from dataclasses import replace
from itertools import product

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.piece import runs_of
from seismo_core.tracing.search.joint.sections import Section
from seismo_core.tracing.search.prices import TRACED
from seismo_core.tracing.search.router import Router

_BIN, _AROUND_BINS, _BRIEF_CELLS = 8, 31, 24
_PASSES = 2


def give_up_spikes(router: Router, sections: list[Section], spacing: float) -> list[Section]:
    """Ground that moves so far does not come to rest at once. So where another line is swinging, the spike is its."""
    count = int(max((section.path[:, 0].max(initial=0) for section in sections), default=0) / _BIN) + 1
    usual = [_usual_heights(section, count) for section in sections]
    swinging = scipy.ndimage.maximum_filter1d(np.max(usual or np.zeros((1, 1)), axis=0), _AROUND_BINS) > spacing
    sections = list(sections)
    for _, (index, usual_heights) in product(range(_PASSES), enumerate(usual)):
        if spikes := _spikes(section := sections[index], usual_heights, swinging, spacing):
            request = replace(section.request, rejected=(*section.request.rejected, *spikes))
            sections[index] = replace(section, request=request).again(router, toll=TRACED)
    return sections


def _bins(section: Section) -> Array:
    return np.maximum(section.path[:, 0] / _BIN, 0).astype(int)


def _usual_heights(section: Section, count: int) -> Array:
    """For each bin of the sheet's columns: how far from rest the line mostly goes around there."""
    heights = np.zeros(count)
    if not len(bins := _bins(section)):
        return heights
    np.maximum.at(heights, bins, np.abs(section.path[:, 1] - section.leg.rests))
    spanned = slice(bins.min(), bins.max() + 1)
    heights[spanned] = scipy.ndimage.percentile_filter(heights[spanned], 75, _AROUND_BINS, mode="reflect")
    return heights


def _spikes(section: Section, usual: Array, swinging: Array, spacing: float) -> list[Array]:
    heights = np.abs(section.path[:, 1] - section.leg.rests)
    bins = np.minimum(_bins(section), len(usual) - 1)
    calm = (usual[bins] < 0.35 * spacing) & swinging[bins]
    return [
        section.path[max(first - 1, 0) : last + 1] if last - first < 2 else section.path[first:last]
        for first, last in runs_of(calm & (heights > 1.3 * usual[bins] + 3))
        if heights[first:last].max() > max(0.5 * spacing, 2.5 * usual[bins[first]])
        and np.ptp(section.path[first:last, 0]) < _BRIEF_CELLS
    ]
