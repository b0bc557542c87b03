"""The Instrument section."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QWidget

from seismo_core.basics import InputError
from seismo_core.formats import read_file
from seismo_core.formats.instruments.catalogue import catalogue, for_record
from seismo_core.instruments import Instrument
from seismo_core.study.document.edits import with_values
from smoketrace.window.state.document import Document
from smoketrace.window.tabs.correct.instrument_catalogue import CatalogueDialog, title_of
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.form import Choice
from smoketrace.window.widgets.instrument import InstrumentForm
from smoketrace.window.widgets.panel import button, column, row


class InstrumentSettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.constants = InstrumentForm(self._edit)
        self.form = self.constants.form
        browse = button("Catalogue…", "Well-known instruments, stations' constants, and your own.", self._browse)
        tip = (
            "A SAC pole-zero file, from metres of ground motion to the record's unit. For StationXML, use File > Open."
        )
        self.offers = Choice()
        self._offered = list[Instrument]()
        self.offers.setToolTip("<p>The catalogue's entries for this station, the nearest in date first.</p>")
        self.offers.activated.connect(lambda place: self._use(self._offered[place - 1]) if place else None)
        column(row(browse, button("Pole-zero file…", tip, self._choose)), self.offers, self.constants, into=self)

    def refresh(self) -> None:
        self.constants.display(self._document.record.instrument if self._document.record else None)
        self._offered = []
        if record := self._document.record:
            study = self._document.study
            code = study.stations[record.station].code
            time = record.timing.first_mark or record.timing.start or study.events[record.event].time
            with suppress(InputError):  # the catalogue's dialog reports a damaged one
                self._offered = for_record(catalogue(), code, time)
            titles = [
                f"{title_of(instrument)} (other dates)" if time and instrument.days_from(time) else title_of(instrument)
                for instrument in self._offered
            ]
            self.offers.offer(dict(enumerate([f"Known constants of {code}…", *titles])), 0)
        self.offers.setVisible(bool(self._offered))

    def _use(self, instrument: Instrument) -> None:
        study = with_values(self._document.study, self._document.keys, "instrument", dict(instrument))
        self._document.commit(study, "Set the instrument")

    def _edit(self, instrument: Instrument, label: str, gesture: object) -> None:
        """Edit the selected records. If one uncertainty is edited, each record keeps its other uncertainties."""
        document = self._document
        if self.form.edited != "errors" or document.record is None:
            document.edit_selected("instrument", instrument, label, gesture, self.form.edited)
            return
        before, study = document.record.instrument.errors, document.study
        names = {name for name in (*before, *instrument.errors) if before.get(name) != instrument.errors.get(name)}
        for key in document.keys:
            errors = {name: error for name, error in study.records[key].instrument.errors.items() if name not in names}
            errors |= {name: instrument.errors[name] for name in names & instrument.errors.keys()}
            study = with_values(study, [key], "instrument", {"errors": errors})
        document.commit(study, label, gesture)

    def _browse(self) -> None:
        if record := self._document.record:
            CatalogueDialog(self, record.instrument, self._use, self._offered).open()

    def _choose(self) -> None:
        dialogs.choose_files(self, "Read poles and zeros", [], lambda paths: self._read(paths[0]))

    def _read(self, path: Path) -> None:
        try:
            self._use(read_file(path, "response").value)
        except InputError as error:
            self.form.error.say(str(error), "error")
