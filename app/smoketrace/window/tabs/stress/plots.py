"""The Stress tab's pictures."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from seismo_core.basics import Array
from seismo_core.faults import MomentTensor, rays_on_ball
from seismo_core.mechanisms import Focal
from seismo_core.stress import StressSolution, state
from seismo_core.stress.state import Stress
from seismo_core.study.stress.tables import MISFITS
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.beachball import pinned_ball
from smoketrace.window.widgets.map import MapPlot
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.stereonet import Stereonet

_MAX_BALLS, _BAR_PX = 400, 26
_AXES = ((colours.RED, "s"), (colours.GREEN, "t1"), (colours.BLUE, "o"))


class StressNet(Stereonet):
    def __init__(self) -> None:
        super().__init__("stress")
        self.setToolTip("The axes, the bootstrap's, and the confidence cones. The ticks on the rim are SHmax.")

    def display(self, solution: StressSolution | None) -> None:
        self.begin()
        if solution is None:
            return
        vectors = solution.stress.vectors
        for number, (colour, symbol) in enumerate(_AXES):
            self.dots(colour + "70", size=3, outlined=False).setData(pos=solution.cloud_on_ball(number)[:500])
            self.plot(solution.cone_on_ball(number), pen=colour, connect="finite", antialias=True)
            self.dots(colour, symbol, 11).setData(pos=(place := rays_on_ball(vectors[number])))
            self.write(f"σ{number + 1}", place[0, 0], place[0, 1], (1.2 if place[0, 0] > 0 else -0.2, 0.5))
        turn = np.radians(solution.stress.shmax_deg)
        self.plot(
            np.outer([1, 1.12, -1, -1.12], [np.sin(turn), np.cos(turn)]),
            pen=pg.mkPen(colours.RED, width=4),
            connect="pairs",
        )


class RatioPlot(Plot):
    def __init__(self) -> None:
        super().__init__("misfit-by-ratio", "R", "")
        self.getAxis("left").setWidth(50)

    def display(self, solution: StressSolution | None) -> None:
        self.clear()
        if solution:
            method = solution.settings.method
            self.setLabel("left", "-log likelihood" if method == "horiuchi" else MISFITS[method])
            self.plot(solution.by_ratio, pen=pg.mkPen(colours.BLUE, width=2))
            self.place(band := self.shade("", colours.ORANGE), solution.ratio_range)
            band.show()
            self.addItem(pg.InfiniteLine(solution.stress.shape_ratio, pen=colours.RED))


class MohrPlot(Plot):
    def __init__(self) -> None:
        super().__init__("mohr", "Normal stress (σ3 = -1, σ1 = 1)", "Shear")
        self.getAxis("left").setWidth(44)
        self.setAspectLocked()

    def display(self, solution: StressSolution | None) -> None:
        self.clear()
        if solution is None:
            return
        middle = 1 - 2 * solution.stress.shape_ratio
        half = np.linspace(0, np.pi, 91)
        friction = solution.friction
        for low, high in ((-1, 1), (-1, middle), (middle, 1)):
            self.plot(
                (high + low) / 2 + (high - low) / 2 * np.cos(half),
                (high - low) / 2 * np.sin(half),
                pen=colours.GREY,
                antialias=True,
            )
        failure = np.array([-1.1, 0.1])
        self.plot(
            failure, np.hypot(1, friction) + friction * failure, pen=pg.mkPen(colours.RED, style=Qt.PenStyle.DashLine)
        )
        normal, shear = state.tractions(solution.stress.tensor, solution.normals)
        self.dots(colours.BLUE, size=5).setData(normal, np.linalg.norm(shear, axis=1))
        self.setRange(xRange=(-1.05, 1.05), yRange=(0, 1.1))


class Balls:
    """Mechanisms on a map or a section.

    Unused mechanisms are grey dots. If the beachballs would hide each other, they are drawn as red dots.
    """

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self.points = np.empty((0, 2))
        self._used = plot.dots(colours.RED, size=5)
        self._unused = plot.dots(None, size=6)
        self.ring = plot.ring()
        self._balls: dict[tuple[object, ...], pg.ImageItem] = {}

    def display(self, focals: Sequence[Focal], points: Array, used: Array) -> None:
        self.points = points
        placed = np.isfinite(points).all(axis=1)
        self._used.setData(pos=points[placed & used])
        self._unused.setData(pos=points[placed & ~used])
        shown = np.flatnonzero(placed & used).tolist()
        wanted = {(focals[n].plane, *points[n]): n for n in shown} if len(shown) <= _MAX_BALLS else {}
        for key in self._balls.keys() - wanted.keys():
            self._plot.removeItem(self._balls.pop(key))
        for key in wanted.keys() - self._balls.keys():
            ball = self._balls[key] = pinned_ball(
                MomentTensor.of_plane(focals[wanted[key]].plane), 18, colours.RED, *points[wanted[key]]
            )
            self._plot.addItem(ball, ignoreBounds=True)


class StressMap(MapPlot):
    """Each cluster's σ1 and σ3, seen from above."""

    def __init__(self) -> None:
        super().__init__("stress-map")
        self.legend()
        self._bars = [
            self.plot(pen=pg.mkPen(colour, width=4), connect="pairs", name=name)
            for name, colour in (("σ1", colours.RED), ("σ3", colours.BLUE))
        ]
        self.places: dict[str, tuple[tuple[float, float], Stress]] = {}
        self.moved.connect(self._draw_bars)

    def display(self, places: dict[str, tuple[tuple[float, float], Stress]]) -> None:
        centres = {name: centre for name, (centre, _) in places.items()}
        if centres and list(centres.values()) != [centre for centre, _ in self.places.values()]:
            points = np.array(list(centres.values()))
            points = np.vstack(
                [points, points.mean(axis=0) + 1.4 * (points - points.mean(axis=0))]
            )  # room for the bars
            self.frame(points[:, 0], points[:, 1], 0.5)
        self.places = places
        self.name(centres)

    def _draw_bars(self) -> None:
        size = _BAR_PX * np.array(self.getViewBox().viewPixelSize())
        ends = [self.xy(*centre) + size * stress.map_bars() for centre, stress in self.places.values()]
        for axis, item in enumerate(self._bars):
            item.setData(np.vstack([np.empty((0, 2)), *(bars[axis] for bars in ends)]), connect="pairs")
