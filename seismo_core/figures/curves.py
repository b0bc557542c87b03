"""A plain figure of curves and points, for any plot in the window that has no print figure of its own."""

from dataclasses import dataclass
from itertools import cycle

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.basics import Array
from seismo_core.figures.labels import Labels
from seismo_core.figures.numbers import curve
from seismo_core.figures.style import ONE_COLUMN_MM, SERIES, Margins, figure_of, key, key_height_mm, log_axis, panels


@dataclass(frozen=True)
class Series:
    name: str
    x: Array
    y: Array
    is_line: bool


@dataclass(frozen=True)
class Scale:
    label: str
    limits: tuple[float, float]
    is_log: bool
    is_shown: bool


@dataclass(frozen=True)
class Sketch:
    series: tuple[Series, ...]
    x: Scale
    y: Scale
    aspect: float
    """The length of a unit of x over that of a unit of y, or 0 if that is free."""
    labels: tuple[tuple[str, float, float], ...]


def _holds(sketch: Sketch, x: float, y: float) -> bool:
    return all(min(scale.limits) <= value <= max(scale.limits) for scale, value in ((sketch.x, x), (sketch.y, y)))


def plot_sketch(result: Sketch, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    names = [series.name for series in result.series if series.name]
    margins = Margins(top=key_height_mm(names, width_mm - 17))
    with panels(ax, width_mm, 55 + margins.top, margins=margins) as (ax,):
        entries: dict[str, Artist] = {}
        styles = zip(cycle(SERIES), cycle("os^vD"))
        for number, (series, ((colour, form), marker)) in enumerate(zip(result.series, styles, strict=False), 1):
            style = (
                {"linestyle": form, "linewidth": 0.7}
                if series.is_line
                else {"linestyle": "", "marker": marker, "markersize": 2.5}
            )
            line = curve(ax, series.name or f"series {number}", {"x": series.x, "y": series.y}, color=colour, **style)
            entries |= {series.name: line} if series.name else {}
        for axis, scale in zip((ax.xaxis, ax.yaxis), (result.x, result.y), strict=True):
            axis.set_label_text(scale.label)
            if scale.is_log:
                log_axis(axis, *scale.limits)
            else:
                (ax.set_xlim if axis is ax.xaxis else ax.set_ylim)(*scale.limits)
            axis.set_visible(scale.is_shown)
        if result.aspect:
            ax.set_aspect(1 / result.aspect)
        if labels := [label for label in result.labels if label[0] and _holds(result, *label[1:])]:
            Labels(ax, [label[1:] for label in labels], [label[0] for label in labels])
        if entries:
            key(ax, entries)
        return figure_of(ax)
