"""The Locate tab."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QApplication, QTabWidget

from seismo_core.basics import InputError, Progress
from seismo_core.formats.bulletins.bulletin import Bulletin
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.registry import read
from seismo_core.location import Arrival, Blunder, LocationSettings
from seismo_core.notices import Notice, merged
from seismo_core.study import accept_origin, export_location
from seismo_core.study.document.names import event_name
from seismo_core.study.listing import Listing
from seismo_core.study.location import tables
from seismo_core.study.location.export import KINDS
from seismo_core.study.location.readings import Source, add_bulletins, with_readings
from seismo_core.study.location.run import EventLocation, origin_state, with_fixes
from seismo_core.study.location.sequence import events_with_readings, export_sequence, locate_all
from seismo_core.study.location.settings import EventLocationSettings
from seismo_core.words import counted
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import EventTab
from smoketrace.window.tabs.location.plots import VIEWS, LocationMap, ResidualPlot
from smoketrace.window.widgets.form import Choice, Form, finish_typing
from smoketrace.window.widgets.model_chooser import ModelChooser
from smoketrace.window.widgets.model_prompt import ask_for
from smoketrace.window.widgets.panel import button, column, row, split
from smoketrace.window.widgets.table import Table
from smoketrace.window.writing import Write, wrote

_START = (
    "Open a bulletin (a table, ISF, Nordic or QuakeML), paste rows from a spreadsheet, type a reading, "
    "or pick P and S in the Correct tab."
)
_TYPED = ["station", "phase", "time", "latitude", "longitude", "elevation_m", "weight", "motion", "clock_known"]


class LocateTab(EventTab[EventLocation]):
    title, manual = "Locate", "locating"

    _place: tuple[str, int, int | None] | None = None

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.locations)
        self.result: EventLocation | None = None
        self.map = LocationMap()
        self.residuals = ResidualPlot()
        self.view = Choice()
        self.readings = Table("readings")
        self.blunders = Table("blunders")
        self.origin = Table("origin")
        self.others = Table("other-authors")
        self.unread = Table("unread-rows")
        self.lists = QTabWidget()
        self._build_toolbar()
        self._build_panel()
        fixes = row(
            button("Fix the selected", "Apply what is offered. It can be undone.", lambda: self._fix(True)),
            button("Fix all", "Apply every fix in this list.", lambda: self._fix(False)),
        )
        self._blunder_page = column(self.blunders, fixes, stretch=self.blunders)
        for page in (self.readings, self._blunder_page, self.others, self.unread):
            self.lists.addTab(page, "")
        plots = split({self.map: 430, column(self.view, self.residuals, stretch=self.residuals): 400})
        halves = split({plots: 330, self.lists: 240}, vertical=True)
        column(self.toolbar, halves, self.status, stretch=halves, into=self)
        self.view.offer(VIEWS, "distance")
        self.view.activated.connect(lambda _: self._draw())
        self.readings.ticked.connect(self._tick)
        self.readings.selectionModel().currentRowChanged.connect(lambda *_: self._show_selected())
        self.blunders.clicked.connect(lambda index: self._show_blunder(index.row()))
        self.map.picked.connect(self._select)
        self.residuals.picked.connect(self._select)

    def _build_toolbar(self) -> None:
        self.add_open("A bulletin, or a table of station positions.")
        self.add_action("Paste", "Ctrl+V", "Rows from a spreadsheet, with their header.", self._paste)
        self.add_action("Type a reading…", "N", "One time at one station.", self._type)
        self._remove = self.add_action("Remove", "Del", "The selected readings.", self._remove_selected)
        self.toolbar.addSeparator()
        self._zoom = self.add_action(
            "Zoom to the epicentre", "Z", "The epicentre, or all the stations.", self._draw, False
        )
        self.add_spacer()
        self.add_keeping("location")
        tip = "Make this the event's origin. Spectra, magnitudes and tensors take their distances from it."
        self.accept_button = button("Accept the origin", tip, self._accept)
        self.export_button = button("Export…", "QuakeML, Nordic, a table, or the event's report.", self.export)
        for widget in (self.accept_button, self.export_button):
            self.toolbar.addWidget(widget)

    def _build_panel(self) -> None:
        self.crust = ModelChooser(
            "Crust", lambda model: self._put("Change the crust", crust=model, corrections={}), "None"
        )
        main = ["date", "earth", "depth_km", "misfit"]
        self.settings, self.more = self.forms(
            LocationSettings, main, lambda value, *how: self._put(*how, settings=value)
        )
        self._corrections = button(
            "", "They came with the crust.", lambda: self._put("Drop corrections", corrections={})
        )
        self.reading = Form(Arrival, lambda value, label, _: self._edit(value, label), _TYPED)
        self.origin.horizontalHeader().hide()
        self.panel.add("Origin", self.origin)
        tip = "With this event's crust and settings. The result is one catalogue with errors, which is then opened."
        self._all = button("Locate all events…", tip, self._locate_all)
        self.panel.add("Locator", self.settings, self.crust, self._corrections, self._all)
        self.panel.add("More", self.more, folded=True)
        self.panel.add("Selected reading", self.reading)

    @property
    def _location_settings(self) -> EventLocationSettings:
        return self.document.study.location_settings(self.document.event_key or "")

    @property
    def _current(self) -> EventLocation | None:
        """Return the shown result, unless it is out of date. After an edit, its row numbers may mean other readings."""
        found = self._source.of(self.wanted())
        return found[0] if found and found[0] is self.result else None

    def hint(self) -> str:
        return (
            "Click a station or a residual to find its reading. Untick a reading to locate without it."
            if self.result
            else ""
        )

    def _put(self, label: str, gesture: object = None, **values: Any) -> None:
        if event := self.document.event_key:
            self.document.commit(
                self.document.study.put("locations", event, self._location_settings.changed(**values)), label, gesture
            )

    def _change(self, changes: Mapping[Source, Arrival | None], label: str) -> None:
        if self.result and changes:
            self.document.commit(with_readings(self.document.study, self.result.event, changes), label)

    def _tick(self, index: int, used: bool) -> None:
        if result := self.result:
            self._change({result.sources[index]: result.arrivals[index].changed(used=used)}, "Use or drop a reading")

    def _edit(self, new: Arrival, label: str) -> None:
        """A station's position and clock are changed for all its readings."""
        if (result := self.result) is None or (index := self.readings.current) is None:
            return
        old = result.arrivals[index]
        place = {name: getattr(new, name) for name in (*_TYPED[3:6], "clock_known")}
        same: dict[Source, Arrival] = {
            n: arrival.changed(**place)
            for n, arrival in enumerate(self._location_settings.arrivals)
            if (arrival.station, arrival.position) == (old.station, old.position)
            and isinstance(result.sources[index], int)
        }
        self._change({**same, result.sources[index]: new}, label)

    def _remove_selected(self) -> None:
        if result := self._current:
            self._change({result.sources[index]: None for index in self.readings.selected}, "Remove readings")

    def _fix(self, only_selected: bool) -> None:
        if result := self._current:
            chosen = [result.blunders[n] for n in self.blunders.selected] if only_selected else list(result.blunders)
            self.document.commit(with_fixes(self.document.study, result, chosen), "Fix blunders")

    def _add(self, bulletins: list[Bulletin], label: str, assumed: Sequence[str] = ()) -> None:
        study, event = add_bulletins(self.document.study, bulletins, self.document.event_key)
        self.document.commit(study, label)
        self.document.select_event(event or "")
        self.workspace.told.emit(assumed)

    def _paste(self) -> None:
        try:
            pasted = read(InputFile("What was pasted", text=QApplication.clipboard().text()), "arrivals")
            self._add(pasted.value, "Paste readings", pasted.notices)
        except InputError as error:
            self.workspace.jobs.failed.emit(str(error))

    def _type(self) -> None:
        text = "A station that has a reading already needs no position."
        ask_for(
            self, "A reading", text, Arrival, lambda arrival: self._add([Bulletin(arrivals=[arrival])], "Add a reading")
        )

    def _accept(self) -> None:
        if (result := self._current) and result.location:
            self.document.commit(accept_origin(self.document.study, result), "Accept the origin")

    def refresh(self) -> None:
        location_settings = self._location_settings
        self.panel.setEnabled(self.document.event_key is not None)
        self.crust.display(location_settings.crust)
        for form in (self.settings, self.more):
            form.display(location_settings.settings)
        self._corrections.setText(f"Drop the {len(location_settings.corrections)} station corrections")
        self._corrections.setVisible(bool(location_settings.corrections))
        self._all.setVisible(len(events_with_readings(self.document.study)) > 1)
        super().refresh()

    def display(self, results: list[EventLocation]) -> None:
        """While a slow location leaves the tables empty, the user's place in them is kept."""
        if self.result and not results:
            self._place = self.result.event, self.lists.currentIndex(), self.readings.current
        self._fill(results)
        if results and self._place:
            event, page, row = self._place
            self._place = None
            if event == results[0].event and row is not None:
                self.readings.selectRow(row)
            if event == results[0].event and self.lists.isTabVisible(page):
                self.lists.setCurrentIndex(page)

    def _fill(self, results: list[EventLocation]) -> None:
        self.result = result = (
            results[0] if results and (results[0].arrivals or self._location_settings.unread) else None
        )
        study = self.document.study
        location_settings = self._location_settings
        location = result.location if result else None
        self.origin.display(tables.origin_listing(location) if location else None)
        self.origin.fit_height(7)
        self.panel.show_section("Origin", location is not None)
        self.readings.display(
            tables.reading_listing(study, result) if result else None,
            [arrival.used for arrival in result.arrivals] if result else (),
        )
        self.blunders.display(tables.blunder_listing(result) if result else None)
        self.others.display(tables.other_listing(location_settings.others, location))
        self.unread.display(Listing(("Cause",), [[cause] for cause in location_settings.unread]))
        titles = {
            "Readings": self.readings,
            "Blunders": self.blunders,
            "Other authors": self.others,
            "Unread rows": self.unread,
        }
        for index, (title, table) in enumerate(titles.items()):
            self.lists.setTabText(index, f"{title} ({len(table.listing.rows)})")
            self.lists.setTabVisible(index, bool(table.listing.rows) or not index)
        state = origin_state(study, result.event) if result else ""
        self.export_button.setEnabled(location is not None)
        self.accept_button.setEnabled(bool(location and location.dated) and state != "accepted")
        self.accept_button.setText("Accepted" if state == "accepted" else "Accept the origin")
        self._draw()
        self._say(result, state)

    def _say(self, result: EventLocation | None, state: str) -> None:
        if result is None or (location := result.location) is None:
            self.status.say(([result.problem, *result.warnings]) if result else _START, "warning" if result else "info")
            return
        notes = ["The event's origin is stale: it was accepted before the last change."] if state == "stale" else []
        if result.blunders:
            notes.append(f"{counted(len(result.blunders), 'likely blunder')}; none is fixed unless you say so.")
        actions: dict[str, Any] = {"See them": lambda: self.lists.setCurrentIndex(1)} if result.blunders else {}
        if (span := location.depth_range_km) and not location.depth_resolved and span[0] < 70:
            fixed = self._location_settings.settings.changed(depth_km=10)
            actions["Fix at 10 km"] = lambda: self._put("Fix the depth", settings=fixed)
        self.status.say(([*notes, *result.warnings]), "warning", actions)

    def _draw(self) -> None:
        self.map.display(self.result, self._location_settings.others, self._zoom.isChecked())
        self.residuals.display(self.result, self.view.currentData())
        self._show_selected()

    def _select(self, index: int) -> None:
        self.lists.setCurrentIndex(0)
        self.readings.selectRow(index)

    def _show_blunder(self, index: int) -> None:
        blunder: Blunder | None = self.result.blunders[index] if self.result else None
        if blunder and blunder.station and blunder.fixed:
            self.readings.selectRow(next(iter(blunder.fixed)))

    def _show_selected(self) -> None:
        result = self.result
        index = self.readings.current
        self.map.mark(index)
        self.residuals.mark(index)
        self._remove.setEnabled(index is not None)
        self.panel.show_section("Selected reading", index is not None)
        if result and index is not None:
            is_pick = isinstance(result.sources[index], tuple)
            self.reading.display(result.arrivals[index], _TYPED[6:] if is_pick else None)

    def _locate_all(self) -> None:
        finish_typing()
        study, event = self.document.study, self.document.event_key or ""

        def work(path: Path, progress: Progress) -> list[Notice]:
            results = locate_all(study, event, progress)
            doubts = (
                note.about(event_name(each.event, study.events[each.event]))
                for each in results
                for note in each.warnings
            )
            return merged([*export_sequence(study, results, path), *doubts])

        def done(path: Path, notices: list[Notice]) -> None:
            self.workspace.import_files([path], "catalogue", also_said=wrote(path, notices))

        write = Write(self, work, done, lane="Locating all", label="Locating all events")
        write.choose("Save the catalogue of all events", self.document.folder / "located", {".csv": "Table"})

    def export(self) -> None:
        self.export_with(
            "location", KINDS, lambda study, results, path, progress: export_location(study, results[0], path, progress)
        )
