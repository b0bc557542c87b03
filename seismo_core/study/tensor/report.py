"""The report's section on a moment tensor."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from seismo_core.earth.layers import LABELS
from seismo_core.faults import on_ball, plane_on_ball
from seismo_core.study.document.model import Study
from seismo_core.study.listing import Listing
from seismo_core.study.reports import page
from seismo_core.study.reports.figures import BLUE, ORANGE, WAVES_CAPTION, to_svg, waves_figure
from seismo_core.study.tensor import tables
from seismo_core.tensor import Solution
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.tensor.posterior import Posterior
from seismo_core.tensor.solution import RecordFit
from seismo_core.tensor.windows.neighbours import CREDIT


def tensor_section(study: Study, result: EventTensor) -> Iterator[str]:
    yield page.text("h3", "Moment tensor")
    if (solution := result.solution) is None:
        yield page.text("p", result.problem)
        return
    tensor_settings = study.tensor_settings(result.event)
    notes = (tables.method_text(result), *tables.verdict(solution), *result.warnings)
    yield from (page.text("p", note) for note in notes)
    if posterior := solution.posterior:
        yield page.figure(
            _distribution(solution, posterior),
            "The chance of a compression on the lower hemisphere, with the best planes and the stations' azimuths; "
            "and Mw and depth against the flatter plane's dip, with rival mechanisms in grey.",
        )
        yield page.table(tables.solution_listing(solution))
        yield page.table(tables.family_listing(posterior))
        if solution.regional:
            yield page.text("p", f"The neighbours, from {CREDIT}:")
            yield page.table(tables.neighbour_listing(solution.regional.neighbours))
        yield page.figure(waves_figure(solution.waves), WAVES_CAPTION)
        yield page.table(tables.wave_listing(solution))
    else:
        yield page.figure(
            _overview(solution),
            "The mechanism, on the lower hemisphere with the stations' azimuths; and the fit at each depth.",
        )
        yield page.table(tables.solution_listing(solution))
        yield page.figure(
            _fits(solution), "Records (blue) and synthetics (orange), in µm against seconds after the origin."
        )
    used = [key in result.keys and tensor_settings.choice_of(key).used for key in result.names]
    yield page.table(tables.record_listing(result), used)
    yield page.table(tables.depth_listing(solution))
    yield page.text("p", f"{page.settings_text(tensor_settings.windows if posterior else tensor_settings.settings)}.")
    choices = {key: choice for key, choice in tensor_settings.records.items() if key in result.names}
    yield from (
        page.text("p", f"{result.names[key]}. {page.settings_text(choice)}.") for key, choice in choices.items()
    )
    beyond = " Beyond 1500 km, ak135 with a crust of 25 km takes its place." if posterior else ""
    yield page.text("p", f"Velocity model {result.model.name}. {result.model.note}{beyond}")
    yield page.table(Listing(LABELS, [[f"{value:g}" for value in layer] for layer in result.model.layers]))


def _frame_ball(ball: Axes, solution: Solution) -> None:
    around = np.linspace(0, 2 * np.pi, 200)
    ball.plot(np.sin(around), np.cos(around), "k", lw=1.5)
    for name in "PT":
        ball.text(*on_ball(solution.best.tensor.axes[name]), name, ha="center", va="center")
    azimuths = np.radians([fit.observation.ray.azimuth_deg or 0 for fit in solution.fits if fit.choice.used])
    ball.plot(1.1 * np.sin(azimuths), 1.1 * np.cos(azimuths), "^", color=BLUE)
    ball.set(aspect=1, xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    ball.set_axis_off()


def _distribution(solution: Solution, posterior: Posterior) -> bytes:
    figure = Figure(figsize=(9, 3))
    figure.subplots_adjust(0.01, 0.17, 0.98, 0.95, wspace=0.3)
    ball, sizes, depths = figure.subplots(1, 3)
    shades = LinearSegmentedColormap.from_list("", ["white", ORANGE])
    ball.imshow(posterior.ball(161), cmap=shades, vmin=0, vmax=1, extent=(-1, 1, -1, 1))
    for plane in solution.best.tensor.planes:
        ball.plot(*plane_on_ball(plane).T, "k", lw=0.8)
    _frame_ball(ball, solution)
    colours = np.where(posterior.in_best_family, ORANGE, "grey")[::3]
    for axis, values, label in ((sizes, posterior.mws, "Mw"), (depths, posterior.spread_depths_km, "Depth (km)")):
        axis.scatter(posterior.dips_deg[::3], values[::3], 5, colours, alpha=0.6, linewidths=0)
        axis.set(xlim=(0, 90), xlabel="Dip (°)", ylabel=label)
    depths.invert_yaxis()
    return to_svg(figure)


def _overview(solution: Solution) -> bytes:
    figure = Figure(figsize=(9, 3.4))
    figure.subplots_adjust(0.02, 0.15, 0.98, 0.95)
    ball, scan = figure.subplots(1, 2, width_ratios=[2, 3])
    across = np.linspace(-1, 1, 201)
    ball.contourf(across, -across, solution.best.tensor.ball(201), [0, 9], colors=[ORANGE])
    _frame_ball(ball, solution)
    scan.plot(
        [at_depth.depth_km for at_depth in solution.scan],
        [at_depth.variance_reduction_percent for at_depth in solution.scan],
        "o-",
        color=BLUE,
    )
    scan.set(xlabel="Depth (km)", ylabel="Variance reduction (%)")
    return to_svg(figure)


def _fits(solution: Solution) -> bytes:
    fits = [fit for fit in solution.fits if fit.choice.used and isinstance(fit, RecordFit)]
    rows = math.ceil(len(fits) / 3)
    figure = Figure(figsize=(9, 1.25 * rows))
    figure.subplots_adjust(0.07, 0.25 / rows, 0.99, 1 - 0.18 / rows, wspace=0.25, hspace=0.75)
    for number, fit in enumerate(fits, 1):
        axis = figure.add_subplot(rows, 3, number)
        for samples, colour in ((fit.observed, BLUE), (fit.synthetic, ORANGE)):
            axis.plot(fit.record.times_s, 1e6 * samples, color=colour, lw=0.9)
        axis.set_title(
            f"{fit.record.observation.name}, VR {fit.variance_reduction_percent:.0f} %", size=8, pad=2, parse_math=False
        )
        axis.tick_params(labelsize=7)
    return to_svg(figure)
