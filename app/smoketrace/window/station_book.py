"""The station book's window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QLineEdit, QWidget

from seismo_core.basics import InputError
from seismo_core.files import write_files
from seismo_core.formats.fields import field_text
from seismo_core.formats.input_file import InputFiles
from seismo_core.formats.text import search_key
from seismo_core.stations import book
from seismo_core.stations.book import COLUMNS, BookEntry
from seismo_core.study.listing import Listing
from seismo_core.study.records.station_book import entry_of, with_book, with_listed_sites
from seismo_core.words import counted
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.companion import Companion
from smoketrace.window.widgets.form import Form, finish_typing
from smoketrace.window.widgets.panel import Panel, button, column, split
from smoketrace.window.widgets.table import Table
from smoketrace.window.writing import Write, wrote

_FILLING = "Fill in from the station book"
_LISTED = ("station", "channel", "valid_from", "valid_to", "name", "arm_length_mm", "polarity", "constants")


class StationBook(Companion):
    title = "Station book"

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, workspace)
        self._shown: list[BookEntry] = []
        self.search = QLineEdit(placeholderText="Search, like: dbn galitzin")
        self.entries = Table("station-book")
        self.form = Form(BookEntry, lambda entry, *_: self._replace(entry), COLUMNS)
        panel = Panel()
        panel.add("The selected entry", self.form)
        panel.setMinimumWidth(360)
        self._undo.setText("Undo filling in")
        self._add = button("Add the selected records", "Put what they know into the book.", self._add_records)
        self._remove = button("Remove…", "Take the selected entries out of the book.", self._ask_to_remove)
        buttons = [
            button("Fill in the study", "Give records and readings what they lack. Nothing is replaced.", self._fill),
            self._add,
            button("New entry", "Add a blank entry, to be typed on the right.", self._add_blank),
            self._remove,
            button("Import…", "Add the entries of a colleague's book.", self._choose),
            button("Export…", "Write the whole book as one CSV file.", self._export),
        ]
        left = column(self.search, self.entries, stretch=self.entries)
        self.lay_out(split({left: 860, panel: 380}), buttons, QSize(1280, 560))
        self.search.textChanged.connect(lambda _: self.refresh())
        self.entries.selectionModel().currentRowChanged.connect(lambda *_: self._show_entry())

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except InputError as error:
            self.status.say(str(error), "error")

    def refresh(self) -> None:
        self.setWindowTitle(self.title)
        self._add.setEnabled(bool(self.document.keys))
        self._undo.setEnabled(self.document.history.undo_label == _FILLING)
        self._attempt(self._list)

    def _list(self, selected: BookEntry | None = None) -> None:
        """The book is read each time, because another window may have changed it."""
        words = [search_key(word) for word in self.search.text().split()]
        self._shown = [
            entry
            for entry in book.own_book()
            if entry == selected or all(word in search_key(entry.station + entry.name) for word in words)
        ]
        headings = tuple(str(BookEntry.model_fields[name].title) for name in _LISTED)
        rows = [[field_text(getattr(entry, name)) for name in _LISTED] for entry in self._shown]
        self.entries.display(Listing(headings, rows))
        if selected in self._shown:
            self.entries.selectRow(self._shown.index(selected))
        self._show_entry()

    @property
    def _entry(self) -> BookEntry | None:
        return None if self.entries.current is None else self._shown[self.entries.current]

    def _show_entry(self) -> None:
        self.form.display(self._entry)
        self._remove.setEnabled(self._entry is not None)

    def _change(self, added: list[BookEntry], removed: list[BookEntry]) -> int:
        """Returns how many entries are new."""
        rest = [entry for entry in book.own_book() if entry not in removed]
        book.save_own_book(entries := book.with_entries(rest, map(book.checked_entry, added)))
        self._list(added[0] if added else None)
        return len(entries) - len(rest)

    def _replace(self, entry: BookEntry) -> None:
        self._change([entry], [self._entry] if self._entry else [])

    def _tell_added(self, entries: list[BookEntry]) -> None:
        count = self._change(entries, [])
        self.status.say(f"New entries: {count}. Check their dates." if count else "The book has these entries already.")

    def _add_records(self) -> None:
        finish_typing()
        self._attempt(lambda: self._tell_added([entry_of(self.document.study, key) for key in self.document.keys]))

    def _add_blank(self) -> None:
        self._attempt(lambda: self._change([BookEntry(station="NEW")], []))
        self.form.editors["station"].setFocus()
        self.form.editors["station"].selectAll()

    def _ask_to_remove(self) -> None:
        chosen = [self._shown[row] for row in self.entries.selected]
        question = f"Remove {counted(len(chosen), 'row')} from the book? Studies keep what they took from it."
        dialogs.ask(self, question, {"Remove": lambda: self._attempt(lambda: self._change([], chosen))}, stay="Cancel")

    def _fill(self) -> None:
        def fill() -> None:
            study, filled = with_book(self.document.study, self.document.study.records, book.own_book())
            study, placed = with_listed_sites(study)
            self.document.commit(study, _FILLING)
            self.status.tell(
                [*filled, *placed] or ["The book and the station lists have nothing that the study lacks."]
            )

        finish_typing()
        self._attempt(fill)

    def _choose(self) -> None:
        def read(paths: list[Path]) -> None:
            self.workspace.jobs.submit(
                "files",
                f"Reading {paths[0].name}",
                lambda _: book.read_book(InputFiles().open(paths[0])),
                lambda entries: self._attempt(lambda: self._tell_added(entries)),
                self._fail,
            )

        dialogs.choose_files(self, "Import a station book", ["Tables (*.csv *.tsv *.txt)"], read)

    def _fail(self, text: str) -> None:
        self.status.say(text, "error")

    def _export(self) -> None:
        export = Write(
            self,
            lambda path, _: write_files({path: book.book_bytes(book.own_book())}),
            lambda path, _: self.status.tell(wrote(path)),
            self._fail,
        )
        export.choose("Export the station book", self.document.folder / "station-book", {".csv": "Table"})
