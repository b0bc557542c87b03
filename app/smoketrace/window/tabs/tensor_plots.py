"""The Tensor tab's pictures of a solution: the mechanism, and the fit against depth."""

import numpy as np
import pyqtgraph as pg

from seismo_core.basics import Array
from seismo_core.tensor import MomentTensor, Plane, Solution
from seismo_core.tensor.moment import on_ball
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.beachball import ball_item, pinned_ball
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.stereonet import traces

_SMALL_BALL_PX = 24


def _planes(tensors: list[MomentTensor]) -> Array:
    return traces(plane for one in tensors for plane in one.planes)


class BallPlot(Plot):
    def __init__(self) -> None:
        super().__init__("mechanism", "", "")
        self.setToolTip("Lower hemisphere. Grey: the jackknife's planes. Blue: the mechanism to compare with.")
        self.bare()
        self.setAspectLocked()
        self.setRange(xRange=(-1.75, 1.75), yRange=(-1.3, 1.3), padding=0)

    def display(self, solution: Solution | None) -> None:
        self.clear()
        if solution is None:
            return
        tensor = solution.best.tensor
        self.addItem(ball_item(tensor, round(160 * self.devicePixelRatioF())))
        if solution.jackknife:
            self.plot(_planes(list(solution.jackknife.tensors)), pen="#50505070", connect="finite", antialias=True)
        if solution.settings.published:
            other = MomentTensor.of_plane(Plane.parse(solution.settings.published))
            self.plot(_planes([other]), pen=pg.mkPen(colours.BLUE, width=2), connect="finite", antialias=True)
        for name in "PT":
            self.write(name, *on_ball(tensor.axes[name]), colour="black")
        azimuths = {
            fit.record.observation.station: fit.record.observation.ray.azimuth_deg or 0
            for fit in solution.fits
            if fit.choice.used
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


class DepthPlot(Plot):
    def __init__(self) -> None:
        super().__init__("depths", "Depth (km)", "VR (%)")

    def display(self, solution: Solution | None) -> None:
        self.clear()
        if solution is None:
            return
        depths, fits = np.array([(one.depth_km, one.variance_reduction_percent) for one in solution.scan]).T
        self.plot(depths, fits, pen=colours.GREY)
        every = max(1, int(np.ceil(len(depths) * _SMALL_BALL_PX / max(self.width() - 70, 100))))
        best = solution.scan.index(solution.best)
        for number in range(best % every, len(depths), every):
            colour = colours.RED if number == best else colours.GREY
            ball = pinned_ball(solution.scan[number].tensor, _SMALL_BALL_PX, colour, depths[number], fits[number])
            self.addItem(ball, ignoreBounds=True)
        room = max(0.25 * np.ptp(fits), 1), max(0.06 * np.ptp(depths), 1)
        self.setRange(
            xRange=(depths[0] - room[1], depths[-1] + room[1]), yRange=(fits.min() - room[0], fits.max() + room[0])
        )
