"""The preview of a table whose meaning is not certain, in which the user says what each column is."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from seismo_core.basics import InputError
from seismo_core.formats.account import Account
from seismo_core.formats.file_choices import IGNORE, FileChoices, TextWaveformSettings, remember
from seismo_core.formats.instruments.catalogue import catalogue
from seismo_core.formats.text import CODE_PAGES
from seismo_core.study.inspecting import MEANINGS, TABLE_CONTENTS, inspect_file
from seismo_core.words import listed
from smoketrace.window.state.jobs import Jobs
from smoketrace.window.widgets.form import Choice, Form
from smoketrace.window.widgets.message_strip import MessageStrip, plain_label
from smoketrace.window.widgets.panel import column as stacked
from smoketrace.window.widgets.panel import row

_UNIT = re.compile(r"_(km_s|m_s|g_cm3|kg_m3|km|m|mm|cm|in|um|nm|s|ms|min|deg|utc|counts)$")
_OPEN = QDialogButtonBox.StandardButton.Open


def _label(meaning: str) -> str:
    text = _UNIT.sub(lambda unit: f" ({unit[1].replace('_', '/').replace('3', '³')})", meaning)
    text = text.replace("vp_vs", "Vp / Vs").replace("_", " ").replace("(um)", "(µm)").replace("(utc)", "(UTC)")
    return text if text == "mb" else text[0].upper() + text[1:]


def _instrument_names() -> list[str]:
    """Return the names of the catalogue's instruments that have all their constants."""
    with suppress(InputError):  # the Instruments dialog reports a damaged catalogue
        return [instrument.name for instrument in catalogue() if instrument.complete]
    return []


class TablePreview(QDialog):
    """The file is read again at each change, so what is shown is what opening it gives."""

    def __init__(
        self,
        parent: QWidget,
        jobs: Jobs,
        file: Account,
        then: Callable[[FileChoices], object],
        contents: Mapping[str, str] = TABLE_CONTENTS,
    ) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._file = file
        self._then = then
        self._path = Path(file.source)
        self._choices = FileChoices(content=file.content)
        self._checking = False
        self._contents = contents
        self._open_once_checked = False
        self.setWindowTitle(f"Open {self._path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.content = Choice()
        self.grid = QTableWidget()
        self.notice = MessageStrip()
        self.notes = plain_label()
        self.content.activated.connect(lambda: self._change(content=self.content.currentData(), columns={}))
        self.waveform = Form(TextWaveformSettings, lambda settings, *_: self._change(waveform=settings))
        self.instrument = Choice()
        self.instrument.offer(
            {"": "Give it later, in the Correct tab", **{name: name for name in _instrument_names()}}, ""
        )
        self.instrument.activated.connect(lambda: self._change(instrument=self.instrument.currentData()))
        self._about_waveform = stacked(self.waveform, row(self.instrument, label="Instrument"))
        self.encoding = Choice()
        self.encoding.setToolTip("<p>Choose the code page in which the names below are spelt rightly.</p>")
        self.encoding.activated.connect(lambda: self._change(encoding=self.encoding.currentData()))
        self._about_encoding = row(self.encoding, label="Code page")
        self.meanings: list[Choice] = []
        self.grid.verticalHeader().hide()
        self.grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.grid.horizontalHeader().setDefaultSectionSize(135)
        self._buttons = QDialogButtonBox(_OPEN | QDialogButtonBox.StandardButton.Cancel)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        middle = QHBoxLayout()
        middle.addWidget(self.grid, 1)
        middle.addWidget(self._about_waveform, 1, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(row(self.content, label="The table holds"))
        layout.addWidget(self._about_encoding)
        layout.addLayout(middle, 1)
        for widget in (self.notice, self.notes, self._buttons):
            layout.addWidget(widget)
        self.resize(min(max(135 * len(file.columns) + 50, 760), 1150), 520)
        self._show(file)

    def _change(self, **values: object) -> None:
        choices = self._choices = self._choices.changed(**values)
        self._checking = True
        self.waveform.display(choices.waveform)
        self._jobs.drop("preview")
        self._jobs.submit("preview", "", lambda _: inspect_file(self._path, choices), self._show)

    def _choose(self, place: int) -> None:
        self._change(columns={**self._choices.columns, f"#{place + 1}": self.meanings[place].currentData()})

    def _show(self, file: Account) -> None:
        self._file = file
        self._checking = False
        self.content.offer({"": "Choose…", **self._contents}, self._choices.content)
        self.waveform.display(self._choices.waveform)
        self._about_waveform.setVisible(file.content == "waveform")
        self.encoding.offer({**CODE_PAGES, "utf-8": "UTF-8"}, self._choices.encoding or file.code_page)
        self._about_encoding.setVisible(bool(self._choices.encoding or file.code_page))
        self.grid.setRowCount(len(file.rows) + 1)
        self.grid.setColumnCount(len(file.columns))
        self.grid.setHorizontalHeaderLabels([column.name for column in file.columns])
        del self.meanings[len(file.columns) :]
        for place, column in enumerate(file.columns):
            if place == len(self.meanings):
                self.meanings.append(Choice())
                self.meanings[place].activated.connect(partial(lambda place, _: self._choose(place), place))
                self.grid.setCellWidget(0, place, self.meanings[place])
            meaning = self._choices.columns.get(f"#{place + 1}") or column.meaning or IGNORE
            names = (*MEANINGS.get(self._choices.content, ()), meaning)
            self.meanings[place].offer({IGNORE: "Leave out", **{n: _label(n) for n in names if n != IGNORE}}, meaning)
            self.meanings[place].setEnabled(bool(self._choices.content))
            for number, cells in enumerate(file.rows, 1):
                self.grid.setItem(number, place, QTableWidgetItem(cells[place] if place < len(cells) else ""))
        problem = file.error.replace(file.source, self._path.name)
        if not self._choices.content:
            problem = "Its columns' names are not known. Choose what it holds, and then each column's meaning."
        self.notice.say(problem or file.questions, "error" if file.error and file.content else "warning")
        left_out = [] if file.error else [column.name for column in file.columns if not column.meaning]
        lines = [f"Left out: {listed(left_out)}."] if left_out else []
        self.notes.setText("\n".join([*lines, *file.assumed[:3], *file.ignored[:2], " ".join(file.used[:4])]).strip())
        may_be_typing = file.content == "waveform"
        self._buttons.button(_OPEN).setEnabled(not file.error or may_be_typing)
        if self._open_once_checked:
            self.accept()

    def accept(self) -> None:
        for editor in self.waveform.findChildren(QLineEdit):
            editor.editingFinished.emit()
        self._open_once_checked = self._checking
        if not self._file.error and not self._checking:
            header = [column.name for column in self._file.columns]
            left_out = {f"#{n}": IGNORE for n, column in enumerate(self._file.columns, 1) if not column.meaning}
            choices = self._choices.changed(columns={**self._file.renames, **left_out, **self._choices.columns})
            remember(header, self._file.content, choices.columns)
            super().accept()
            self._then(choices)

    def done(self, result: int) -> None:
        self._jobs.drop("preview")
        super().done(result)
