"""Figures of a sequence of earthquakes: depth sections, its course in time, and its errors."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.basics import Array
from seismo_core.figures.numbers import curve, note
from seismo_core.figures.style import BLACK, BLUE, GREY, ORANGE, TWO_COLUMNS_MM, Margins, figure_of, panels, two_panels

ERROR_NAMES = ("Major half axis", "Minor half axis", "Depth error")


def plot_depth_sections(
    result: Mapping[str, tuple[float, Array]], ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM
) -> Figure:
    """Draw a depth section for each profile.

    `result` holds, by each profile's name, its length in km and rows of distance, depth and magnitude.
    """
    every = np.vstack([rows for _, rows in result.values()])
    smallest, deepest = np.fmin.reduce(every[:, 2], initial=np.inf), every[:, 1].max(initial=1)
    with panels(ax, width_mm, 60, columns=[1] * len(result), margins=Margins(top=6)) as axes:
        for panel, (name, (length_km, rows)) in zip(axes, result.items(), strict=True):
            along, depths, magnitudes = rows.T
            sizes = (2 + 1.5 * np.nan_to_num(magnitudes - smallest)) ** 2
            panel.scatter(along, depths, sizes, ORANGE, edgecolors=BLACK, linewidths=0.2, clip_on=False)
            note(panel, name, distance_km=along, depth_km=depths, magnitude=magnitudes)
            panel.set(
                xlim=(0, length_km),
                ylim=(1.1 * deepest, every[:, 1].min(initial=0)),
                xlabel=f"From {name} to {name}′ (km)",
            )
        axes[0].set_ylabel("Depth (km)")
        return figure_of(axes[0])


def plot_history(
    times: Array,
    magnitudes: Array,
    bars: tuple[Array, Array, str],
    label: str,
    ax: Axes | None = None,
    width_mm: float = TWO_COLUMNS_MM,
) -> Figure:
    """Plot the magnitudes and the counts against time. `bars` holds the bin edges, the counts and a bin's name."""
    edges, counts, span = bars
    with two_panels(ax, width_mm, 55) as (left, right):
        curve(left, "event", {"time": times, "magnitude": magnitudes}, "o", color=BLUE, markersize=2)
        right.stairs(counts, edges, fill=True, color=GREY)
        note(right, "count", time=edges[:-1], events=counts)
        left.set(xlabel=label, ylabel="Magnitude")
        right.set(xlabel=label, ylabel=f"Events in each {span}")
        return figure_of(left)


def plot_errors(result: Array, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Plot the location errors. `result` has a row for each event in time order, with the columns of `ERROR_NAMES`."""
    with panels(ax, width_mm, 52, columns=[1] * 3) as axes:
        for panel, name, errors in zip(axes, ERROR_NAMES, result.T, strict=True):
            curve(
                panel, name, {"event": np.arange(1, len(errors) + 1), "error_km": errors}, "o", color=BLUE, markersize=2
            )
            panel.locator_params("x", integer=True, nbins=4)
            panel.set(xlabel="Event", ylabel=f"{name} (km)", ylim=(0, None))
        return figure_of(axes[0])
