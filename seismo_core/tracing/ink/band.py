"""A strip of paper as a grid, sheared along the pen's arc so that a column is one instant."""

from dataclasses import dataclass, replace

import numpy as np

from seismo_core.basics import Array
from seismo_core.tracing.ink.paper import Paper
from seismo_core.tracing.ink.ridges import SIGMA_CELLS, blur, derivatives
from seismo_core.tracing.ink.widths import Ink


@dataclass(frozen=True)
class Fragment:
    """Columns in which an offset mark pushed the pen aside, and by how many rows."""

    start: float
    end: float
    rows: float


@dataclass(frozen=True)
class Band:
    """Its fragments are seen put back on the trace."""

    paper: Paper
    ink: Ink
    row_starts_mm: Array
    """Where column 0 lies in each row."""
    fragments: tuple[Fragment, ...] = ()

    @property
    def levels(self) -> Array:
        return np.array([self.ink.faintest, self.ink.typical], np.float32)

    def grid(self, first_column: int, columns: int) -> Array:
        rows, cell = np.arange(len(self.row_starts_mm)), self.ink.cell_mm
        grid = self.paper.grid(self.row_starts_mm + np.array([first_column * cell, 0]), cell, columns)
        for fragment in self.fragments:
            first = max(int(np.ceil(fragment.start)) - first_column, 0)
            last = min(int(np.floor(fragment.end)) + 1 - first_column, columns)
            if first < last:
                starts = self.to_mm(np.column_stack([np.full(len(rows), first_column + first), rows + fragment.rows]))
                grid[first:last] = self.paper.grid(starts, cell, last - first)
        return grid

    def planes(self, first_column: int, columns: int) -> Array:
        return derivatives(blur(self.grid(first_column, columns), SIGMA_CELLS))

    def at(self, points_mm: Array) -> Array:
        """As `Paper.at`."""
        if self.fragments:
            points_mm = points_mm.copy()
            middles = self.to_cells(points_mm[:, points_mm.shape[1] // 2])[:, 0]
            for fragment in self.fragments:
                near = np.abs(middles - (fragment.start + fragment.end) / 2) < fragment.end - fragment.start + 20
                cells = self.to_cells(points_mm[near].reshape(-1, 2))
                cells[(cells[:, 0] >= fragment.start) & (cells[:, 0] <= fragment.end), 1] += fragment.rows
                points_mm[near] = self.to_mm(cells).reshape(-1, *points_mm.shape[1:])
        return self.paper.at(points_mm)

    def part(self, first_column: int, top: int, bottom: int) -> "Band":
        """The band from a column on, between two rows, without its fragments."""
        rows = np.arange(top, bottom + 1)
        starts = self.to_mm(np.column_stack([np.full(len(rows), first_column), rows]))
        return replace(self, row_starts_mm=starts, fragments=())

    def to_cells(self, points_mm: Array) -> Array:
        (xs, ys), (x, y) = self.row_starts_mm.T, np.reshape(points_mm, (-1, 2)).T
        return np.column_stack([x - np.interp(y, ys, xs), y - ys[0]]) / self.ink.cell_mm

    def to_mm(self, cells: Array) -> Array:
        xs, ys = self.row_starts_mm.T
        x, y = np.reshape(cells, (-1, 2)).T * self.ink.cell_mm
        return np.column_stack([x + np.interp(y + ys[0], ys, xs), y + ys[0]])

    def cell(self, point_mm: Array) -> tuple[int, int]:
        column, row = self.to_cells(point_mm)[0]
        return round(column), min(max(round(row), 0), len(self.row_starts_mm) - 1)
