"""The least-squares problem in a form that is quick to solve many times.

The record is shifted, and not the synthetic. Each record then reduces to a 6 x 6 matrix of the products of its element
synthetics, and to their correlations with the record at each shift. The shifts and the tensor are improved in turn,
from many starts at once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array
from seismo_core.tensor.couples import best_double_couples
from seismo_core.tensor.observation import Prepared
from seismo_core.tensor.settings import RecordChoice, TensorSettings

_ROUNDS = 12
_MAX_SHIFTS = 161
# Columns are tensors of equal size, so that the matrix's eigenvalues say how well each is resolved.
FULL = np.diag([1, 1, 1, *[math.sqrt(0.5)] * 3])
DEVIATORIC = np.column_stack(
    [np.array([1, -1, 0, 0, 0, 0]) / math.sqrt(2), np.array([1, 1, -2, 0, 0, 0]) / math.sqrt(6), FULL[:, 3:]]
)
_SQUARED_SIZE = np.diag([1.0, 1, 1, 2, 2, 2])
_FILLED = 0.3  # the share of a window that the waves fill


@dataclass(frozen=True)
class Trials:
    """Trial solutions. Each array has one row for each trial."""

    tensors: Array
    shifts: Array
    """[trial, record], as indices of `Problem.shifts_s`."""
    reductions: Array
    """Variance reduction, in per cent."""
    scores: Array
    """The variance reduction minus the penalties for the tensor's size and for the shifts. The
    search maximises this.
    """

    def take(self, rows: Array) -> "Trials":
        return Trials(self.tensors[rows], self.shifts[rows], self.reductions[rows], self.scores[rows])


class Problem:
    def __init__(self, records: Sequence[Prepared], choices: Sequence[RecordChoice], settings: TensorSettings) -> None:
        self.kind = settings.kind
        self.basis = FULL if settings.kind == "full" else DEVIATORIC
        bands = np.array([record.observation.band_hz for record in records])
        limits = 0.15 / np.sqrt(bands.prod(axis=1))
        self.limits_s = limits if settings.max_shift_s is None else np.full(len(records), settings.max_shift_s)
        step = max(2.0 ** math.floor(math.log2(1 / (64 * bands.max()))), 2 * self.limits_s.max() / _MAX_SHIFTS)
        self._zero = math.floor(self.limits_s.max() / step + 1e-9)
        fixed = np.array([math.nan if choice.shift_s is None else choice.shift_s for choice in choices])
        searched = np.isnan(fixed)[:, None]
        grid = np.clip(np.arange(-self._zero, self._zero + 1) * step, -self.limits_s[:, None], self.limits_s[:, None])
        self.shifts_s = np.where(searched, grid, fixed[:, None])
        parts = [_products(record, shifts) for record, shifts in zip(records, self.shifts_s, strict=True)]
        energies = np.array([energy for _, energy in parts])
        steps = np.array([record.times_s[1] - record.times_s[0] for record in records])
        weights = {
            "distance": steps * [record.observation.ray.distance_km for record in records],
            "equal": steps,
            "size": 1 / np.maximum(energies[:, self._zero], 1e-300),
        }[settings.weighting] * np.array([choice.weight for choice in choices])
        signs = np.array([-1.0 if choice.flipped else 1.0 for choice in choices])
        self.energies = energies * weights[:, None]
        """[record, shift]"""
        self.correlations = np.stack([cross for cross, _ in parts], axis=1) * (signs * weights)[:, None, None]
        """[depth, record, shift, element]"""
        self.grams = (
            np.stack([record.elements @ record.elements.mT for record in records], axis=1) * weights[:, None, None]
        )
        """[depth, record, element, element]"""
        clocks = [
            (record.observation.clock if free else "") or n
            for n, (record, free) in enumerate(zip(records, searched[:, 0], strict=True))
        ]
        self._clock_of = np.array([list(dict.fromkeys(clocks)).index(clock) for clock in clocks])
        self._members = (self._clock_of == np.arange(self._clock_of.max() + 1)[:, None]).astype(float)
        sharing = self._members.sum(axis=1)[self._clock_of]
        self._unlikeliness = searched * (grid / np.maximum(self.limits_s / 2, 1e-9)[:, None]) ** 2 / sharing[:, None]
        self.freedom = (
            _FILLED * 2 * float(np.sum(np.diff(bands)[:, 0] * steps * [len(record.times_s) for record in records]))
        )
        """How many independent values the records hold: twice the bandwidth times the time that is filled."""
        self._regularization = 0.0

    def regularize(self, reduction: float) -> None:
        """Prefer small tensors and small shifts, more strongly when the variance reduction is low.

        A shallow source's Mxz and Myz have little effect on the records, and that effect resembles a time shift. With
        few records, plain least squares makes them huge for a tiny gain in fit. The Gaussian prior says that they are
        no larger than the other elements, and that a shift is no larger than half its limit.
        """
        self._regularization = self.noise_share(reduction)

    def noise_share(self, reduction: float) -> float:
        """The misfit per independent value, as a share of the records' energy."""
        return max(1 - reduction / 100, 0.0) / max(self.freedom - self.basis.shape[1], self.freedom / 2)

    def explore(self, depth: int, signs: Array, starts: Array) -> Trials:
        """Improve each start, for each row of `signs`, which keeps (1), flips (-1) or drops (0) each record.

        One more start has no shifts at all. The double-couple constraint is not applied.
        """
        every = np.repeat(signs, len(starts) + 1, axis=0)
        first = np.tile(np.vstack([np.zeros(6), starts]), (len(signs), 1))
        shifts = self._best_shifts(depth, every, first, regularized=False)
        shifts[:: len(starts) + 1] = self._zero
        for _ in range(_ROUNDS):
            trials = self.solve(depth, every, shifts, linear=True)
            before = shifts
            shifts = self._best_shifts(depth, every, trials.tensors)
            if np.array_equal(before, shifts):
                break
        return trials

    def scan(self, depths: Sequence[int], starts: Array) -> list[Trials]:
        """Run `explore` at each depth with the records unchanged, and search the best few depths more thoroughly.

        Improving the shifts and the tensor in turn stalls where they trade off with each other. The search is therefore
        restarted from points along the directions that the records constrain least.
        """
        signs = np.ones((1, len(self.shifts_s)))
        found = [self.explore(depth, signs, starts) for depth in depths]
        for index in np.argsort([-trials.scores.max() for trials in found])[: 3 if len(starts) > 2 else 1]:
            gram = self.basis.T @ self.grams[depths[index]].sum(axis=0) @ self.basis
            weak = (self.basis @ np.linalg.eigh(gram)[1][:, :3]).T
            for _ in range(3):
                old = found[index]
                best = old.tensors[old.scores.argmax()]
                steps = np.multiply.outer([-0.5, -0.25, -0.1, 0.1, 0.25, 0.5], weak).reshape(-1, 6) * np.linalg.norm(
                    best
                )
                new = self.explore(depths[index], signs, best + steps)
                if new.scores.max() <= old.scores.max() + 1e-3:
                    break
                found[index] = Trials(
                    *(np.concatenate(pair) for pair in zip(vars(old).values(), vars(new).values(), strict=True))
                )
        return found

    def best(self, depth: int, signs: Array, explored: Trials, linear: bool = False) -> Trials:
        """The best of `explore`'s trials for each row of `signs`."""
        scores = explored.scores.reshape(len(signs), -1)
        trials = explored.take(scores.argmax(axis=1) + np.arange(len(signs)) * scores.shape[1])
        if self.kind == "dc" and not linear:
            trials = self.solve(
                depth, signs, self._best_shifts(depth, signs, self.solve(depth, signs, trials.shifts).tensors)
            )
        return trials

    def search(self, depth: int, signs: Array, starts: Array, linear: bool = False) -> Trials:
        return self.best(depth, signs, self.explore(depth, signs, starts), linear)

    def _best_shifts(self, depth: int, signs: Array, tensors: Array, regularized: bool = True) -> Array:
        records, shifts, _ = self.correlations[depth].shape
        match = (tensors @ self.correlations[depth].reshape(-1, 6).T).reshape(len(tensors), records, shifts)
        # A dropped record has almost no weight. Its shift is still found, so that it can be checked.
        match *= np.where(signs == 0, 1e-6, 2 * signs)[:, :, None]
        if regularized:
            noise = self._regularization * (np.abs(signs) @ self.energies[:, self._zero])
            match -= (noise[:, None] * np.abs(signs))[:, :, None] * self._unlikeliness
        return (self._members @ match if len(self._members) < records else match).argmax(axis=2)[:, self._clock_of]

    def solve(self, depth: int, signs: Array, shifts: Array, linear: bool = False) -> Trials:
        """Solve for the tensors at the given shifts. With `linear`, the double-couple constraint is not applied."""
        each = np.arange(signs.shape[1])
        used = np.abs(signs)
        gram = (used @ self.grams[depth].reshape(len(each), 36)).reshape(-1, 6, 6)
        right = np.einsum("tr,tre->te", signs, self.correlations[depth][each, shifts])
        # Even without regularization, any part of the tensor that the data do not constrain is set to zero.
        size = np.einsum("tij,ij->t", gram, self.basis @ self.basis.T)
        damped = gram + ((self._regularization + 1e-9) * size + 1e-300)[:, None, None] * _SQUARED_SIZE
        if self.kind == "dc" and not linear:
            tensors = best_double_couples(damped, right)
        else:
            tensors = (
                np.linalg.solve(self.basis.T @ damped @ self.basis, (right @ self.basis)[..., None])[..., 0]
                @ self.basis.T
            )
        energy = np.maximum(np.sum(used * self.energies[each, shifts], axis=1), 1e-300)
        along = np.sum(tensors * right, axis=1)
        synthetic_energy = np.einsum("ti,tij,tj->t", tensors, gram, tensors)
        unlikely = self._regularization * np.sum(used * self._unlikeliness[each, shifts], axis=1)
        # Regularization shapes the mechanism. The moment is then fitted freely, or it would come out too low.
        scale = along / np.maximum(synthetic_energy, 1e-300)
        return Trials(tensors * scale[:, None], shifts, 100 * along * scale / energy, 100 * (along / energy - unlikely))

    def likeness(self, depth: int, tensor: Array, shifts: Array) -> tuple[Array, Array, Array]:
        """For each record, its weighted energy, its synthetic's, and their product."""
        each = np.arange(len(shifts))
        return (
            self.energies[each, shifts],
            self.grams[depth] @ tensor @ tensor,
            self.correlations[depth][each, shifts] @ tensor,
        )


def _products(record: Prepared, shifts_s: Array) -> tuple[Array, Array]:
    key = shifts_s.tobytes()
    if key not in record.kept:
        moved = record.observed(shifts_s)
        record.kept.clear()
        record.kept[key] = moved @ record.elements.mT, np.sum(moved**2, axis=1)
    return record.kept[key]
