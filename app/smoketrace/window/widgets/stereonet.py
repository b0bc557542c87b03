"""The lower hemisphere, in equal area."""

import numpy as np

from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot


class Stereonet(Plot):
    def __init__(self, name: str) -> None:
        super().__init__(name, "", "")
        self.bare()
        self.setAspectLocked()
        self.setRange(xRange=(-1.12, 1.12), yRange=(-1.08, 1.16), padding=0)

    def begin(self) -> None:
        self.clear()
        around = np.linspace(0, 2 * np.pi, 121)
        self.plot(np.sin(around), np.cos(around), pen=colours.GREY, antialias=True)
        self.plot([-0.03, 0.03, 0, 0], [0, 0, -0.03, 0.03], pen=colours.GREY, connect="pairs")
        self.write("N", 0, 1, (0.5, 0.9))
