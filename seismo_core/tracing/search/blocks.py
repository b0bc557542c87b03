"""The best paths from one click to every cell on its right, worked out as far as they are asked for."""

from collections import OrderedDict
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from seismo_core.basics import Array, Progress, no_progress
from seismo_core.tracing.ink.band import Band
from seismo_core.tracing.search import sweep
from seismo_core.tracing.search.evidence import RUN_CELLS, runs_on
from seismo_core.tracing.search.explained import Explained

BLOCK = 192
_MARGIN = RUN_CELLS + 5
_KEPT_BYTES = 250_000_000


class Search:
    """Memory is bounded: an old block is dropped, and swept again from its saved start if it is needed."""

    def __init__(self, band: Band, start_row: int, explained: Explained, block: int = BLOCK) -> None:
        self.band, self._start_row, self._explained, self._size = band, start_row, explained, block
        self._rows = len(band.row_starts_mm)
        shape = (sweep.HISTORY, sweep.HEADINGS + 1, self._rows + 2 * sweep.PAD)
        self._starts = [(np.full(shape, sweep.UNREACHED), np.full(shape, np.float32(-1)))]
        self._blocks: OrderedDict[int, tuple[Array, Array, Array]] = OrderedDict()

    def _evidence(self, index: int) -> tuple[Array, Array, Array]:
        first = index * self._size - _MARGIN
        planes = self.band.planes(first, self._size + 2 * _MARGIN)
        return planes, runs_on(planes, self.band.levels), self._explained.tolls(self.band, first, planes)

    def _advance(self, last: int, progress: Progress) -> None:
        """Sweep up to a block. Another thread gathers each block's evidence while the one before it is swept."""
        if len(new := range(len(self._starts) - 1, last + 1)) > 1:
            with ThreadPoolExecutor(1) as helper:
                coming = helper.submit(self._evidence, new[0])
                for index in new:
                    evidence = coming.result()
                    if index < last:
                        coming = helper.submit(self._evidence, index + 1)
                    self._block(index, evidence)
                    progress(0.9 * index / last)

    def _block(self, index: int, evidence: tuple[Array, Array, Array] | None = None) -> tuple[Array, Array, Array]:
        if index not in self._blocks:
            leaving, scores = (array.copy() for array in self._starts[index])
            self._blocks[index] = sweep.sweep(
                *(evidence or self._evidence(index)), _MARGIN, index * self._size, self._start_row, self.band.levels,
                sweep.WEIGHTS, sweep.BENDS, leaving, scores,
            )  # fmt: skip
            if index + 1 == len(self._starts):
                self._starts.append((leaving - leaving.max(), scores))  # small values keep their precision
            if len(self._blocks) > max(2, _KEPT_BYTES // (self._size * self._rows * (sweep.HEADINGS + 6))):
                self._blocks.popitem(last=False)
        self._blocks.move_to_end(index)
        return self._blocks[index]

    def cost(self, column: int, row: int) -> float:
        """What the best path to a cell of the first block pays for its flaws, whatever its length."""
        length = np.hypot(*np.diff(self.route(column, row), axis=0).T).sum()
        return float(sweep.WEIGHTS[0] * length - self._block(0)[1][column, row])

    def route(self, column: int, row: int, progress: Progress = no_progress) -> Array:
        """The cells (column, row) of the best path from the start to a cell. A flight has only its two ends."""
        size = self._size
        last = column // size
        self._advance(last, progress)
        _, values, headings = self._block(last)
        if values[column % size, row] < sweep.UNREACHED / 2:  # too near the start for a whole step
            return np.array([(0, self._start_row), (column, row)])
        heading = int(headings[column % size, row])
        parts = [np.array([(column, row)])]
        column, row = column - int(sweep.STEPS[heading, 0]), row - int(sweep.STEPS[heading, 1])
        while heading != sweep.START:
            index = column // size
            progress(1 - 0.1 * index / max(last, 1))
            cells, column, row, heading = sweep.walk_back(self._block(index)[0], column % size, row, heading)
            parts.append(cells + np.array([index * size, 0]))
            column += index * size
        return np.vstack(parts)[::-1]
