"""The paper's shape: its switch among the settings, and its plot."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from seismo_core.correction import Geometry
from seismo_core.correction.paper_shape import MIN_LINES, PaperShape
from seismo_core.study.records.automatic import with_neighbours
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.selection import record_form
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.panel import button, column
from smoketrace.window.widgets.plot import Plot


class PaperShapeSettings(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.form = record_form(workspace.document, "geometry", Geometry, ["remove_paper_shape"])
        self.about = plain_label()
        self.neighbours = button(
            "Look at the neighbouring lines",
            "Measure the paper's shape on the lines beside the traced ones.",
            lambda: workspace.tracing.find("Look at the neighbouring lines", "Tracing the neighbours", with_neighbours),
        )
        column(self.form, self.about, self.neighbours, into=self)

    def refresh(self) -> None:
        record = self._workspace.document.record
        outcome = self._workspace.waveforms.latest(self._workspace.document.key)
        correction = outcome and (outcome.correction or outcome.untimed)
        shape = correction.paper_shape if correction else None
        wanted = bool(record and record.traced and record.geometry.remove_paper_shape)
        self.form.display(record.geometry if record else None)
        self.neighbours.setVisible(bool(wanted and record and len(record.lines) < MIN_LINES))
        if shape:
            self.about.setText(f"{shape.size_mm:.2f} mm rms is removed, as measured on {len(shape.lines_mm)} lines.")
        else:
            self.about.setText(f"Nothing is removed. It takes {MIN_LINES} lines to measure the shape.")
        self.about.setVisible(wanted)


class PaperShapePlot(Plot):
    def __init__(self) -> None:
        super().__init__("paper-shape", "Distance along the paper (mm)", "Height (mm)")
        self.legend()
        self.lines = self.plot(pen=colours.GREY, name="Quiet lines", connect="finite")
        self.removed = self.plot(pen=pg.mkPen(colours.ORANGE, width=2), name="Removed from a typical line")

    def display(self, shape: PaperShape | None) -> None:
        if shape is None:
            self.lines.setData([], [])
            self.removed.setData([], [])
            return
        along = np.append(shape.along_mm - shape.along_mm[0], np.nan)
        rows = np.pad(shape.lines_mm, ((0, 0), (0, 1)), constant_values=np.nan)
        self.lines.setData(np.tile(along, len(rows)), rows.ravel())
        self.removed.setData(along[:-1], np.median(shape.shapes_mm, axis=0))
        low, high = np.nanpercentile(np.append(rows, shape.shapes_mm), [0, 100])
        self.setYRange(low, high + 0.5 * (high - low))  # the legend lies above the curves
