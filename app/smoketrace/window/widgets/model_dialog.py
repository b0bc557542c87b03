"""Editing a velocity model: a table of layers beside its plot."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from seismo_core.basics import InputError, about
from seismo_core.earth.layers import LABELS, VelocityModel
from seismo_core.formats import read_file
from seismo_core.formats.file_choices import FileChoices
from seismo_core.formats.text import parse_number
from seismo_core.formats.velocity_models.as_text import write_model
from seismo_core.study.inspecting import inspect_file
from smoketrace.window.state.workspace import workspace_of
from smoketrace.window.table_preview import TablePreview
from smoketrace.window.widgets import colours, dialogs
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import button, row
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.writing import Write


class ModelDialog(QDialog):
    def __init__(self, parent: QWidget, model: VelocityModel, use: Callable[[VelocityModel], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Velocity model")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._use, self._loaded = use, model
        self.model: VelocityModel | None = model
        self.name = QLineEdit()
        self.table = QTableWidget(0, len(LABELS))
        self.notice = MessageStrip()
        self.table.setHorizontalHeaderLabels(list(LABELS))
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.plot = Plot("model", "Velocity (km/s)", "Depth (km)")
        self.plot.invertY()
        self.plot.legend()
        self._curves = [
            self.plot.plot(pen=pg.mkPen(colour, width=2), name=name)
            for name, colour in (("Vp", colours.BLUE), ("Vs", colours.RED))
        ]
        self._needs_model = [
            button("Save as text…", "A file that this dialog and the command line read.", self._save),
            button("Use this model", "For the selected event.", self._accept),
        ]
        buttons = [
            button("Add a layer", "Above the selected one.", self._add),
            button("Remove the layer", "The selected one.", self._remove),
            button(
                "Open a file…",
                "A table of layers, or a CPS, VELEST or SEISAN model.",
                self._open,
            ),
            self._needs_model[0],
            button("Cancel", "Keep the model as it was.", self.reject),
            self._needs_model[1],
        ]
        for control in buttons:
            control.setAutoDefault(False)  # Enter commits a cell
        grid = QGridLayout(self)
        grid.addWidget(row(self.name, label="Name"), 0, 0)
        grid.addWidget(self.table, 1, 0)
        grid.addWidget(self.plot, 0, 1, 2, 1)
        grid.addWidget(self.notice, 2, 0, 1, 2)
        grid.addWidget(row(*buttons), 3, 0, 1, 2)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 1)
        self.resize(1000, 520)
        self._fill(model)
        self.table.itemChanged.connect(self._check)
        self.name.textEdited.connect(self._check)

    def _fill(self, model: VelocityModel) -> None:
        self._loaded = model
        self.name.setText(model.name)
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(model.layers))
            for (number, place), value in np.ndenumerate(model.table):
                self.table.setItem(number, place, QTableWidgetItem(f"{value:.10g}"))
        self._check()

    def _text(self, number: int, place: int) -> str:
        return item.text() if (item := self.table.item(number, place)) else ""

    def _check(self) -> None:
        try:
            layers = []
            for number in range(self.table.rowCount()):
                with about(f"Layer {number + 1}"):
                    layers.append(tuple(parse_number(self._text(number, place)) for place in range(len(LABELS))))
            edited = tuple(layers) != self._loaded.layers
            name = self.name.text().strip() + (" (edited)" if edited and self.name.text() == self._loaded.name else "")
            self.model = VelocityModel.checked(
                name=name.replace(" (edited)" * 2, " (edited)"), note="" if edited else self._loaded.note, layers=layers
            )
            self.notice.say(self.model.note)
            depths = np.repeat(np.r_[self.model.tops_km, 1.25 * self.model.tops_km[-1] + 5], 2)[1:-1]
            for place, curve in enumerate(self._curves, 1):
                curve.setData(np.repeat(self.model.table[:, place], 2), depths)
        except InputError as error:
            self.model = None
            self.notice.say(str(error), "error")
        for control in self._needs_model:
            control.setEnabled(self.model is not None)

    def _add(self) -> None:
        number = max(self.table.currentRow(), 0)
        with QSignalBlocker(self.table):
            self.table.insertRow(number)
            for place in range(len(LABELS)):
                self.table.setItem(number, place, QTableWidgetItem(self._text(number + 1, place) if place else "1"))
        self._check()

    def _remove(self) -> None:
        self.table.removeRow(self.table.currentRow())
        self._check()

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except InputError as error:
            self.notice.say(str(error), "error")

    def _open(self) -> None:
        dialogs.choose_files(self, "Open a model", [], lambda paths: self._read(paths[0]))

    def _read(self, path: Path, choices: FileChoices | None = None) -> None:
        """A table whose columns are not certain is shown first."""
        file = inspect_file(path, choices or FileChoices(content="model"))
        if choices is None and file.columns and (file.error or file.questions):
            TablePreview(
                self, workspace_of(self).jobs, file, partial(self._read, path), {"model": "A velocity model"}
            ).open()
        elif file.error:
            self.notice.say(file.error, "error")
        else:
            self._attempt(lambda: self._fill(read_file(path, "model", choices).value))
            if file.notices and self.model:
                self.notice.tell(file.notices)

    def _save(self) -> None:
        if model := self.model:
            export = Write(
                self, lambda path, _: write_model(path, model), failed=partial(self.notice.say, tone="error")
            )
            export.choose("Save the model", Path("model"), {".txt": "Velocity model"})

    def _accept(self) -> None:
        self.name.setFocus()  # commits a cell that is still being edited
        if self.model:
            self._use(self.model)
            self.accept()
