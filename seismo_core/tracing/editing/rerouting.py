"""The next-best route through a flagged place."""

from dataclasses import replace

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Progress
from seismo_core.tracing.context import Context
from seismo_core.tracing.piece import Flag, Route, Stretch, evenly, joined, runs_of
from seismo_core.tracing.tracer import Tracer

_SAME_CELLS = 2.0


def next_best(
    tracer: Tracer, old: Stretch, flag: Flag, context: Context, rejected: list[Array], progress: Progress
) -> Route:
    """The stretch with its flagged part replaced: the first time by the stored rival route, and later by a new search.

    The replaced part is added to `rejected`, and later searches avoid it. The new part stays flagged.
    """
    route = old.as_route()
    near_px = _SAME_CELLS * tracer.router(old.points[0]).strokes.cell_mm.max() / tracer.frame.pixel_mm
    first, last = flag.first, flag.last
    if flag.rival and not rejected:
        new = np.array(flag.rival)
        rejected += _apart(route.points[first : last + 1], new, near_px)
    else:
        part = route.points[first : last + 1]
        rejected += _apart(part, np.array(flag.rival), near_px) if flag.rival else [part]
        (found,) = tracer.routes([old.points[0], old.points[-1]], replace(context, rejected=tuple(rejected)), progress)
        first, last, new = _difference(route.points, found.points, part, near_px)
    new[[0, -1]] = route.points[[first, last]]
    turned_down = tuple(map(tuple, route.points[first : last + 1].tolist()))
    middle = Route(new, (flag.changed(first=0, last=len(new) - 1, cause="rival", rival=turned_down),))
    return joined([route.part(0, first), middle, route.part(last, len(route.points) - 1)])


def _apart(curve: Array, other: Array, near_px: float) -> list[Array]:
    """The parts of a curve that the other does not share; all of it if there are none."""
    curve = evenly(curve, 1)
    away = scipy.spatial.KDTree(evenly(other, 0.5)).query(curve)[0] > near_px
    return [curve[first:last] for first, last in runs_of(away) if last - first > 1] or [curve]


def _difference(old: Array, new: Array, flagged: Array, near_px: float) -> tuple[int, int, Array]:
    """Where the new route leaves and rejoins the old one around the flagged part, and the new points between."""
    away = scipy.spatial.KDTree(evenly(new, 0.5)).query(old)[0] > near_px
    inside = np.flatnonzero(scipy.spatial.KDTree(flagged).query(old)[0] < 1e-6)
    runs = runs_of(scipy.ndimage.maximum_filter1d(away, 15))
    if not (runs := [run for run in runs if run[0] <= inside[-1] and run[1] > inside[0]]):
        raise InputError("There is no other route here. Click on the right ink, or draw the stretch by hand.")
    first = min(runs[0][0], inside[0])
    last = max(runs[-1][1] - 1, inside[-1])
    start, end = scipy.spatial.KDTree(new).query(old[[first, last]])[1]
    if end <= start:
        return 0, len(old) - 1, new.copy()
    return int(first), int(last), new[start : end + 1].copy()
