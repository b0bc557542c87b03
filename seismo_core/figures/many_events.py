"""Figures of a location's residuals, of crustal models, and of a catalogue."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.catalogue import Completeness
from seismo_core.earth import VelocityModel
from seismo_core.earth.layers import staircase
from seismo_core.figures.numbers import curve
from seismo_core.figures.style import (
    BLACK,
    BLUE,
    GREY,
    ONE_COLUMN_MM,
    ORANGE,
    SERIES,
    TWO_COLUMNS_MM,
    Margins,
    figure_of,
    key,
    key_height_mm,
    log_axis,
    panels,
    two_panels,
)
from seismo_core.location import Location


def plot_residuals(result: Location, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Plot a location's travel-time residuals against distance and against azimuth.

    Parameters
    ----------
    result : Location
        The result of `locate`. Readings with a weight of zero are not drawn.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 175 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If the width is out of range.
    """
    waves = np.array([arrival.phase[0] for arrival in result.arrivals])
    names = np.array([arrival.station for arrival in result.arrivals])
    with two_panels(ax, width_mm, 58, margins=Margins(top=6)) as (left, right):
        entries: dict[str, Artist] = {}
        for wave, style in (
            ("P", {"marker": "o", "color": BLUE}),
            ("S", {"marker": "s", "color": ORANGE, "markerfacecolor": "white"}),
        ):
            if (some := (waves == wave) & (result.weights > 0)).any():
                columns = {
                    "distance_deg": result.distances_deg[some],
                    "residual_s": result.residuals_s[some],
                    "azimuth_deg": result.azimuths_deg[some],
                    "name": names[some],
                }
                entries[wave] = curve(left, wave, columns, linestyle="", markersize=3, **style)
                right.plot(result.azimuths_deg[some], result.residuals_s[some], linestyle="", markersize=3, **style)  # type: ignore[arg-type]
        for panel in (left, right):
            panel.axhline(0, color=GREY, linewidth=0.5, zorder=0)
        left.set(xlabel="Distance (°)", ylabel="Residual (s)")
        right.set(xlim=(-8, 368), xticks=range(0, 361, 90), xlabel="Azimuth (°)", ylabel="Residual (s)")
        key(left, entries)
        return figure_of(left)


def plot_crust(result: Mapping[str, VelocityModel], ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Plot Vs and Vp against depth for one or more velocity models.

    Parameters
    ----------
    result : mapping of str to VelocityModel
        The models, by the names that the legend shows.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 85 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If the width is out of range.
    """
    bottom_km = 1.2 * max(model.tops_km[-1] for model in result.values()) + 4
    margins = Margins(top=key_height_mm(list(result), width_mm - 17))
    with panels(ax, width_mm, 80 + margins.top, margins=margins) as (ax,):
        entries: dict[str, Artist] = {}
        for (name, model), (colour, form) in zip(result.items(), cycle(SERIES)):
            for wave, column in (("Vp", 1), ("Vs", 2)):
                speeds, depths = staircase(model.table, column, bottom_km).T
                entries[name] = curve(
                    ax,
                    name,
                    {"speed_km_s": speeds, "depth_km": depths, "wave": wave},
                    color=colour,
                    linestyle=form,
                    linewidth=1.1,
                )
        ax.set(ylim=(bottom_km, 0), xlabel="Vs and Vp (km/s)", ylabel="Depth (km)")
        key(ax, entries)
        return figure_of(ax)


def plot_frequency_magnitude(result: Completeness, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Plot the frequency-magnitude distribution, with Mc and the fitted Gutenberg-Richter law.

    It shows both the number of events in each magnitude bin, and the number at or above each magnitude.

    Parameters
    ----------
    result : Completeness
        The result of `estimate_completeness`.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 85 mm.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If the width is out of range.
    """
    histogram = result.histogram
    filled = histogram.counts > 0
    with panels(
        ax, width_mm, 70, margins=Margins(top=key_height_mm(["At or above", "In the bin", "Fit"], width_mm - 17))
    ) as (ax,):
        entries: dict[str, Artist] = {
            "At or above": curve(
                ax,
                "at or above",
                {"magnitude": histogram.magnitudes, "events": histogram.above},
                "o",
                color=BLUE,
                markersize=3,
            ),
            "In the bin": curve(
                ax,
                "in the bin",
                {"magnitude": histogram.magnitudes[filled], "events": histogram.counts[filled]},
                "s",
                color=GREY,
                markerfacecolor="white",
                markersize=3,
            ),
        }
        if (law := result.law_points()) is not None:
            entries["Fit"] = curve(ax, "law", {"magnitude": law[0], "events": law[1]}, color=ORANGE, linewidth=1.2)
            ax.axvline(law[0, 0], color=BLACK, linestyle=":")
            words = f"Mc {result.mc:g}\nb {result.b_value:.2f} ± {result.b_std:.2f}"
            ax.text(0.97, 0.97, words, ha="right", va="top", transform=ax.transAxes)
        log_axis(ax.yaxis, 0.7, 2.5 * histogram.above[0])
        ax.set(xlabel="Magnitude", ylabel="Events")
        key(ax, entries)
        return figure_of(ax)
