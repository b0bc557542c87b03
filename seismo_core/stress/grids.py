"""Searches over a grid of stress tensors: Gephart and Forsyth's on mechanisms, and Horiuchi's on first motions."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from seismo_core.basics import Array, Progress, cores, part_between, part_of
from seismo_core.mechanisms import Polarity
from seismo_core.mechanisms.grid import axis_frames, turned
from seismo_core.mechanisms.polarities import as_arrays
from seismo_core.stress.state import scaled_tensors, tractions

Part = TypeVar("Part")
RATIOS = np.linspace(0, 1, 21)
_ROWS, _COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
_AT_ONCE, _WRONG_PICKS, _COARSE_DEG = 256, 0.08, 10
_PREFERENCES = (0, 1, 2, 3, 4)
"""The weightings of planes that are tried. They stand for instability to the powers 0, 2, 4, 8 and 16."""


def _between(first: Array, other: Array) -> Array:
    """Return the factors of a tensor's six elements in the product one · tensor · other."""
    both = first[..., _ROWS] * other[..., _COLUMNS] + first[..., _COLUMNS] * other[..., _ROWS]
    return (both * [0.5, 0.5, 0.5, 1, 1, 1]).astype(np.float32)


def _tension(tensors: Array) -> Array:
    return -tensors[..., _ROWS, _COLUMNS].astype(np.float32)


class Rotations:
    """Each event's cost is the least rotation that makes either of its planes fit. `normals` are [plane, event, 3]."""

    def __init__(self, normals: Array) -> None:
        n = normals.reshape(-1, 3)
        s = normals[::-1].reshape(-1, 3)
        b = np.cross(n, s)
        self._parts = np.array([_between(*pair).T for pair in ((n, n), (s, s), (b, b), (n, s), (n, b), (s, b))])

    def by_plane(self, tensors: Array) -> Array:
        from seismo_core.stress.kernel import min_rotations  # numba is slow to import

        return min_rotations((_tension(tensors) @ self._parts).reshape(6, -1)).reshape(len(tensors), 2, -1)

    def __call__(self, tensors: Array) -> Array:
        return self.by_plane(tensors).min(axis=1)


class FirstMotions:
    """Each event slips along the shear on some plane. Its cost is the negative log of its likelihood over all planes.

    Horiuchi et al. (1995) count the wrong first motions on the best plane alone. Nearly any stress has one plane
    that fits, so that count is flat; the sum also asks how many planes do. Where only planes near failure slip, a sum
    that weighs all alike pulls R towards 0 or 1, so `preference` weighs them by a power of their instability.
    """

    def __init__(self, events: Sequence[Sequence[Polarity]], step_deg: float, friction: float) -> None:
        self._friction = friction
        self._frames = axis_frames(step_deg)
        rakes = 4 * math.ceil(90 / step_deg)
        self._events = [as_arrays(event) for event in events]
        normal, first, second = self._frames.transpose(1, 0, 2)
        self._parts = [_between(normal, other) for other in (first, second, normal)]
        slips = turned(self._frames[:, None], (np.arange(rakes) + 0.5) * 2 * np.pi / rakes)[..., 1, :]
        self._table = np.empty((len(normal), rakes, len(events)), np.float32)
        for number in range(len(events)):
            misfits = self._misfits(number, normal[:, None], slips)
            self._table[..., number] = (_WRONG_PICKS / (1 - _WRONG_PICKS)) ** np.minimum(misfits - misfits.min(), 25)

    def _misfits(self, event: int, normals: Array, slips: Array) -> Array:
        rays, signed = (array.astype(np.float32) for array in self._events[event])
        return ((normals.astype(np.float32) @ rays.T * signed) * (slips.astype(np.float32) @ rays.T) < 0) @ np.abs(
            signed
        )

    def __call__(self, tensors: Array, preference: int) -> Array:
        from seismo_core.stress.kernel import mean_over_planes

        elements = _tension(tensors).T
        return -np.log(
            mean_over_planes(*(part @ elements for part in self._parts), self._table, self._friction, preference)
        )

    def likeliest(self, progress: Progress) -> Callable[[Array], Array]:
        """Return the costs with the weighting of planes that fits best on a coarse grid."""
        trials = [partial(self, preference=preference) for preference in _PREFERENCES]
        once = np.ones((1, len(self._events)))
        min_misfits = [
            search(stress, _COARSE_DEG, once, part_of(progress, n, len(trials))).by_ratio.min()
            for n, stress in enumerate(trials)
        ]
        return trials[np.argmin(min_misfits)]

    def faults(self, tensor: Array) -> tuple[Array, Array, Array]:
        """Return each event's normal, slip and fraction of wrong first motions.

        Of the planes that fit an event best, the most central one is taken.
        """
        normals = self._frames[:, 0]
        slips = tractions(tensor, normals)[1]
        shear = np.linalg.norm(slips, axis=1)
        normals = normals[shear > 1e-3]
        slips = slips[shear > 1e-3] / shear[shear > 1e-3, None]
        couples = _between(normals, slips) * [1, 1, 1, *[math.sqrt(0.5)] * 3]
        chosen = []
        shares = []
        for number, (_, signed) in enumerate(self._events):
            misfits = self._misfits(number, normals, slips)
            best = np.flatnonzero(misfits <= misfits.min() + 1e-4)
            chosen.append(best[np.argmax(couples[best] @ couples[best].mean(axis=0))])
            shares.append(misfits.min() / np.abs(signed).sum())
        return normals[chosen], slips[chosen], np.array(shares, dtype=float)


@dataclass(frozen=True)
class Searched:
    best: Array
    resampled: Array
    """The best tensor of each bootstrap sample."""
    by_ratio: Array
    """The least mean cost at each of `RATIOS`."""


def search(costs: Callable[[Array], Array], step_deg: float, counts: Array, progress: Progress) -> Searched:
    """Search every direction of σ1, every rotation about it, and every R.

    Each bootstrap sample, given by `counts`, chooses among the best 5 % of these tensors.
    """
    turns = math.ceil(180 / step_deg)
    frames = turned(axis_frames(step_deg)[:, None], np.arange(turns) * np.pi / turns).reshape(-1, 3, 3)

    def tensors(indices: Array) -> Array:
        return scaled_tensors(frames[indices // len(RATIOS)], RATIOS[indices % len(RATIOS)])

    every = np.arange(len(frames) * len(RATIOS))
    means = np.concatenate(
        _in_parts(lambda part: costs(tensors(part)).mean(axis=1), every, part_between(progress, 0, 0.9))
    )

    def winners(part: Array) -> tuple[Array, Array]:
        totals = costs(tensors(part)) @ counts.T.astype(np.float32)
        return totals.min(axis=0), part[totals.argmin(axis=0)]

    order = np.argsort(means, kind="stable")
    totals, indices = map(
        np.array, zip(*_in_parts(winners, order[: len(order) // 20], lambda _: progress(0.95)), strict=True)
    )
    resampled = indices[totals.argmin(axis=0), np.arange(len(counts))]
    return Searched(tensors(order[:1])[0], tensors(resampled), means.reshape(-1, len(RATIOS)).min(axis=0))


def _in_parts(work: Callable[[Array], Part], indices: Array, progress: Progress) -> list[Part]:
    parts = np.array_split(indices, math.ceil(len(indices) / _AT_ONCE))
    found: list[Part] = []
    with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:  # otherwise BLAS's threads compete with ours
        for first in range(0, len(parts), 32):
            progress(first / len(parts))
            found += pool.map(work, parts[first : first + 32])
    return found
