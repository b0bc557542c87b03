"""Curves and marks as tables of scan pixels."""

from pathlib import Path

import numpy as np

from seismo_core.basics import Array
from seismo_core.files import write_files
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.reading import read_table
from seismo_core.scan.source import LONGEST_SIDE


def table_points(file: InputFile) -> Array:
    """The columns `x_px` and `y_px` as an (n, 2) array, in the file's order."""
    table = read_table(file, {"x_px": ["x_pixel", "x_pixels"], "y_px": ["y_pixel", "y_pixels"]})
    points = np.column_stack([table.numbers("x_px"), table.numbers("y_px")])
    if (far := np.abs(points).max(axis=1) > 2 * LONGEST_SIDE).any():
        raise table.error_at(int(far.argmax()), "the point lies outside any scan.")
    return points


def write_points(path: str | Path, points_px: Array) -> None:
    """Write points as a CSV table with the columns `x_px` and `y_px`, which `read_points` reads.

    Parameters
    ----------
    path : str or Path
        The file to write. Called from a script, this replaces an existing file.
    points_px : ndarray
        The (n, 2) points (x, y), in scan pixels. They are written with three decimals.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    rows = "".join(f"{x:.3f},{y:.3f}\n" for x, y in points_px)
    write_files({Path(path): f"x_px,y_px\n{rows}".encode()})
