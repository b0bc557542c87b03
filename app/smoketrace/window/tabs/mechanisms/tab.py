"""The Mechanisms tab."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from seismo_core.faults import MomentTensor, on_ball, rays_on_ball, traces_on_ball
from seismo_core.formats.mechanisms.writing import KINDS
from seismo_core.mechanisms import MechanismSettings
from seismo_core.mechanisms.polarities import as_arrays
from seismo_core.mechanisms.solving import planes_of
from seismo_core.study import export_mechanisms, find_mechanisms
from seismo_core.study.mechanisms import tables
from seismo_core.study.mechanisms.run import EventMechanism
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import StudyTab
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.panel import button, column, split
from smoketrace.window.widgets.stereonet import Stereonet
from smoketrace.window.widgets.table import Table

_START = (
    "Open first motions: a table of azimuth, takeoff and polarity, Nordic or QuakeML. Or set first motions on an "
    "event's readings in the Locate tab."
)
_PLANES_DRAWN = 40


class PolarityNet(Stereonet):
    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__("first-motions")
        self.setToolTip(
            "Filled: up. Hollow: down. Red ring: misfit. Cross: dropped. Small dots: the family's P (blue) "
            "and T (orange)."
        )
        self.places = np.empty((0, 2))
        self.clicked.connect(lambda x, y: self.emit_nearest(self.picked, self.places, x, y))

    def display(self, result: EventMechanism | None, marked: int | None) -> None:
        self.begin()
        if result is None or not result.polarities:
            self.places = np.empty((0, 2))
            return
        ink = self.palette().text().color().name()
        wrong = np.zeros(len(result.polarities), bool)
        for number, family in enumerate(result.solution.families if result.solution else ()):
            colour = colours.GREEN if number else colours.GREY
            some = [
                both
                for plane in planes_of(family.members[:_PLANES_DRAWN])
                for both in MomentTensor.of_plane(plane).planes
            ]
            self.plot(traces_on_ball(some), pen=colour + "50", connect="finite", antialias=True)
            self.plot(
                traces_on_ball(family.tensor.planes),
                pen=pg.mkPen(colour if number else ink, width=2),
                connect="finite",
                antialias=True,
            )
            for row, shade in ((1, colours.ORANGE), (2, colours.SKY)):
                self.dots(shade, size=3, outlined=False).setData(pos=rays_on_ball(family.members[:200, row]))
            wrong = wrong if number else family.wrong
        rays, signed = as_arrays(list(result.polarities.values()))
        self.places = rays_on_ball(rays)
        self.dots(colours.RED, size=20, outlined=False).setData(pos=self.places[wrong])
        dark = self.palette().base().color().lightness() < 128  # where a white dot would be read as a dilatation
        for chosen, symbol, fill in (
            (signed > 0, "o", colours.PURPLE if dark else ink),
            (signed < 0, "o", self.palette().base().color()),
            (signed == 0, "x", colours.GREY),
        ):
            self.addItem(
                pg.ScatterPlotItem(
                    pos=self.places[chosen], symbol=symbol, size=8 + 4 * np.abs(signed[chosen]), brush=fill, pen=ink
                )
            )
        for name in "PT" if result.solution else ():
            assert result.solution
            self.write(name, *on_ball(result.solution.preferred.tensor.axes[name])).setScale(1.6)
        for number, name in enumerate(result.polarities):
            if wrong[number] or number == marked or len(wrong) <= 20:
                self.write(name[:8], self.places[number, 0], self.places[number, 1], (0.5, -0.25))
        self.put_ring(self.ring(), self.places, marked)


class MechanismsTab(StudyTab[list[EventMechanism]]):
    title, manual = "Mechanisms", "stress"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.for_study("Finding mechanisms", find_mechanisms))
        self.results: list[EventMechanism] = []
        self.result: EventMechanism | None = None
        self.net = PolarityNet()
        self.events = Table("mechanisms")
        self.stations, self.solution = Table("first-motions"), Table("solution")
        self.add_open(_START)
        self._flip = self.add_action(
            "Flip", "F", "The selected station.", lambda: self._toggle(self.stations.current, "flipped")
        )
        self.add_spacer()
        self.export_button = button("Export…", "Every event's mechanism: a table, QuakeML or GMT meca.", self.export)
        self.toolbar.addWidget(self.export_button)
        filters = ["min_polarities", "max_misfits"]
        self.filters, self.settings = self.forms(MechanismSettings, filters, self._put)
        papers = button("Korkusuz's filters", "At least 10 polarities, and at most one misfit.", self._use_papers)
        self.solution.horizontalHeader().hide()
        self.panel.add("Solution", self.solution)
        self.panel.add("Search", self.settings)
        self.panel.add("Which events", self.filters, papers)
        halves = split({split({self.net: 460, self.stations: 370}): 420, self.events: 170}, vertical=True)
        column(self.toolbar, halves, self.status, stretch=halves, into=self)
        self.net.picked.connect(self._clicked)
        self.stations.ticked.connect(lambda index, _: self._toggle(index, "dropped"))
        self.stations.selectionModel().currentRowChanged.connect(lambda *_: self._draw())
        self.events.selectionModel().currentRowChanged.connect(self._chosen)

    def hint(self) -> str:
        text = "Filled is up, hollow is down. Click a station to flip it; with Shift, to drop it or take it back."
        return text if self.result else ""

    def _put(self, settings: MechanismSettings, label: str, gesture: object = None) -> None:
        self.document.commit(self.document.study.changed(mechanisms=settings), label, gesture)

    def _use_papers(self) -> None:
        self._put(self.document.study.mechanisms.changed(min_polarities=10, max_misfits=1), "Change the filters")

    def _chosen(self) -> None:
        if (index := self.events.current) is not None and self.results[index] is not self.result:
            self.document.select_event(self.results[index].event)

    def _clicked(self, index: int) -> None:
        self.stations.selectRow(index)
        self._toggle(index, "dropped" if self.net.modifiers & Qt.KeyboardModifier.ShiftModifier else "flipped")

    def _toggle(self, index: int | None, field: str) -> None:
        if self.result and index is not None:
            study = self.document.study
            name = list(self.result.polarities)[index]
            old = study.motions_of(self.result.event)
            new = old.changed(**{field: sorted({name} ^ set(getattr(old, field)))})
            self.document.commit(
                study.put("motions", self.result.event, new), f"{'Flip' if field == 'flipped' else 'Drop'} {name}"
            )

    def refresh(self) -> None:
        for form in (self.settings, self.filters):
            form.display(self.document.study.mechanisms)
        super().refresh()

    def display(self, results: list[list[EventMechanism]]) -> None:
        study = self.document.study
        self.results = results[0] if results else []
        index = next((n for n, mechanism in enumerate(self.results) if mechanism.event == self.document.event_key), 0)
        self.result = result = self.results[index] if self.results else None
        solution = result.solution if result else None
        choices = study.motions_of(result.event if result else "")
        self.events.display(tables.event_listing(study, self.results))
        self.events.selectRow(index)
        ticks = [name not in choices.dropped for name in result.polarities] if result else []
        self.stations.display(tables.polarity_listing(result, choices.flipped) if result else None, ticks)
        self.solution.display(tables.solution_listing(solution) if solution else None)
        self.solution.fit_height(5)
        self.panel.show_section("Solution", solution is not None)
        self.export_button.setEnabled(any(mechanism.solution for mechanism in self.results))
        self._draw()
        if result is None:
            self.status.say(_START)
        else:
            self.status.say(
                ([*(tables.remarks(solution) if solution else [result.problem]), *result.warnings]), "warning"
            )

    def _draw(self) -> None:
        self.net.display(self.result, self.stations.current)
        self._flip.setEnabled(self.stations.current is not None)

    def export(self) -> None:
        self.export_with(
            "mechanisms", KINDS, lambda study, results, path, _: export_mechanisms(study, results[0], path)
        )
