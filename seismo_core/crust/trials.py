"""Trying models on all cores, and keeping count."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias

import numpy as np

from seismo_core.basics import Array, Progress, cores
from seismo_core.crust.bounds import MIN_VP_VS, Bounds
from seismo_core.crust.matching import Matcher

Watcher: TypeAlias = Callable[[Array, float], None]
"""A function that is called with each table of layers that is the best so far, and with its correlation."""


class Trier:
    """Evaluates models and records their misfits.

    A model is given by its `shares`: the position of each free value within its range, from 0 to 1.
    """

    def __init__(self, bounds: Bounds, planned: int, progress: Progress, watch: Watcher | None) -> None:
        self.bounds = bounds
        self.count = 0
        self._planned, self._progress, self._watch = planned, progress, watch
        self.shares: list[Array] = []
        self.misfits: list[float] = []

    def use(self, matcher: Matcher) -> None:
        """Switch to another matcher and forget the earlier misfits, because they are not comparable."""
        self._matcher = matcher
        self.shares = []
        self.misfits = []
        self._least = np.inf

    @property
    def best(self) -> Array:
        return self.shares[int(np.argmin(self.misfits))]

    def residuals(self, models: Array) -> list[Array | None]:
        """Return each model's residuals, or None for a model whose Vp/Vs is impossibly low."""

        def one(table: Array) -> Array | None:
            return self._matcher.residuals(table) if np.all(table[:, 1] >= MIN_VP_VS * table[:, 2]) else None

        found = []
        tables = [self.bounds.table(shares) for shares in models]
        pool = ThreadPoolExecutor(cores())
        try:
            for shares, table, residuals in zip(models, tables, pool.map(one, tables), strict=True):
                found.append(residuals)
                if residuals is not None:
                    self._note(np.array(shares), table, float(residuals @ residuals))
        finally:
            pool.shutdown(cancel_futures=True)
        return found

    def _note(self, shares: Array, table: Array, misfit: float) -> None:
        self.count += 1
        self.shares.append(shares)
        self.misfits.append(misfit)
        if misfit < self._least:
            self._least = misfit
            if self._watch:
                self._watch(table, 1 - misfit)
        self._progress(min(self.count / self._planned, 0.99))

    def misfit(self, models: Array) -> Array:
        """Return 1 minus the correlation for each model, or 3 for an impossible model."""
        batches = (self.residuals(models[first : first + 200]) for first in range(0, len(models), 200))
        return np.array(
            [3.0 if candidate is None else candidate @ candidate for batch in batches for candidate in batch]
        )

    def slopes(self, shares: Array) -> tuple[Array, Array]:
        """The residuals at a possible model, and their derivatives as [sample, value]."""
        # Each finite-difference step is away from the bound, and preferably in the direction that raises Vp/Vs.
        steps = np.where(self.bounds.free[:, 1] == 2, -1e-3, 1e-3)
        steps = np.where((shares + steps < 0) | (shares + steps > 1), -steps, steps)
        here, *nudged = self.residuals(np.vstack([shares, shares + np.diag(steps)]))
        assert here is not None
        return here, np.column_stack([0 * here if trial is None else trial - here for trial in nudged]) / steps

    def polish(self, shares: Array, rounds: int) -> Array:
        """Refine a model by the Gauss-Newton method within the bounds, trying several dampings at each step."""
        for _ in range(rounds):
            residuals, slopes = self.slopes(shares)
            normal, right = slopes.T @ slopes, -slopes.T @ residuals
            loose = ~(((shares <= 0) & (right < 0)) | ((shares >= 1) & (right > 0)))
            tries = np.tile(shares, (4, 1))
            for row, damping in zip(tries, (1e-3, 0.03, 1, 30), strict=True):
                matrix = normal[loose][:, loose] + (damping * (residuals @ residuals) + 1e-12) * np.eye(loose.sum())
                row[loose] = np.clip(row[loose] + np.linalg.solve(matrix, right[loose]), 0, 1)
            misfits = self.misfit(tries)
            if misfits.min() < residuals @ residuals:
                shares = tries[misfits.argmin()]
            if misfits.min() > 0.995 * (residuals @ residuals):
                break
        return shares
