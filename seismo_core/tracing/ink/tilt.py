"""The tilt of the lines on a scan, measured without the network, which reads only nearly level lines well."""

import numpy as np
import scipy

from seismo_core.basics import Array
from seismo_core.tracing.ink.gauge import usual_places
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.tiles import ink_grid

_ANGLES_DEG = np.arange(-25, 25.1, 0.5)
_LEVEL_DEG = 3.0
"""The network reads lines well up to this tilt."""
_SIDE_CELLS = 384
_PERIODS_CELLS = (5, 96)
"""The range of the spacings of lines, and of their widths with some paper on each side."""
_AGREE_DEG = 2.5
"""Most places must show the same tilt to within this. On bent paper they do not, and no turn would level it."""


def levelled(paper: Paper, cell_mm: float) -> Paper:
    """The paper, turned so that its lines are level. It is returned as it is if they nearly are."""
    tilts = np.array([_tilt_at(paper, place, cell_mm) for place in usual_places(paper, cell_mm / paper.frame.pixel_mm)])
    usual = float(np.median(tilts))
    agreed = np.mean(np.abs(tilts - usual) <= _AGREE_DEG) > 0.5
    return paper.turned(usual) if agreed and _LEVEL_DEG < abs(usual) < _ANGLES_DEG[-1] else paper


def _tilt_at(paper: Paper, middle_mm: Array, cell_mm: float) -> float:
    """The angle by which the lines near a place descend to the right.

    Parallel lines put their power on one ray of the image's spectrum, at right angles to them.
    """
    ink = ink_grid(paper, np.full(2, cell_mm), middle_mm - cell_mm * _SIDE_CELLS / 2, _SIDE_CELLS, _SIDE_CELLS)
    taper = np.outer(*[np.hanning(_SIDE_CELLS)] * 2)
    power = np.abs(np.fft.fft2(taper * (ink - np.average(ink, weights=taper)))) ** 2
    radii = np.arange(_SIDE_CELLS / _PERIODS_CELLS[1], _SIDE_CELLS / _PERIODS_CELLS[0])
    angles = np.radians(_ANGLES_DEG)[:, None]
    places = [radii * np.cos(angles), -radii * np.sin(angles)]
    rays = scipy.ndimage.map_coordinates(power, places, order=1, mode="grid-wrap")
    return float(_ANGLES_DEG[(rays @ radii).argmax()])
