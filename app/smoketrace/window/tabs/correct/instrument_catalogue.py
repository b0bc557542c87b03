"""The instrument catalogue: search it, adjust an entry, keep it as your own, use it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QListWidget, QWidget

from seismo_core.basics import InputError
from seismo_core.formats.instruments import catalogue as store
from seismo_core.instruments import Instrument
from smoketrace.window.widgets.form import finish_typing
from smoketrace.window.widgets.instrument import InstrumentForm, ResponsePlots
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import Panel, button, row


def title_of(instrument: Instrument) -> str:
    return f"{instrument.name}, {instrument.dates}" if instrument.dates else instrument.name


class CatalogueDialog(QDialog):
    def __init__(
        self, parent: QWidget, start: Instrument, use: Callable[[Instrument], object], first: Sequence[Instrument] = ()
    ) -> None:
        """`first` are the entries to list before the others."""
        super().__init__(parent)
        self.setWindowTitle("Instruments")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._use = use
        self._instrument = start
        self._first = list(first)
        self._found: list[Instrument] = []
        self._user_entries: list[Instrument] = []
        self.search = QLineEdit(placeholderText="Search, like: galitzin dbn")
        self.names = QListWidget()
        self.constants = InstrumentForm(lambda instrument, *_: self._show(instrument), named=True)
        self.plots = ResponsePlots()
        self.notice = MessageStrip()
        panel = Panel()
        panel.add("Constants", self.constants)
        panel.setFixedWidth(380)
        self._delete = button("Delete mine", "Take this instrument out of your own catalogue.", self._delete_entry)
        keep = button("Keep as mine", "Add these constants, under this name, to your own catalogue.", self._keep)
        buttons = [keep, self._delete, button("Cancel", "Leave the record as it is.", self.reject)]
        buttons.append(button("Use for this record", "Copy these constants into the record.", self._accept))
        for control in buttons:
            control.setAutoDefault(False)  # Enter commits a field
        grid = QGridLayout(self)
        grid.addWidget(self.search, 0, 0)
        grid.addWidget(self.names, 1, 0)
        grid.addWidget(self.plots, 2, 0)
        grid.addWidget(panel, 0, 1, 3, 1)
        grid.addWidget(self.notice, 3, 0, 1, 2)
        grid.addWidget(row(*buttons), 4, 0, 1, 2)
        grid.setRowStretch(1, 1)
        grid.setRowStretch(2, 1)
        self.resize(1020, 580)
        self.search.textChanged.connect(self._list)
        self.names.currentRowChanged.connect(lambda index: self._show(self._found[index]) if index >= 0 else None)
        self._attempt(lambda: None)
        self._show(start)

    def _attempt(self, change: Callable[[], object], success: str = "") -> None:
        try:
            change()
            self._user_entries = store.user_entries()
            self.notice.say(success)
        except InputError as error:
            self.notice.say(str(error), "error")
        self._list()

    def _list(self) -> None:
        self._found = store.search([*self._user_entries, *store.shipped()], self.search.text())
        self._found.sort(
            key=lambda instrument: self._first.index(instrument) if instrument in self._first else len(self._first)
        )
        self.names.clear()
        self.names.addItems(
            [
                f"{title_of(instrument)} (mine)" if instrument in self._user_entries else title_of(instrument)
                for instrument in self._found
            ]
        )
        self._delete.setEnabled(self._is_users())

    def _is_users(self) -> bool:
        return any(title_of(instrument) == title_of(self._instrument) for instrument in self._user_entries)

    def _show(self, instrument: Instrument) -> None:
        self._instrument = instrument
        self.constants.display(instrument)
        self.plots.display(instrument)
        self._delete.setEnabled(self._is_users())

    def _keep(self) -> None:
        finish_typing()
        self._attempt(lambda: store.save_user_entry(self._instrument), f"{self._instrument.name} is in your catalogue.")

    def _delete_entry(self) -> None:
        self._attempt(
            lambda: store.delete_user_entry(self._instrument.name, self._instrument.dates),
            "Deleted. Records that use it keep their constants.",
        )

    def _accept(self) -> None:
        finish_typing()
        self._use(self._instrument)
        self.accept()
