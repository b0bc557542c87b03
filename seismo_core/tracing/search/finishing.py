"""From a path through strokes to a route in pixels, with its flags and clipped parts."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.strokes import KIND, X
from seismo_core.tracing.ink.tiles import StrokeMap
from seismo_core.tracing.piece import Flag, Route, runs_of
from seismo_core.tracing.search.clipping import clipped_parts
from seismo_core.tracing.search.flags import Sign, signs_of_error
from seismo_core.tracing.search.links import AIR
from seismo_core.tracing.search.request import Leg
from seismo_core.tracing.search.shaping import curve_through, put_back, stepping_stones

_BLIND_CELLS = 8.0
"""A straight step between two clicks is flagged if it is longer than this."""


def finished(strokes: StrokeMap, leg: Leg) -> Route:
    nodes = put_back(leg.nodes, leg.flown)[0]
    nodes[stepping_stones(nodes, leg.flown), KIND] = AIR
    curve, places = curve_through(nodes, leg.ends)
    if len(leg.stopped) and len(leg.nodes):  # a flight must not sag beyond the limit
        heights = np.r_[leg.box[:, 1], leg.ends[:, 1]]
        curve[:, 1] = np.clip(curve[:, 1], heights.min(), heights.max())
    info = strokes.paper.scan.info
    # A flight may arch beyond the scan, where no later edit could start.
    points = np.clip(strokes.to_px(curve), -0.5, (info.width - 0.5, info.height - 0.5))
    if len(leg.nodes) < 2:
        blind = np.hypot(*(leg.ends[1] - leg.ends[0])) > _BLIND_CELLS
        return Route(points, (Flag(first=0, last=len(points) - 1, cause="faint", weight=0.9),) if blind else ())
    rests = np.interp(curve[:, 0], np.maximum.accumulate(leg.nodes[:, X]), leg.rests)
    width_mm = round(strokes.gauge.width_cells * float(strokes.cell_mm[0]), 3)
    flags = tuple(_flag(strokes, sign, curve, places) for sign in signs_of_error(leg))
    gaps = places[np.array(runs_of(leg.flown), int).reshape(-1, 2)]
    return Route(points, flags, clipped_parts(curve, curve[:, 1] - rests, strokes.inside(curve), gaps), width_mm)


def _flag(strokes: StrokeMap, sign: Sign, curve: Array, places: Array) -> Flag:
    first = min(int(places[sign.first]), len(curve) - 2)
    last = max(int(places[sign.last]), first + 1)
    rival = []
    if sign.rival is not None:
        other = curve_through(sign.rival, curve[[first, last]])[0]
        rival = np.round(strokes.to_px(np.vstack([other[:-1:2], other[-1:]])), 2).tolist()
    return Flag(first=first, last=last, cause=sign.cause, weight=round(sign.weight, 2), rival=rival)
