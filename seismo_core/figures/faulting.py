"""Figures of an earthquake's first motions, and of the stress that many earthquakes give."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seismo_core.faults import on_ball, rays_on_ball
from seismo_core.figures import balls
from seismo_core.figures.labels import Labels
from seismo_core.figures.numbers import note
from seismo_core.figures.style import (
    BARE,
    BLACK,
    BLUE,
    GREEN,
    ONE_COLUMN_MM,
    ORANGE,
    USUAL_PT,
    figure_of,
    key,
    panels,
)
from seismo_core.mechanisms import MechanismSolution, Polarity
from seismo_core.mechanisms.polarities import as_arrays
from seismo_core.stress import StressSolution

_STRESS_AXES = (("σ₁", "s", ORANGE), ("σ₂", "^", GREEN), ("σ₃", "o", BLUE))
_CLOUD_POINTS = 300


def plot_first_motions(
    result: MechanismSolution,
    ax: Axes | None = None,
    width_mm: float = ONE_COLUMN_MM,
    polarities: Mapping[str, Polarity] | None = None,
) -> Figure:
    """Draw a first-motion mechanism on the lower hemisphere, in an equal-area projection.

    The preferred planes are solid, and those of the other families are dashed. A filled circle is a first motion up,
    and an open circle is a first motion down.

    Parameters
    ----------
    result : MechanismSolution
        The result of `find_mechanism`.
    ax : matplotlib.axes.Axes, optional
        The axes in whose place to draw. By default a new figure is made.
    width_mm : float, optional
        The width of a new figure, from 60 to 500 mm. The default is 85 mm.
    polarities : mapping of str to Polarity, optional
        The first motions to draw, by station name. Those with a weight of zero are not drawn.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure that holds `ax`.

    Raises
    ------
    InputError
        If the width is out of range.
    """
    tensor = result.preferred.tensor
    with panels(ax, width_mm, width_mm, margins=BARE) as (ax,):
        balls.draw_net(ax, (1.15, 1.15))
        balls.draw_ball(ax, tensor, "#DADADA", ax.transData)
        for number, family in enumerate(result.families):
            balls.draw_planes(
                ax, family.tensor.planes, color=GREEN if number else BLACK, linestyle="--" if number else "-"
            )
            note(ax, "family", **family.plane._asdict(), probability=family.probability)
        for name in "PT":
            ax.text(*on_ball(tensor.axes[name]), name, ha="center", va="center", size=USUAL_PT, weight="bold", zorder=6)
        if used := {name: polarity for name, polarity in (polarities or {}).items() if polarity.weight}:
            rays, signs = as_arrays(list(used.values()))
            points = rays_on_ball(rays)
            for chosen, fill in ((signs > 0, BLACK), (signs < 0, "white")):
                ax.plot(*points[chosen].T, "o", color=BLACK, markerfacecolor=fill, zorder=6)
            angles = {
                name: [getattr(polarity, name) for polarity in used.values()]
                for name in ("azimuth_deg", "takeoff_deg", "up")
            }
            note(ax, "first motion", **angles, name=list(used))
            Labels(ax, points, list(used), towards=points)
        return figure_of(ax)


def plot_stress(result: StressSolution, ax: Axes | None = None, width_mm: float = ONE_COLUMN_MM) -> Figure:
    """Draw the principal stress axes on the lower hemisphere, with their bootstrap samples and confidence cones.

    The bars on the rim show the direction of SHmax.

    Parameters
    ----------
    result : StressSolution
        The result of `stress_from_mechanisms` or `stress_from_polarities`.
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
    stress = result.stress
    with panels(ax, width_mm, width_mm + 4, margins=BARE._replace(top=5)) as (ax,):
        balls.draw_net(ax, (1.15, 1.15))
        entries: dict[str, Artist] = {}
        for number, (name, marker, colour) in enumerate(_STRESS_AXES):
            ax.plot(
                *result.cloud_on_ball(number)[:_CLOUD_POINTS].T, marker, color=colour, markersize=1.2, markeredgewidth=0
            )
            ax.plot(*result.cone_on_ball(number).T, color=colour)
            axis = stress.axes[number]
            (entries[f"{name} {axis}"],) = ax.plot(
                *rays_on_ball(stress.vectors[number]).T, marker, color=colour, markeredgecolor=BLACK, markersize=7
            )
            note(
                ax,
                "axis",
                azimuth_deg=axis.azimuth,
                plunge_deg=axis.plunge,
                cone_deg=result.cones_deg[number],
                name=name,
            )
        turn = np.radians(stress.shmax_deg)
        ax.plot(
            *np.outer([1.02, 1.13, np.nan, -1.02, -1.13], [np.sin(turn), np.cos(turn)]).T,
            color=BLACK,
            linewidth=2.5,
            solid_capstyle="butt",
        )
        note(ax, "axis", azimuth_deg=stress.shmax_deg, name="SHmax")
        low, high = result.ratio_range
        ax.text(-1.15, -1.15, f"R {stress.shape_ratio:.2f}\n({low:.2f}–{high:.2f})", va="bottom")
        key(ax, entries)
        return figure_of(ax)
