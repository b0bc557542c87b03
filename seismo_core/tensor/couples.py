"""Searching among double couples."""

from functools import cache
from itertools import product

import numpy as np

from seismo_core.basics import Array
from seismo_core.faults import double_couples

_NEIGHBOURS = np.array(list(product((-1.0, 0.0, 1.0), repeat=3)))


@cache
def starting_tensors(count: int) -> Array:
    """Return random double couples of all orientations, each with its opposite."""
    angles = np.random.default_rng(0).uniform((0, 0, -180), (360, 1, 180), (count // 2, 3))
    half = double_couples(angles[:, 0], np.degrees(np.arccos(angles[:, 1])), angles[:, 2])
    return np.vstack([half, -half])


@cache
def _coarse_grid() -> tuple[Array, Array]:
    angles = np.array(list(product(range(0, 360, 15), range(10, 91, 16), range(-90, 90, 15))), dtype=float)
    return angles, double_couples(*angles.T)


def best_double_couples(gram: Array, right: Array) -> Array:
    """For each row, the double couple m that minimises m·gram·m - 2 m·right.

    The moment is linear, so only the angles are searched: on a grid, and then in shrinking steps.
    """

    def pick(candidates: Array) -> tuple[Array, Array]:
        along = np.sum(candidates * right[:, None], axis=-1)
        moments = along / np.maximum(np.sum(candidates @ gram * candidates, axis=-1), 1e-300)
        best = np.argmax(moments * along, axis=1)
        return best, moments[np.arange(len(best)), best]

    grid, couples = _coarse_grid()
    angles = grid[pick(couples[None])[0]]
    for step in 10 * 0.65 ** np.arange(9):
        around = angles[:, None] + step * _NEIGHBOURS
        best, moments = pick(double_couples(*np.moveaxis(around, -1, 0)))
        angles = around[np.arange(len(best)), best]
    return moments[:, None] * double_couples(*angles.T)
