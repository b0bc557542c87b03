"""A moment tensor: its beachball, what trades off in it, and other solutions beside it."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.transforms import Affine2D

from seismo_core.basics import InputError
from seismo_core.faults import MomentTensor, Plane, on_ball
from seismo_core.figures import balls
from seismo_core.figures.labels import Labels
from seismo_core.figures.numbers import curve, note
from seismo_core.figures.style import (
    BARE,
    BLACK,
    BLUE,
    GREY,
    LETTER_MM,
    LINE_MM,
    ONE_COLUMN_MM,
    ORANGE,
    TWO_COLUMNS_MM,
    USUAL_PT,
    figure_of,
    panels,
    size_mm,
    two_panels,
)
from seismo_core.tensor import Solution

CHANCES = (0.1, 0.3, 0.5, 0.7, 0.9)
"""The shading of a beachball gets darker at each of these probabilities of a compression."""
_DRAWN_SOURCES = 256
_FEW_STATIONS = 10
_CELL_MM, _BALL_MM = 28.0, 20.0
_SMALL_BALL_PT = 5.0


def _note_planes(ax: Axes, name: str, tensor: MomentTensor) -> None:
    strike, dip, rake = np.transpose(tensor.planes)
    note(ax, "plane", strike=strike, dip=dip, rake=rake, name=name)


def plot_mechanism(result: Solution, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Draw the beachball of a moment tensor with its uncertainty, and each station at its azimuth.

    The projection is the lower hemisphere in equal area. For a fit by windows, the shading shows the probability of a
    compression. For a fit of whole waveforms, thin lines show the planes of the jackknife. A published mechanism in the
    settings is dashed.

    Parameters
    ----------
    result : Solution
        A moment tensor solution, such as the result of `invert`.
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
    tensor = result.best.tensor
    azimuths = {fit.observation.station: fit.observation.ray.azimuth_deg or 0 for fit in result.fits if fit.choice.used}
    reach = 1.5 if len(azimuths) <= _FEW_STATIONS else 1.9
    with panels(ax, width_mm, width_mm * (reach - 0.2) / reach, margins=BARE) as (ax,):
        balls.draw_net(ax, (reach, reach - 0.2))
        if posterior := result.posterior:
            frames = posterior.frames[:: len(posterior.frames) // _DRAWN_SOURCES + 1]
            tension, pressure = (np.abs(balls.grid(balls.FINE)[2] @ frames[:, :, axis].T) for axis in (0, 1))
            chances = np.clip(0.5 + (tension - pressure) * balls.FINE / 4, 0, 1).mean(axis=-1)  # smooth on the grid
            for step, chance in enumerate(CHANCES, 1):
                shade = 1 + (np.array(to_rgb(ORANGE)) - 1) * step / len(CHANCES)
                ax.add_artist(PathPatch(balls.part_above(chances, chance), facecolor=shade, edgecolor="none"))
        else:
            balls.draw_ball(ax, tensor, ORANGE, ax.transData)
        if result.jackknife:
            planes = [plane for each in result.jackknife.tensors for plane in each.planes]
            balls.draw_planes(ax, planes, color="#505050", linewidth=0.3)
        balls.draw_planes(ax, tensor.planes, color=BLACK)
        _note_planes(ax, "best", tensor)
        if result.settings.published:
            other = MomentTensor.of_plane(Plane.parse(result.settings.published))
            balls.draw_planes(ax, other.planes, color=BLUE, linestyle="--", linewidth=1.1)
            _note_planes(ax, "published", other)
        for name in "PT":
            place = np.array(on_ball(axis := tensor.axes[name]))
            east, north = place * min(1, 0.92 / max(np.hypot(*place), 0.01))
            ax.text(
                east,
                north,
                name,
                ha="center",
                va="center",
                size=USUAL_PT,
                weight="bold",
                zorder=6,
            )
            note(ax, "axis", azimuth_deg=axis.azimuth, plunge_deg=axis.plunge, name=name)
        turns = np.radians(list(azimuths.values()))
        points = 1.07 * np.column_stack([np.sin(turns), np.cos(turns)])
        ax.plot(*points.T, "^", color=BLUE, markeredgecolor=BLACK, markersize=4.5)
        note(ax, "station", azimuth_deg=list(azimuths.values()), name=list(azimuths))
        Labels(ax, points, list(azimuths), towards=points, outside_of=1.03)
        return figure_of(ax)


def plot_depth_fit(result: Solution, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Plot the quality of the fit against depth, with the best mechanism at each depth.

    A fit of whole waveforms shows the variance reduction. A fit by windows shows the probability of each depth.

    Parameters
    ----------
    result : Solution
        A moment tensor solution, such as the result of `invert`.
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
    depths = [each.depth_km for each in result.scan]
    by_windows = result.posterior is not None
    fits = [each.chance_percent if by_windows else each.variance_reduction_percent for each in result.scan]
    strike, dip, rake = np.transpose([each.tensor.planes[0] for each in result.scan])
    columns: dict[str, Any] = {
        "depth_km": depths,
        "chance_percent" if by_windows else "variance_reduction_percent": fits,
    }
    columns |= {"mw": [each.mw for each in result.scan], "strike": strike, "dip": dip, "rake": rake}
    with panels(ax, width_mm, 55) as (ax,):
        curve(ax, "depth", columns, color=GREY)
        for each, fit in zip(result.scan, fits, strict=True):
            is_best = each.depth_km == result.best.depth_km
            balls.pin_ball(
                ax,
                each.tensor,
                (each.depth_km, fit or 0),
                _SMALL_BALL_PT * (1.5 if is_best else 1),
                ORANGE if is_best else GREY,
            )
        ax.margins(0.08, 0.15)
        if result.posterior:
            low, high = result.posterior.depth_range_km
            ax.axvspan(low, high, color=GREY, alpha=0.12, linewidth=0)
            ax.set(xlim=(0, 1.1 * max(high, *depths)), ylim=(-8, 110))
        ax.set(xlabel="Depth (km)", ylabel="Chance (%)" if by_windows else "Variance reduction (%)")
        return figure_of(ax)


def plot_trade_offs(result: Solution, ax: Axes | None = None, width_mm: float = TWO_COLUMNS_MM) -> Figure:
    """Plot Mw and the depth against the dip of the flatter plane, for the sampled sources of a fit by windows.

    Each depth is moved at random by up to 10 %, because only a few depths are tried.

    Parameters
    ----------
    result : Solution
        The solution of a fit by windows, which has a `posterior`.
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
        If the solution is not from a fit by windows, or if the width is out of range.
    """
    if (posterior := result.posterior) is None:
        raise InputError("Only a fit by windows has trade-offs to draw.")
    rows = np.arange(0, len(posterior.mws), 3)
    with two_panels(ax, width_mm, 55) as axes:
        for series, chosen, form, colour in (("other", False, "x", GREY), ("best family", True, ".", ORANGE)):
            some = rows[posterior.in_best_family[rows] == chosen]
            note(
                axes[0],
                series,
                dip=posterior.dips_deg[some],
                mw=posterior.mws[some],
                depth_km=posterior.depths_km[some],
            )
            for panel, values in zip(axes, (posterior.mws, posterior.spread_depths_km), strict=True):
                panel.plot(posterior.dips_deg[some], values[some], form, color=colour, markersize=2.5)
        axes[0].set(xlim=(0, 90), xlabel="Dip (°)", ylabel="Mw")
        axes[1].set(xlim=(0, 90), ylim=(1.2 * posterior.depth_range_km[1], 0), xlabel="Dip (°)", ylabel="Depth (km)")
        return figure_of(axes[0])


def plot_mechanisms(
    result: Mapping[str, MomentTensor], ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM
) -> Figure:
    """Draw several beachballs side by side, each above its name and one of its planes.

    Parameters
    ----------
    result : mapping of str to MomentTensor
        The mechanisms by name. The first is orange, and the others are grey.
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
        If there is no mechanism, or if the width is out of range.
    """
    if not result:
        raise InputError("There is no mechanism to draw.")
    inner_mm = size_mm(ax)[0] if ax else width_mm - 2
    across = min(max(int(inner_mm // _CELL_MM), 1), len(result))
    cell_mm = inner_mm / across
    words = [f"{textwrap.fill(name, int(cell_mm / LETTER_MM))}\n{tensor.planes[0]}" for name, tensor in result.items()]
    row_mm = _BALL_MM + 3 + LINE_MM * (1 + max(text.count("\n") for text in words))
    height_mm = row_mm * math.ceil(len(result) / across)
    with panels(ax, width_mm, height_mm + 2, margins=BARE) as (ax,):
        for number, ((name, tensor), text) in enumerate(zip(result.items(), words, strict=True)):
            x, top = (number % across + 0.5) * cell_mm, height_mm - number // across * row_mm - 0.5
            place = Affine2D().scale(_BALL_MM / 2).translate(x, top - _BALL_MM / 2) + ax.transData
            balls.draw_ball(ax, tensor, GREY if number else ORANGE, place)
            ax.text(x, top - _BALL_MM - 1, text, ha="center", va="top")
            _note_planes(ax, name, tensor)
        ax.set(xlim=(0, inner_mm), ylim=(0, height_mm), aspect=1)
        ax.set_axis_off()
        return figure_of(ax)
