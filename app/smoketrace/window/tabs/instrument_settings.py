"""The Instrument section."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from seismo_core.basics import InputError
from seismo_core.formats.polezero import read_instrument
from seismo_core.instruments import Instrument
from smoketrace.window.state.document import Document
from smoketrace.window.tabs.catalogue_dialog import CatalogueDialog
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.instrument import InstrumentForm
from smoketrace.window.widgets.panel import button, column, row


class InstrumentSettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.constants = InstrumentForm(lambda value, *edit: document.edit_record(*edit, instrument=value))
        self.form = self.constants.form
        catalogue = button("Catalogue…", "Well-known instruments, stations' constants, and your own.", self._browse)
        tip = (
            "A SAC pole-zero file, from metres of ground motion to the record's unit. For StationXML, use File > Open."
        )
        column(row(catalogue, button("Pole-zero file…", tip, self._choose)), self.constants, into=self)

    def refresh(self) -> None:
        self.constants.display(self._document.record.instrument if self._document.record else None)

    def _use(self, instrument: Instrument) -> None:
        self._document.edit_record("Set the instrument", instrument=instrument)

    def _browse(self) -> None:
        if record := self._document.record:
            CatalogueDialog(self, record.instrument, self._use).open()

    def _choose(self) -> None:
        dialogs.choose_files(self, "Read poles and zeros", [], lambda paths: self._read(paths[0]))

    def _read(self, path: Path) -> None:
        try:
            self._use(read_instrument(path))
        except InputError as error:
            self.form.error.say(str(error), "error")
