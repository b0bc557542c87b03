"""The catalogue's events on a map and in a table, and the filters."""

from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QTabWidget, QWidget

from seismo_core.basics import Array
from seismo_core.study.catalogue import tables
from seismo_core.study.catalogue.run import Gathered
from seismo_core.study.catalogue.sequence import length_km
from seismo_core.study.catalogue.settings import Area, CatalogueSettings, Profile, Selection
from seismo_core.study.listing import Listing
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.catalogue.event_map import EventMap
from smoketrace.window.tabs.catalogue.page import CataloguePage
from smoketrace.window.tabs.catalogue.sequence_plots import DepthSection, HistoryPlots
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.form import Choice, Form
from smoketrace.window.widgets.outliner import HINT, Outliner
from smoketrace.window.widgets.panel import button, column, row, split
from smoketrace.window.widgets.table import Table

_PROFILE_NAMES = "ABCDEF"
"""More sections do not fit beside each other in a figure."""


def _prepared(gathered: Gathered, *_: object) -> str:
    gathered.magnitudes  # noqa: B018 - worked out here, off the window's thread
    return gathered.summary


class EventsPage(CataloguePage[str]):
    title = "Events"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Gathering the catalogue", _prepared)
        self.map = EventMap()
        self.events = Table("events")
        self.kinds = Table("event-types")
        self.files = Table("files")
        self._outliner = Outliner(self.map)
        self.area = Choice()
        self.add_action("Open…", "", "ISF, the ISC's or the USGS's CSV, QuakeML, ZMAP or a plain table.", self._open)
        self._drawing = self.add_action(
            "Draw an area", "D", "A polygon, to which the work is then limited.", self._draw, False
        )
        self._liner = Outliner(self.map, is_line=True)
        self._lining = self.add_action("Draw a profile", "P", "The line of a depth section.", self._draw_profile, False)
        self.add_exports(self.map)
        self.section, self.history, self.views = DepthSection(), HistoryPlots(), QTabWidget()
        pages: dict[str, QWidget] = {
            "Table": self.events,
            "Depth section": self.section,
            "In time": self.history.in_time,
            "Errors": self.history.errors,
        }
        for title, page in pages.items():
            self.views.addTab(page, title)
        self.profiles = Choice()
        self.profile = Form(Profile, lambda value, *how: self._put_profile([value], *how))
        remove = button("Remove", "This profile.", lambda: self._put_profile([], "Remove the profile"))
        self.selection = Form(Selection, lambda value, *how: self.put(*how, selection=value))
        self.form = Form(CatalogueSettings, lambda value, *how: self.put(*how, **dict(value)))
        self.area_name = Form(Area, self.put_area, ["name"])
        self._remove_area = button("Remove", "This area.", self._drop_area)
        self._remove_file = button(
            "Remove the selected file", "From the study; the file itself stays.", self._drop_file
        )
        self.panel.add(
            "Filters", self.selection, row(self.area, self._remove_area, label="Area"), self.area_name, self.kinds
        )
        self.panel.add("Depth section", row(self.profiles, remove, label="Profile"), self.profile)
        self.panel.add("Sources", self.form, self.files, self._remove_file)
        halves = split({self.map: 330, self.views: 230}, vertical=True)
        column(self.toolbar, halves, self.status, stretch=halves, into=self)
        self.area.activated.connect(lambda _: self._select("Choose an area", area=self.area.currentData()))
        self.kinds.ticked.connect(self._tick)
        self._outliner.drawn.connect(self._add_area)
        self._liner.drawn.connect(self._add_profile)
        self.profiles.activated.connect(lambda _: self._show_profile())
        self.views.currentChanged.connect(lambda _: self._draw_view())
        self.map.clicked.connect(self._find)
        self.events.selectionModel().currentRowChanged.connect(self._mark)

    def hint(self) -> str:
        if self._lining.isChecked():
            return "Click the start of the profile, and then its end."
        return (
            HINT
            if self._drawing.isChecked()
            else "Click an epicentre to find its row."
            if self.outcome.gathered
            else ""
        )

    def _open(self) -> None:
        def chosen(paths: list[Path]) -> None:
            self.workspace.import_files(paths, "catalogue")

        dialogs.choose_files(self, "Open a catalogue", [], chosen, several=True)

    def _select(self, label: str, **values: object) -> None:
        self.put(label, selection=self.catalogue_settings.selection.changed(**values))

    def _tick(self, index: int, _: bool) -> None:
        self._select(
            "Filter by type",
            kinds_left_out=sorted(
                {self.kinds.listing.rows[index][0]} ^ set(self.catalogue_settings.selection.kinds_left_out)
            ),
        )

    def _draw_profile(self) -> None:
        self._drawing.setChecked(False)
        self._outliner.set_active(False)
        self._liner.set_active(self._lining.isChecked())
        self.workspace.hint.emit(self.hint())

    @property
    def _profile(self) -> Profile | None:
        profiles = self.catalogue_settings.profiles
        return next(
            (each for each in profiles if each.name == self.profiles.currentData()), profiles[-1] if profiles else None
        )

    def _add_profile(self, ends: Array) -> None:
        self._lining.setChecked(False)
        profiles = self.catalogue_settings.profiles
        if not (names := [name for name in _PROFILE_NAMES if name not in [each.name for each in profiles]]):
            self.status.say(f"A study holds up to {len(_PROFILE_NAMES)} profiles. Remove one first.", "warning")
            return
        start, end = ends[:, ::-1].round(4).tolist()
        new = Profile(name=names[0], start=start, end=end)
        new = new.changed(width_km=max(float(f"{length_km(new) / 4:.1g}"), 0.01))
        self.profiles.setCurrentIndex(-1)
        self.put("Draw a profile", profiles=[*profiles, new])
        self._show_profile()

    def _put_profile(self, new: list[Profile], label: str, gesture: object = None) -> None:
        profiles = [
            kept for each in self.catalogue_settings.profiles for kept in (new if each is self._profile else [each])
        ]
        self.put(label, gesture, profiles=profiles)

    def _show_profile(self) -> None:
        self.profile.display(self._profile)
        self.views.setCurrentWidget(self.section)
        self._draw_view()

    def _draw_view(self) -> None:
        """Draw only the view that is in front, because a large catalogue is slow to draw."""
        if self.views.currentWidget() is self.section:
            self.section.display(self.outcome.gathered, self._profile)
        elif self.views.currentWidget() is not self.events:
            self.history.display(self.outcome.gathered)

    def _draw(self) -> None:
        self._lining.setChecked(False)
        self._liner.set_active(False)
        self._outliner.set_active(self._drawing.isChecked())
        self.workspace.hint.emit(self.hint())

    def _add_area(self, corners: Array) -> None:
        self._drawing.setChecked(False)
        taken = [area.name for area in self.catalogue_settings.areas]
        name = next(name for number in range(1, len(taken) + 1) if (name := f"Area {number}") not in taken)
        areas = [*self.catalogue_settings.areas, Area(name=name, outline=corners[:, ::-1].round(4).tolist())]
        self.put("Draw an area", areas=areas, selection=self.catalogue_settings.selection.changed(area=name))

    def _drop_area(self) -> None:
        areas = [area for area in self.catalogue_settings.areas if area is not self.catalogue_settings.area]
        self.put("Remove the area", areas=areas, selection=self.catalogue_settings.selection.changed(area=""))

    def _drop_file(self) -> None:
        self.put(
            "Remove a catalogue",
            files=[file for n, file in enumerate(self.catalogue_settings.files) if n != (self.files.current or 0)],
        )

    def _find(self, x: float, y: float) -> None:
        if (
            (gathered := self.outcome.gathered)
            and not (self._drawing.isChecked() or self._lining.isChecked())
            and gathered.chosen.any()
        ):
            pixels = self.map.pixels_from(self.map.places[gathered.chosen], x, y)
            if pixels.min() < 10:
                self.events.selectRow(int(pixels.argmin()))

    def _mark(self) -> None:
        gathered = self.outcome.gathered
        index = self.events.current
        event = int(np.flatnonzero(gathered.chosen)[index]) if gathered and index is not None else None
        self.map.put_ring(self.map.mark, self.map.places, event)

    def refresh(self) -> None:
        settings = self.catalogue_settings
        self.selection.display(settings.selection)
        self.form.display(settings)
        self.area.offer({area.name: area.name or "Everywhere" for area in settings.areas}, settings.area.name)
        self.area_name.display(settings.area, ["name"] if settings.area.outline else [])
        self._remove_area.setEnabled(bool(settings.area.outline))
        profile = self._profile
        self.profiles.offer(
            {each.name: f"{each.name} to {each.name}′" for each in settings.profiles}, profile and profile.name
        )
        self.profile.display(profile)
        self.panel.show_section("Depth section", profile is not None)
        self.files.display(Listing(("File",), [[file.path.name] for file in settings.files]))
        self.files.fit_height(4)
        for widget in (self.files, self._remove_file):
            widget.setVisible(bool(settings.files))
        super().refresh()

    def draw(self, gathered: Gathered | None, value: str | None) -> None:
        self.map.display(gathered)
        self.events.display(tables.event_listing(gathered) if gathered else None)
        self._mark()
        counts = tables.kind_counts(gathered) if gathered else {}
        ticks = [name not in self.catalogue_settings.selection.kinds_left_out for name in counts]
        self.kinds.display(Listing(("Event type", "Events"), [[name, count] for name, count in counts.items()]), ticks)
        self.kinds.fit_height(6)
        self.kinds.setVisible(bool(counts))
        self._draw_view()
        self.views.setTabVisible(3, bool(gathered and gathered.catalogue.errors_km is not None))
        for action in (self._drawing, self._lining):
            action.setEnabled(gathered is not None)
        if gathered:
            lead = f"{gathered.tally['events']:,} of {len(gathered.catalogue):,} events pass the filters."
            self.status.say(
                ([lead, *gathered.catalogue.warnings]), "warning" if gathered.catalogue.warnings else "info"
            )
