"""Maps of a region's seismicity, stress and completeness magnitude."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from seismo_core.basics import Array, InputError
from seismo_core.catalogue import McMap
from seismo_core.figures.basemap import MAP_MARGINS, draw_region
from seismo_core.figures.labels import Labels
from seismo_core.figures.numbers import note
from seismo_core.figures.style import (
    BLACK,
    BLUE,
    ONE_COLUMN_MM,
    ORANGE,
    TWO_COLUMNS_MM,
    figure_of,
    key,
    panels,
)
from seismo_core.stress.state import Stress

_STRESS_ARROWS = (("σ₁ (compression)", ORANGE, "-|>"), ("σ₃ (tension)", BLUE, "<|-"))
_ARROW_PT, _STEEPEST = 28, 0.3
"""The first is the arrow length of a horizontal axis.

An arrow that is shorter than the second, as a share of that length, is not drawn, because its head would not fit.
"""


def plot_seismicity(
    result: Array, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM, bands: Mapping[str, Array] | None = None
) -> Figure:
    """Epicentres from rows of latitude, longitude and magnitude. The larger earthquakes have the larger dots.

    `bands` has the outlines of profiles by name. Each begins at its profile's start.
    """
    if not len(result):
        raise InputError("No event has an epicentre.")
    latitudes, longitudes, magnitudes = result.T
    sizes = np.nan_to_num(magnitudes - np.fmin.reduce(magnitudes))
    with panels(ax, width_mm, 0.85 * width_mm, margins=MAP_MARGINS) as (ax,):
        region = draw_region(ax, np.vstack([result[:, :2], *(bands or {}).values()]), margin=0.08 if bands else 0.04)
        x, y = region.xy(latitudes, longitudes).T
        for name, band in (bands or {}).items():
            ax.plot(*(outline := region.xy(*band.T)).T, color=BLACK, linewidth=0.6)
            ends = np.array([outline[0], outline[2:4].mean(axis=0)])
            Labels(ax, ends, [name, f"{name}′"], towards=ends - ends[::-1])
        ax.scatter(x, y, (1.2 + 1.3 * sizes) ** 2, ORANGE, edgecolors=BLACK, linewidths=0.15, zorder=1.8)
        note(ax, "event", longitude=longitudes, latitude=latitudes, magnitude=magnitudes)
        return figure_of(ax)


def plot_stress_map(
    result: Mapping[str, tuple[tuple[float, float], Stress]], ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM
) -> Figure:
    """Map each cluster's stress at its centre. The arrows of σ1 point inward, and those of σ3 point outward."""
    if not result:
        raise InputError("No cluster has both a stress and epicentres.")
    places = np.array([place for place, _ in result.values()])
    with panels(ax, width_mm, 0.6 * width_mm, margins=MAP_MARGINS._replace(top=6)) as (ax,):
        points = draw_region(ax, places, min_deg=0.3, margin=0.3).xy(*places.T)
        entries: dict[str, Artist] = {}
        for point, (name, (_, stress)) in zip(points, result.items(), strict=True):
            for (label, colour, style), bar in zip(_STRESS_ARROWS, stress.map_bars(), strict=True):
                for end in bar[np.hypot(*bar.T) > _STEEPEST] * _ARROW_PT:
                    arrow = {"arrowstyle": style, "color": colour, "linewidth": 1.4, "shrinkA": 0, "shrinkB": 3}
                    ax.annotate("", point, end, textcoords="offset points", arrowprops=arrow)
                entries[label] = Line2D([], [], color=colour, linewidth=1.4)
            ax.plot(*point, "o", color=BLACK, markersize=3)
            words = f"{name}\nR {stress.shape_ratio:.2f}"
            nearest = min(
                (other - point for other in points if any(other != point)), key=np.linalg.norm, default=(0, 1)
            )
            side = -1 if nearest[1] > 0 else 1  # away from the nearest cluster
            ax.annotate(
                words,
                point,
                (0, side * (_ARROW_PT + 2)),
                textcoords="offset points",
                ha="center",
                va="bottom" if side > 0 else "top",
                parse_math=False,
            )
            axes = {
                f"sigma{n}_{part}_deg": getattr(stress.axes[n - 1], part)
                for n in (1, 3)
                for part in ("azimuth", "plunge")
            }
            note(
                ax, "cluster", longitude=point[0], latitude=point[1], shape_ratio=stress.shape_ratio, **axes, name=name
            )
        key(ax, entries)
        return figure_of(ax)


def plot_mc_map(
    result: McMap, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM, b_value: bool = False
) -> Figure:
    """Draw a map of the magnitude of completeness, or of the b-value.

    Parameters
    ----------
    result : McMap
        The result of `map_completeness`.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 85 mm.
    b_value : bool, optional
        If True, draw the b-value of the events above Mc in place of Mc.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If no node has an estimate, or if the width is out of range.
    """
    values = result.b_values if b_value else result.mc
    if not np.isfinite(values).any():
        raise InputError("No node of the map has an estimate.")
    longitudes, latitudes = np.meshgrid(result.longitudes, result.latitudes)
    with panels(ax, width_mm, 0.75 * width_mm, margins=MAP_MARGINS._replace(right=17)) as (ax,):
        region = draw_region(ax, np.column_stack([latitudes.ravel(), longitudes.ravel()]), margin=0.04, scale_bar=False)
        xs = region.xy(0 * result.longitudes, result.longitudes)[:, 0]
        cells = ax.pcolormesh(
            xs,
            result.latitudes,
            np.ma.masked_invalid(values),
            cmap="cividis",
            shading="nearest",
            edgecolors="face",
            linewidths=0.1,
            zorder=1,
        )
        bar = figure_of(ax).colorbar(cells, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label="b-value" if b_value else "Mc")
        if bar.solids:
            bar.solids.set(rasterized=False, edgecolor="face")
        known = np.isfinite(values)
        note(
            ax,
            "node",
            longitude=longitudes[known],
            latitude=latitudes[known],
            mc=result.mc[known],
            b_value=result.b_values[known],
            events=result.counts[known],
        )
        return figure_of(ax)
