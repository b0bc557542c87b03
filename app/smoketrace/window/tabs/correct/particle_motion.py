"""The Correct tab's Particle motion page: P on the station's components, beside the direction of the source."""

import math
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from seismo_core.instruments.orientation import Fault, Orientation
from seismo_core.study import check_components
from seismo_core.study.records.orientation import ComponentCheck, check_of, with_fault_fixed
from smoketrace.window.state.per_event import PerEvent
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import column
from smoketrace.window.widgets.plot import Plot

_COLOURS = (colours.BLUE, colours.RED, colours.GREEN)


class _Hodogram(Plot):
    """The ground's path, and the line along which it should lie."""

    def __init__(self, name: str, x_label: str, y_label: str, due: str) -> None:
        super().__init__(name, x_label, y_label)
        self.setAspectLocked()
        self.getAxis("left").setWidth(24)
        for side in ("left", "bottom"):
            self.getAxis(side).setStyle(showValues=False)
        self._due = self.plot(pen=pg.mkPen(colours.ORANGE, width=2, dash=[4, 3]))
        self.path = self.plot(pen=pg.mkPen(colours.BLUE, width=2))
        self._label = self.write(due, 0, 0, colour=colours.ORANGE)

    def display(self, path: np.ndarray | None, due_deg: float = 0.0) -> None:
        """`due_deg` is clockwise from up."""
        self.setVisible(path is not None)
        if path is not None:
            end = np.array([math.sin(math.radians(due_deg)), math.cos(math.radians(due_deg))])
            self.path.setData(*path / (np.hypot(*path).max() or 1))
            self._due.setData(*np.transpose([-end, end]))
            self._label.setPos(*1.15 * end)
            self.setRange(xRange=(-1.4, 1.4), yRange=(-1.3, 1.3), padding=0)


class ParticleMotionPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document = workspace.document
        self._checks = PerEvent(workspace.document, workspace.jobs, "Comparing components", check_components)
        self._checks.changed.connect(self.refresh)
        self.check: ComponentCheck | None = None
        self.waves = Plot("p-wave", "Time (s) after the predicted P", "")
        self.notice = MessageStrip()
        self.waves.hideAxis("left")
        self._window = self.waves.shade("", colours.SKY)
        self._curves = [self.waves.plot(pen=pg.mkPen(colour, width=1.5)) for colour in _COLOURS]
        self._names = [self.waves.write("", 0, 0, (0, 1), colour) for colour in _COLOURS]
        self.level = _Hodogram("particle-motion-level", "East", "North", "source")
        self.upright = _Hodogram("particle-motion-upright", "Away from the source", "Up", "P")
        layout = QHBoxLayout(plots := QWidget())
        layout.setContentsMargins(0, 0, 0, 0)
        for plot, share in ((self.waves, 2), (self.level, 1), (self.upright, 1)):
            layout.addWidget(plot, share)
        column(plots, self.notice, stretch=plots, into=self)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        key, event = self._document.key, self._document.event_key
        found = self._checks.of([event]) if key and event else None
        check = self.check = check_of(found[0], key) if found and key else None
        self._draw(check.orientation if check else None)
        if check is None:
            self.notice.say(self._checks.problem or ("Comparing the components…" if key else ""))
            return
        faults = check.orientation.faults if check.orientation else ()
        fixes = {_fix_label(check, fault): partial(self._fix, check, fault) for fault in faults if fault.traces}
        self.notice.say(f"{check.directions} {check.verdict}".strip(), "warning" if faults else "info", fixes)

    def _fix(self, check: ComponentCheck, fault: Fault) -> None:
        self._document.commit(with_fault_fixed(self._document.study, check, fault), _fix_label(check, fault))

    def _draw(self, found: Orientation | None) -> None:
        for curve, name in zip(self._curves, self._names, strict=True):
            curve.setData([], [])
            name.setText("")
        self._window.setVisible(found is not None)
        if found is None:
            self.level.display(None)
            self.upright.display(None)
            return
        motion = found.motion
        first, last = motion.times_s[motion.window][[0, -1]]
        late_s = [0.0, *(fault.late_s for fault in found.faults)]
        span = (first - (last - first) + min(late_s), last + (last - first) / 2 + max(late_s))
        size = np.abs(motion.samples[:, motion.window]).max()
        for place, (trace, samples) in enumerate(zip(motion.traces, motion.samples, strict=True)):
            self._curves[place].setData(motion.times_s, samples / size - 1.6 * place)
            self._names[place].setText(trace.name)
            self._names[place].setPos(span[0], -1.6 * place)
        self.waves.place(self._window, (first, last))
        self.waves.setRange(xRange=span, yRange=(0.4 - 1.6 * len(motion.traces), 1.2), padding=0.01)
        up, north, east = motion.ground()
        toward = math.radians(found.back_azimuth_deg)
        self.level.display(None if found.measured_deg is None else np.array([east, north]), found.back_azimuth_deg)
        away = -north * math.cos(toward) - east * math.sin(toward)
        self.upright.display(
            np.array([away, up]) if any(abs(trace.axis[0]) > 0.9 for trace in motion.traces) else None, 35
        )


def _fix_label(check: ComponentCheck, fault: Fault) -> str:
    names = [check.names[place].replace("&", "&&") for place in fault.traces]
    if fault.kind == "mistimed":
        return f"Move {names[0]} by {-fault.late_s:+.0f} s"
    return f"Reverse {names[0]}" if fault.kind == "reversed" else f"Swap {' and '.join(names)}"
