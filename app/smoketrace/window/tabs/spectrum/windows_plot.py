"""The waveform with its P, S and noise windows."""

from datetime import UTC, datetime, timedelta
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from seismo_core.magnitudes.spectral import Group
from seismo_core.spectra import Processing
from seismo_core.spectra.transform import filtered
from seismo_core.times import format_utc
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.plot import Plot

_WINDOW_COLOURS = {"noise": colours.GREY, "P": colours.SKY, "S": colours.ORANGE}


class WindowsPlot(Plot):
    moved = Signal(str, object, object)
    """A window's name, and its new start and end."""

    def __init__(self) -> None:
        super().__init__("windows", "Time (s)", "")
        self.setMouseEnabled(y=False)
        self.regions = {
            name: self.shade(name.capitalize(), colour, movable=True) for name, colour in _WINDOW_COLOURS.items()
        }
        for name, region in self.regions.items():
            region.sigRegionChangeFinished.connect(partial(self._moved, name))
        self._group: Group | None = None
        self._zero = datetime.now(UTC)
        self._drawn: object = None
        self._items: list[pg.GraphicsObject] = []

    def _seconds(self, time: datetime) -> float:
        return (time - self._zero).total_seconds()

    def _time(self, seconds: float) -> datetime:
        return self._zero + timedelta(seconds=seconds)

    def _moved(self, name: str, region: pg.LinearRegionItem) -> None:
        if self._group:
            self.moved.emit(name, *(self._time(seconds) for seconds in region.getRegion()))

    def middle_third(self) -> tuple[datetime, datetime] | None:
        if self._group is None:
            return None
        left, right = self.viewRange()[0]
        return self._time((2 * left + right) / 3), self._time((left + 2 * right) / 3)

    def display(self, group: Group | None, processing: Processing, predicted: dict[str, datetime]) -> None:
        before = self._group
        self._group, zero = group, self._zero
        if group:
            self._zero = group.site.origin or group.records[0].waveform.start
        for name, region in self.regions.items():
            region.setVisible(bool(group and name in group.windows))
            if group and name in group.windows:
                self.place(region, [self._seconds(time) for time in group.windows[name]])
        drawn = group and ([part.inputs for part in group.records], group.picks, predicted, processing, self._zero)
        if drawn == self._drawn:
            return
        self._drawn = drawn
        for item in self._items:
            self.removeItem(item)
        self._items = []
        self.getAxis("left").setTicks([[(-n, part.name) for n, part in enumerate(group.records if group else ())]])
        if group is None:
            return
        self._draw(group, processing, predicted)
        placed = [[(part.key, part.waveform.start) for part in each.records] for each in (before, group) if each]
        if before is None or placed[0] != placed[1] or zero != self._zero:
            self._frame(group)

    def _draw(self, group: Group, processing: Processing, predicted: dict[str, datetime]) -> None:
        origin = "the origin, " if group.site.origin else ""
        self.setLabel("bottom", f"Time (s) after {origin}{format_utc(self._zero)} UTC")
        self.getAxis("bottom").resizeEvent()  # only that centres the label again
        traces = [(samples := filtered(part.waveform, processing)) - np.median(samples) for part in group.records]
        scale = 0.55 / max(max(np.abs(trace).max() for trace in traces), 1e-300)
        for number, (part, trace) in enumerate(zip(group.records, traces, strict=True)):
            times = part.waveform.times_s + self._seconds(part.waveform.start)
            self._items.append(self.plot(times, trace * scale - number, pen=colours.BLUE, autoDownsample=True))
        for arrivals, label, style, place in (
            (predicted, "{} predicted", Qt.PenStyle.DashLine, 0.06),
            (group.picks, "{} pick", Qt.PenStyle.SolidLine, 0.85),
        ):
            for phase, time in arrivals.items():
                options = {"position": place, "color": colours.GREEN, "anchors": [(0, 0.5), (0, 0.5)]}
                pen = pg.mkPen(colours.GREEN, style=style)
                self._items.append(
                    pg.InfiniteLine(self._seconds(time), pen=pen, label=label.format(phase), labelOpts=options)
                )
                self.addItem(self._items[-1], ignoreBounds=True)
        self.setYRange(0.35 - len(traces), 0.7, padding=0)

    def _frame(self, group: Group) -> None:
        waveform = group.records[0].waveform
        first, last = self._seconds(waveform.start), self._seconds(waveform.end)
        ends = [self._seconds(time) for window in group.windows.values() for time in window] or [first, last]
        margin = 0.6 * (max(ends) - min(ends))
        self.setXRange(
            min(max(min(ends) - margin / 3, first), min(ends)), max(min(max(ends) + margin, last), max(ends))
        )
