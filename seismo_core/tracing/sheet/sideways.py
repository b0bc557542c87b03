"""Noticing that a sheet lies on its side, before any time is spent on tracing it."""

import numpy as np

from seismo_core.basics import Array, InputError
from seismo_core.tracing.ink.gauge import BlankSheet
from seismo_core.tracing.ink.strokes import CHANCE, KIND, REST_ERROR
from seismo_core.tracing.sheet.layout import QUIET_CELLS, SAMPLED_PLACES
from seismo_core.tracing.tracer import Tracer

_PLAINLY_MORE = 3.0
"""A sheet is on its side if a quarter turn shows this many times more quiet strokes.

Whole sheets show at least four times as many in the right direction as across it.
"""
_ENOUGH_STROKES = 200
"""The turned sheet must also show this many quiet strokes per tile, which is about one quiet line."""
_TOP_TO_BOTTOM = np.column_stack([np.full(9, 0.5), np.linspace(0.05, 0.95, 9)])
"""These places are sampled too before a sheet is refused.

A great earthquake can fill the middle of a sheet with upright strokes, which look like quiet lines after a turn.
"""


def refuse_sideways(tracer: Tracer) -> None:
    """Raise `InputError` if the sheet shows far more quiet lines after a quarter turn."""
    frame = tracer.frame.changed(rotation_deg=(tracer.frame.rotation_deg + 90) % 360)
    turned = Tracer(tracer.paper.scan, frame, painted_out=tracer.paper.painted_out)
    across = _quiet_strokes(turned, SAMPLED_PLACES)
    if across > _ENOUGH_STROKES and all(
        across > _PLAINLY_MORE * _quiet_strokes(tracer, places) for places in (SAMPLED_PLACES, _TOP_TO_BOTTOM)
    ):
        text = "The drum lines run up and down, so the sheet lies on its side. Rotate it by a quarter turn."
        raise InputError(text, code="sideways", setting="curve")


def _quiet_strokes(tracer: Tracer, places: Array) -> float:
    """The mean number of quiet strokes per tile at some places, which are given as fractions of the sheet's size."""
    try:
        pen = tracer.router().strokes
    except BlankSheet:
        return 0
    tiles = {tile for place in places * pen.size for tile in pen.tiles_over(place, place)}
    strokes = pen.strokes(tiles)
    quiet = (strokes[:, KIND] == 0) & (strokes[:, CHANCE] > 0.6) & (strokes[:, REST_ERROR] < QUIET_CELLS)
    return float(np.sum(quiet)) / len(tiles)
