"""The numbers that a figure shows, for those who draw it again in another program."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from seismo_core.figures.style import figure_of

_series: WeakKeyDictionary[Figure, list["_Series"]] = WeakKeyDictionary()


@dataclass(frozen=True)
class _Series:
    name: str
    columns: dict[str, list[Any]]


def note(ax: Axes, series: str, **columns: ArrayLike) -> None:
    """Record one series of the figure. Each column's name holds its unit."""
    values = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns.values()))
    found = _Series(series, {name: column.ravel().tolist() for name, column in zip(columns, values, strict=True)})
    _series.setdefault(figure_of(ax), []).append(found)


def curve(ax: Axes, series: str, columns: Mapping[str, ArrayLike], *form: Any, **style: Any) -> Line2D:
    """Draw the first two columns against each other, and record them all."""
    note(ax, series, **columns)
    x, y, *_ = columns.values()
    return ax.plot(x, y, *form, **style)[0]


def figure_numbers(figure: Figure) -> list[list[Any]]:
    """Return the numbers that a `plot_` function has drawn, so that you can draw them in another program.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        A figure in which one or more `plot_` functions have drawn.

    Returns
    -------
    list of list
        A table whose first row holds the column names, most with their unit. The first column names the series. A cell
        is None if its series has no value in that column.
    """
    every = _series.get(figure, [])
    names = list(dict.fromkeys(name for series in every for name in series.columns))
    rows: list[list[Any]] = [["series", *names]]
    for series in every:
        count = len(next(iter(series.columns.values())))
        columns = [series.columns.get(name) or [None] * count for name in names]
        rows += ([series.name, *(None if cell != cell else cell for cell in row)] for row in zip(*columns, strict=True))
    return rows
