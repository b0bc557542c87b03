"""The Instrument section."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from seismo_core.basics import InputError
from seismo_core.formats.polezero import read_pole_zero
from seismo_core.instruments import Instrument
from seismo_core.instruments.constants import CONSTANTS_OF
from smoketrace.window.state.document import Document
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.notice import plain_label
from smoketrace.window.widgets.panel import button, column


class InstrumentSettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.form = Form(Instrument, lambda value, *edit: document.edit_record(*edit, instrument=value))
        self.roots = plain_label()
        self.load = button(
            "Read a SAC pole-zero file…", "From metres of ground motion to mm on the paper.", self._choose
        )
        column(self.form, self.load, self.roots, into=self)

    def refresh(self) -> None:
        record = self._document.record
        instrument = record.instrument if record else Instrument()
        self.form.display(instrument if record else None, {"kind", *CONSTANTS_OF[instrument.kind]})
        self.load.setVisible(instrument.kind == "poles-zeros")
        try:
            response = instrument.response()
        except InputError as error:
            self.roots.setText(str(error))
            return
        poles = [f"{p.real:.4g}" + f" ± {p.imag:.4g}i" * (p.imag > 1e-6) for p in response.poles if p.imag > -1e-6]
        self.roots.setText(
            f"Poles (rad/s): {'; '.join(poles) or 'none'}\n"
            f"Zeros: {len(response.zeros)}, constant: {response.constant:.5g} mm/m"
        )

    def _choose(self) -> None:
        dialogs.choose_files(self, "Read poles and zeros", [], lambda paths: self._read(paths[0]))

    def _read(self, path: Path) -> None:
        try:
            self._document.edit_record(
                "Read poles and zeros", instrument=Instrument.from_response(read_pole_zero(path))
            )
        except InputError as error:
            self.form.error.say(str(error), "error")
