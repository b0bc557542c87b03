"""The terms that the stroke network and its training share."""

import numpy as np

from seismo_core.basics import Array

ORIENTATIONS = 8
"""Classes 0 to 7 are strokes, by their angle after heights are divided by `SQUASH`: seismograms are mostly steep."""
SQUASH = 1.6
CREST, TROUGH, END = range(ORIENTATIONS, ORIENTATIONS + 3)
"""The pen turns sharply downward or upward, or it lifts or lands."""
CLASSES = END + 1
FIELDS = 10
"""The network gives this many values for each class.

They are the log-odds; dx, dy, angle, bend and deflection; and the logarithms of the errors of position, angle, bend and
deflection.
"""
BEND_PER_CELL = 0.04
"""A curvature is given as asinh(radians per cell / this)."""
DEFLECTION_CELLS = 4.0
"""A deflection from the rest level is given as asinh(cells / this)."""


def paper_level(ink: Array) -> float:
    """The value of blank paper, even where lines cover most of it."""
    return float(np.percentile(ink[::5, ::5], 25))
