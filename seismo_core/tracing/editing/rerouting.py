"""The next-best route through a doubtful place."""

from dataclasses import replace

import numpy as np
import scipy

from seismo_core.basics import Array, InputError, Progress
from seismo_core.tracing.piece import Stretch, evenly
from seismo_core.tracing.search.context import Context
from seismo_core.tracing.search.following import Route
from seismo_core.tracing.tracer import Tracer

_BESIDE_PX = (12, 60)
_DETOUR_PX = 15
"""A route that keeps this near to the old one only steps around the rejected ink, and comes last."""


def next_best(
    tracer: Tracer, old: Stretch, doubt: tuple[int, int], context: Context, rejected: list[Array], progress: Progress
) -> Route:
    """The stretch traced again off the parts in `rejected`, and off one more, which is added to that list.

    At a fork the wrong ink is not the doubtful place but what follows it or leads to it. So all three are tried,
    and the route with least in doubt is taken. What is new on it is in doubt too.
    """
    points, (first, last) = np.array(old.points), doubt
    leads = (points[last:], points[first::-1])
    parts = [points[first : last + 1], *(evenly(lead, 1)[slice(*_BESIDE_PX)] for lead in leads)]
    tree, tried = scipy.spatial.KDTree(evenly(points, 0.5)), []
    for index, part in enumerate(parts):
        progress(index / len(parts))
        if len(part) > 1:
            route = tracer.route(old.points[0], old.points[-1], replace(context, rejected=(*rejected, part)))
            away = tree.query(route.points)[0]
            if len(moved := np.flatnonzero(away > 3)):
                rank = (bool(away.max() < _DETOUR_PX), sum(high - low for low, high in route.doubts))
                tried.append((rank, part, route, moved))
    if not tried:
        raise InputError("There is no other route here. Click on the right ink, or draw the stretch by hand.")
    _, part, route, moved = min(tried, key=lambda trial: trial[0])
    rejected.append(part)
    nearest = moved[scipy.spatial.KDTree(part).query(route.points[moved])[0].argmin()]
    run = next(run for run in np.split(moved, np.flatnonzero(np.diff(moved) > 40) + 1) if run[-1] >= nearest)
    start, end = max(int(run[0]) - 8, 0), min(int(run[-1]) + 8, len(route.points) - 1)
    # Elsewhere the route is as it was, and a part that was confirmed stays so.
    unsure = np.vstack([route.points[moved], *(points[low : high + 1] for low, high in old.doubts)])
    still = scipy.spatial.KDTree(unsure).query(route.points)[0] < 2
    others = [(low, high) for low, high in route.doubts if (high < start or low > end) and still[low : high + 1].any()]
    return Route(route.points, tuple(sorted([(start, end), *others])))
