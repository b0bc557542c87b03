"""The lower half of the Correct tab: the waveform as drawn and as corrected, the drum's speed, and the steps."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from seismo_core.correction import Correction
from seismo_core.study.records.checklist import checklist_table
from seismo_core.times import format_utc
from seismo_core.waveform import Waveform
from smoketrace.window.state.waveforms import Outcome
from smoketrace.window.tabs.correct.paper_shape import PaperShapePlot
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.instrument import ResponsePlots
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table


class CorrectPlots(QTabWidget):
    clicked = Signal(float)
    """A time on the waveform, in s after the first sample."""
    pick_moved = Signal(str, float)

    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self.setMinimumHeight(170)
        self.waveform = Plot("waveform", "Time (s)", "On paper (mm)")
        self.ground = Plot("ground-displacement", "Time (s)", "Ground (µm)")
        self.speed = Plot("drum-speed", "Time (s)", "Speed (mm/min)")
        self.steps = QPlainTextEdit(readOnly=True)
        self.waveform.legend()
        self.raw = self.waveform.plot(pen=colours.GREY, name="As drawn")
        self.corrected = self.waveform.plot(pen=colours.BLUE, name="Corrected", autoDownsample=True)
        self.filled = self.waveform.plot(pen=pg.mkPen(colours.RED, width=2), name="Filled in", connect="finite")
        self.clipped = self.waveform.plot(pen=pg.mkPen(colours.GREEN, width=3), name="Clipped", connect="finite")
        self._ground = self.ground.plot(pen=colours.BLUE, autoDownsample=True)
        self.speed.legend()
        self._speed = self.speed.plot(pen=pg.mkPen(colours.BLUE, width=2))
        self._marks = self.speed.plot(pen=None, symbol="s", symbolSize=7, symbolBrush=colours.GREEN, name="Mark")
        self._inferred = self.speed.plot(
            pen=None, symbol="o", symbolPen=colours.GREEN, symbolBrush=None, name="Inferred"
        )
        self.picks = {phase: self._pick_line(phase) for phase in "PS"}
        for name, page in (
            ("Waveform", self.waveform),
            ("Ground displacement", self.ground),
            ("Drum speed", self.speed),
        ):
            self.addTab(page, name)
        self.response = ResponsePlots()
        self.addTab(self.response, "Response")
        self.paper_shape, self.checklist = PaperShapePlot(), Table("checklist")
        self.addTab(self.paper_shape, "Paper's shape")
        self.addTab(self.checklist, "Checklist")
        self.addTab(self.steps, "Steps")
        self.waveform.scene().sigMouseClicked.connect(self._on_click)
        self._shown: Outcome | None = Outcome()
        self.display(None)

    def _pick_line(self, phase: str) -> pg.InfiniteLine:
        style = {"position": 0.92, "color": colours.ORANGE}
        line = pg.InfiniteLine(pen=pg.mkPen(colours.ORANGE, width=2), movable=True, label=phase, labelOpts=style)
        line.sigPositionChangeFinished.connect(lambda: self.pick_moved.emit(phase, line.value()))
        self.waveform.addItem(line, ignoreBounds=True)
        return line

    def _on_click(self, event: pg.GraphicsScene) -> None:
        box = self.waveform.getViewBox()
        if event.button() == Qt.MouseButton.LeftButton and box.sceneBoundingRect().contains(event.scenePos()):
            self.clicked.emit(box.mapSceneToView(event.scenePos()).x())

    def display(self, outcome: Outcome | None) -> None:
        recording = outcome and outcome.recording
        for phase, line in self.picks.items():
            time = recording.picks.get(phase) if recording else None
            line.setVisible(time is not None)
            line.setValue((time - recording.waveform.start).total_seconds() if recording and time else 0)
        if outcome is self._shown:
            return
        self._shown = outcome
        outcome = outcome or Outcome()
        for item in (
            self.raw,
            self.corrected,
            self.filled,
            self.clipped,
            self._ground,
            self._speed,
            self._marks,
            self._inferred,
        ):
            item.setData([], [])
        timed = outcome.correction
        output = outcome.output
        drawn = outcome.correction or outcome.untimed
        label = (
            f"Time (s) after {format_utc(recording.waveform.start)} UTC"
            if recording
            else "Distance along the paper (mm)"
        )
        for plot in (self.waveform, self.ground, self.speed):
            plot.setLabel("bottom", label)
        self.waveform.plotItem.legend.setVisible(drawn is not None)
        if drawn:
            self.raw.setData(*drawn.raw.T)
        if shown := recording or drawn:
            self._show_waveform(shown.waveform)
        if timed:
            self._show_speed(timed)
        ground = output if output and output.unit == "m" else None
        if ground:
            self._ground.setData(ground.times_s, ground.samples * 1e6)
        self.setTabVisible(1, ground is not None)
        self.setTabEnabled(2, timed is not None)
        shape = drawn.paper_shape if drawn else None
        self.paper_shape.display(shape)
        self.setTabEnabled(self.indexOf(self.paper_shape), shape is not None)
        self.checklist.display(checklist_table(list(outcome.checklist)))
        self.steps.setPlainText("\n".join(output.steps) if output else "The steps are listed once the record is timed.")

    def _show_waveform(self, waveform: Waveform) -> None:
        self.waveform.setLabel("left", "On paper (mm)" if waveform.unit == "mm" else f"Record ({waveform.unit})")
        times = waveform.times_s
        self.corrected.setData(times, waveform.samples)
        filled = [(gap.start_s, gap.end_s) for gap in waveform.gaps]
        clipped = [(start - waveform.delta_s, end + waveform.delta_s) for start, end in waveform.clipped]
        for item, spans in ((self.filled, filled), (self.clipped, clipped)):
            shown = np.full(len(times), np.nan)
            for span in spans:
                inside = slice(*np.searchsorted(times, span))
                shown[inside] = waveform.samples[inside]
            if np.isfinite(shown).any():
                item.setData(times, shown)
        left, right = self.waveform.viewRange()[0]
        if right < 0 or left > waveform.duration_s:  # another record: do not stay zoomed in on nothing
            self.waveform.enableAutoRange()

    def _show_speed(self, correction: Correction) -> None:
        times = np.linspace(0, correction.waveform.duration_s, 400)
        speeds = correction.drum_speed_mm_min(times)
        self._speed.setData(times, speeds)
        for item, marks in zip((self._marks, self._inferred), correction.mark_times_s(), strict=True):
            item.setData(marks, correction.drum_speed_mm_min(marks))
        self.speed.setYRange(speeds.min() * 0.99, speeds.max() * 1.01)
