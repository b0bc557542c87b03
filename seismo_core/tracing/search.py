"""The best paths from one click to every cell on its right, worked out as far as they are asked for."""

from collections import OrderedDict
from dataclasses import dataclass

import numpy as np

from seismo_core.basics import Array, Progress
from seismo_core.tracing import sweep
from seismo_core.tracing.evidence import RUN_CELLS, runs_on
from seismo_core.tracing.ink import Ink
from seismo_core.tracing.paper import Paper
from seismo_core.tracing.ridges import SIGMA_CELLS, blur, derivatives

BLOCK = 192
_MARGIN = RUN_CELLS + 5
_KEPT_BYTES = 250_000_000


@dataclass(frozen=True)
class Band:
    """A strip of paper as a grid, sheared along the pen's arc so that a column is one instant."""

    paper: Paper
    ink: Ink
    row_starts_mm: Array
    """Where column 0 lies in each row."""

    @property
    def levels(self) -> Array:
        return np.array([self.ink.faintest, self.ink.typical], np.float32)

    def planes(self, first_column: int, columns: int) -> Array:
        starts = self.row_starts_mm + np.array([first_column * self.ink.cell_mm, 0])
        return derivatives(blur(self.paper.grid(starts, self.ink.cell_mm, columns), SIGMA_CELLS))

    def cell(self, point_mm: Array) -> tuple[int, int]:
        row = int(np.argmin(np.abs(self.row_starts_mm[:, 1] - point_mm[1])))
        return round((point_mm[0] - self.row_starts_mm[row, 0]) / self.ink.cell_mm), row

    def to_mm(self, cells: Array) -> Array:
        return self.row_starts_mm[cells[:, 1]] + cells * np.array([self.ink.cell_mm, 0])


class Search:
    """Memory is bounded: an old block is dropped, and swept again from its saved start if it is needed."""

    def __init__(self, band: Band, start_row: int) -> None:
        self.band, self._start_row = band, start_row
        self._rows = len(band.row_starts_mm)
        shape = (sweep.HISTORY, sweep.HEADINGS, self._rows + 2 * sweep.PAD)
        self._starts = [(np.full(shape, sweep.UNREACHED), np.full(shape, np.float32(-1)))]
        self._blocks: OrderedDict[int, tuple[Array, Array, Array]] = OrderedDict()

    def _block(self, index: int) -> tuple[Array, Array, Array]:
        if index not in self._blocks:
            planes = self.band.planes(index * BLOCK - _MARGIN, BLOCK + 2 * _MARGIN)
            leaving, scores = (array.copy() for array in self._starts[index])
            levels = self.band.levels
            self._blocks[index] = sweep.sweep(
                planes, runs_on(planes, levels), _MARGIN, index * BLOCK, self._start_row, levels,
                sweep.WEIGHTS, sweep.BENDS, leaving, scores,
            )  # fmt: skip
            if index + 1 == len(self._starts):
                self._starts.append((leaving - leaving.max(), scores))  # small values keep their precision
            if len(self._blocks) > max(2, _KEPT_BYTES // (BLOCK * self._rows * (sweep.HEADINGS + 5))):
                self._blocks.popitem(last=False)
        self._blocks.move_to_end(index)
        return self._blocks[index]

    def route(self, column: int, row: int, progress: Progress) -> Array:
        """The cells (column, row) of the best path from the start to a cell."""
        last = column // BLOCK
        for index in range(len(self._starts) - 1, last):
            self._block(index)
            progress(0.9 * index / last)
        _, values, headings = self._block(last)
        if values[column % BLOCK, row] < sweep.UNREACHED / 2:  # too near the start for a whole step
            return np.array([(0, self._start_row), (column, row)])
        heading = int(headings[column % BLOCK, row])
        parts = [np.array([(column, row)])]
        column, row = column - int(sweep.STEPS[heading, 0]), row - int(sweep.STEPS[heading, 1])
        while heading != sweep.START:
            index = column // BLOCK
            progress(1 - 0.1 * index / max(last, 1))
            cells, column, row, heading = sweep.walk_back(self._block(index)[0], column % BLOCK, row, heading)
            parts.append(cells + np.array([index * BLOCK, 0]))
            column += index * BLOCK
        return np.vstack(parts)[::-1]
