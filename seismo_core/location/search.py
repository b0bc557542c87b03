"""Finding the hypocentre's neighbourhood with no starting point."""

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth import sphere
from seismo_core.earth.tables import DEEPEST_KM
from seismo_core.location.fitting import Problem, Trials, cauchy, descend

_MAX_READINGS = 150
_WORLD_NODES, _ARC_STEPS = 2000, 600
_DEPTHS_KM = np.array([1.0, 4, 8, 13, 18, 25, 32, 45, 70, 120, 200, 350, 500, 620])


def search(problem: Problem, errors: Array, depth_km: float | None, finest_s: float) -> tuple[Trials, Array]:
    """Find local minima of a robust misfit, the likeliest first, with their negative log likelihoods.

    The starts come from grids over the whole world and around the stations with the earliest times. `errors` are
    relative errors.
    """
    order = np.argsort(problem.seconds, kind="stable")
    if len(order) > _MAX_READINGS:  # the earliest, and an even share of the rest
        order = order[np.r_[:30, np.linspace(30, len(order) - 1, _MAX_READINGS - 30).astype(int)]]
    problem = problem[order]
    errors = errors[order]
    unknowns = 3 + (depth_km is None)
    rank = min((len(order) + unknowns + 1) // 2, len(order) - 1)  # so that an exact fit to a few readings cannot win

    def spread(residuals: Array) -> Array:
        typical = np.partition(np.abs(residuals / errors), rank, axis=1)[:, rank : rank + 1]
        return errors * np.maximum(typical, finest_s)

    def settle(starts: Trials, free_depth: bool) -> tuple[Trials, Array]:
        ends, residuals = descend(problem, starts, cauchy, spread, free_depth, 20)
        scores = np.sum(np.log(spread(residuals)) + 2 * cauchy(residuals / spread(residuals))[0], axis=1)
        return ends[np.argsort(scores)], np.sort(scores)

    grids = [(_world(), depth) for depth in ((15.0, 400.0) if depth_km is None else (depth_km,))]
    grids += [(_around(problem), depth) for depth in ((10.0, 90.0) if depth_km is None else (depth_km,))]
    found, scores = settle(
        Trials.joined([_best_nodes(problem, errors, *grid, rank) for grid in grids]), depth_km is None
    )
    if depth_km is not None:
        return found, scores
    deeper, more = settle(settle(found.at_depths(np.minimum(_DEPTHS_KM, DEEPEST_KM)), False)[0][:6], True)
    scores = np.r_[scores, more]
    return Trials.joined([found, deeper])[np.argsort(scores)], np.sort(scores)


def _world() -> Array:
    """A Fibonacci spiral, with nodes about 4.5° apart."""
    index = np.arange(_WORLD_NODES) + 0.5
    return sphere.vector_of(np.degrees(np.arcsin(1 - 2 * index / _WORLD_NODES)), index * 180 * (3 - np.sqrt(5)))


def _around(problem: Problem) -> Array:
    """Return nodes on rings from 1 to 1500 km around two early stations, since the earliest time may be a blunder."""
    rings = np.geomspace(1, 1500, 24)[:, None] * np.exp(2j * np.pi * (np.arange(16) + np.arange(24)[:, None] / 2) / 16)
    centres = problem.stations[[0, min(3, len(problem.stations) // 4 + 1)]]
    return sphere.moved(centres[:, None], rings.real.ravel(), rings.imag.ravel()).reshape(-1, 3)


def _best_nodes(problem: Problem, errors: Array, nodes: Array, depth_km: float, rank: int) -> Trials:
    """Choose the nodes with the least trimmed sum of absolute residuals.

    The chosen nodes lie far apart, so that a mirror image of the solution is tried too.
    """
    arcs = np.tile(np.pi * np.linspace(0, 1, _ARC_STEPS + 1) ** 2, (problem.phases.max() + 1, 1))
    curves = problem.earth.times(np.arange(len(arcs))[:, None], arcs, np.array(depth_km)).time_s
    place = np.sqrt(np.arccos(np.clip(nodes @ problem.stations.T, -1, 1)) / np.pi) * (_ARC_STEPS - 1e-6)
    first = place.astype(int) + problem.phases * (_ARC_STEPS + 1)
    origins = problem.seconds - curves.ravel()[first] - place % 1 * np.diff(curves.ravel())[first]
    middle = np.median(origins, axis=1)
    misfit = np.partition(np.abs(origins - middle[:, None]) / errors, rank, axis=1)[:, : rank + 1].sum(axis=1)
    reach = np.linalg.norm(nodes - problem.stations[0], axis=1)
    chosen = []
    for _ in range(4):
        chosen.append(best := misfit.argmin())
        misfit[np.linalg.norm(nodes - nodes[best], axis=1) <= 0.6 * reach[best]] = np.inf
    return Trials(nodes[chosen], np.full(len(chosen), depth_km), middle[chosen])
