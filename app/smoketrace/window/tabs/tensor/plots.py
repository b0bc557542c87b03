"""The Tensor tab's pictures of a solution: the mechanism, the fit against depth, and what trades off with the dip."""

import numpy as np
import pyqtgraph as pg

from seismo_core.basics import Array
from seismo_core.faults import MomentTensor, Plane, on_ball, traces_on_ball
from seismo_core.tensor import Solution
from seismo_core.tensor.posterior import Posterior, chance_of_compression
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.beachball import ball_item, pinned_ball, shaded_ball
from smoketrace.window.widgets.plot import Plot

_SMALL_BALL_PX = 24
_RIVAL_PLACES = ((1.48, 1.05), (1.48, -0.85), (-1.48, -0.85))


def _planes(tensors: list[MomentTensor]) -> Array:
    return traces_on_ball(plane for tensor in tensors for plane in tensor.planes)


class BallPlot(Plot):
    def __init__(self) -> None:
        super().__init__("mechanism", "", "")
        self.setToolTip(
            "<p>Lower hemisphere. By windows, the shade is the chance of a compression, and small balls are rivals. "
            "By whole waveforms, grey planes are the jackknife's. Blue: the mechanism to compare with.</p>"
        )
        self.bare()
        self.setAspectLocked()
        self.setRange(xRange=(-1.75, 1.75), yRange=(-1.3, 1.3), padding=0)

    def display(self, solution: Solution | None) -> None:
        self.clear()
        if solution is None:
            return
        tensor = solution.best.tensor
        if posterior := solution.posterior:
            self.addItem(shaded_ball(posterior.ball(96)))
            self.plot(_planes([tensor]), pen="#303030", connect="finite", antialias=True)
            for family, (x, y) in zip(posterior.families[1:], _RIVAL_PLACES, strict=False):
                self.addItem(pinned_ball(family.tensor, 30, colours.GREY, x, y), ignoreBounds=True)
                self.write(f"{family.chance:.0%}", x, y - 0.17, (0.5, 0))
        else:
            self.addItem(ball_item(tensor, round(160 * self.devicePixelRatioF())))
        if solution.jackknife:
            self.plot(_planes(list(solution.jackknife.tensors)), pen="#50505070", connect="finite", antialias=True)
        if solution.settings.published:
            other = MomentTensor.of_plane(Plane.parse(solution.settings.published))
            self.plot(_planes([other]), pen=pg.mkPen(colours.BLUE, width=2), connect="finite", antialias=True)
        for name in "PT":
            self.write(name, *on_ball(tensor.axes[name]), colour="black")
        azimuths = {
            fit.observation.station: fit.observation.ray.azimuth_deg or 0 for fit in solution.fits if fit.choice.used
        }
        angles = np.radians(list(azimuths.values()))
        self.plot(
            1.06 * np.sin(angles), 1.06 * np.cos(angles), pen=None, symbol="t1", symbolSize=8, symbolBrush=colours.GREEN
        )
        labelled: list[float] = []
        for name, angle in zip(azimuths, angles, strict=True):
            if all(np.cos(angle - other) < np.cos(0.25 + 0.25 * abs(np.cos(angle))) for other in labelled):
                labelled.append(angle)
                self.write(
                    name[:8],
                    1.1 * np.sin(angle),
                    1.1 * np.cos(angle),
                    (0.5 - 0.55 * np.sin(angle), 0.5 + 0.45 * np.cos(angle)),
                )


class NeighboursPlot(Plot):
    """The mechanism from nearby earthquakes alone, from the records alone, and from both."""

    def __init__(self) -> None:
        super().__init__("neighbours", "", "")
        self.setToolTip("<p>Lower hemisphere. The shade is the chance of a compression.</p>")
        self.bare()
        self.setAspectLocked()
        self.setRange(xRange=(-1.7, 6.6), yRange=(-1.7, 1.1), padding=0)

    def display(self, solution: Solution | None) -> None:
        self.clear()
        if not (solution and solution.posterior and (regional := solution.regional)):
            return
        balls = {
            "Neighbours": chance_of_compression(regional.neighbours.frames, 64, regional.neighbours.weights),
            "Records": regional.alone.ball(64),
            "Both": solution.posterior.ball(64),
        }
        for place, (name, chances) in enumerate(balls.items()):
            self.addItem(ball := shaded_ball(chances))
            ball.setPos(2.7 * place, 0)
            self.write(name, 2.7 * place, -1.05, (0.5, 0))


class DipPlot(Plot):
    """Mw or the depth of the likely sources, against the dip of their flatter plane. A shallow fault of low dip
    radiates little, so that its moment must be larger."""

    def __init__(self, of_depth: bool) -> None:
        super().__init__("depth-and-dip" if of_depth else "mw-and-dip", "Dip (°)", "Depth (km)" if of_depth else "Mw")
        self.setToolTip(
            "<p>Each dot is a source that fits. Orange ones have about the best mechanism, grey ones another.</p>"
        )
        self._of_depth = of_depth
        self.invertY(of_depth)
        self.getAxis("left").setWidth(46)
        self._rivals = self.dots(f"{colours.GREY}90", size=4, outlined=False)
        self._best = self.dots(f"{colours.RED}90", size=4, outlined=False)

    def display(self, posterior: Posterior | None) -> None:
        points, near = np.empty((0, 2)), np.empty(0, bool)
        if posterior:
            points = np.column_stack(
                [posterior.dips_deg, posterior.spread_depths_km if self._of_depth else posterior.mws]
            )
            points = points[::4]
            near = posterior.in_best_family[::4]
            shown = [*np.percentile(points[:, 1], [0.5, 99.5]), *(posterior.depth_range_km if self._of_depth else ())]
            self.setRange(xRange=(0, 90), yRange=(min(shown), max(shown)), padding=0.05)
        self._best.setData(pos=points[near])
        self._rivals.setData(pos=points[~near])


class DepthPlot(Plot):
    def __init__(self) -> None:
        super().__init__("depths", "Depth (km)", "VR (%)")

    def display(self, solution: Solution | None) -> None:
        self.clear()
        if solution is None:
            return
        self.setLabel("left", "Chance (%)" if solution.posterior else "VR (%)")
        depths = np.array([at_depth.depth_km for at_depth in solution.scan])
        fits = np.array([at_depth.chance_percent or at_depth.variance_reduction_percent for at_depth in solution.scan])
        self.plot(depths, fits, pen=colours.GREY)
        every = max(1, int(np.ceil(len(depths) * _SMALL_BALL_PX / max(self.width() - 70, 100))))
        best = int(np.abs(depths - solution.best.depth_km).argmin())
        for number in range(best % every, len(depths), every):
            colour = colours.RED if number == best else colours.GREY
            ball = pinned_ball(solution.scan[number].tensor, _SMALL_BALL_PX, colour, depths[number], fits[number])
            self.addItem(ball, ignoreBounds=True)
        if solution.posterior:  # the other depths were tried too, and have no chance
            low, high = solution.posterior.depth_range_km
            band = pg.LinearRegionItem((low, high), movable=False, brush=f"{colours.GREY}28", pen=pg.mkPen(None))
            band.setZValue(-1)
            self.addItem(band, ignoreBounds=True)
            self.setRange(xRange=(0, 1.15 * max(high, depths[-1])), yRange=(-15, 115), padding=0)
            return
        room = max(0.25 * np.ptp(fits), 1), max(0.06 * np.ptp(depths), 1)
        self.setRange(
            xRange=(depths[0] - room[1], depths[-1] + room[1]), yRange=(fits.min() - room[0], fits.max() + room[0])
        )
