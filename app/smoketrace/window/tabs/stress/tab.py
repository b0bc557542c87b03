"""The Stress tab."""

from itertools import count

import numpy as np
from PySide6.QtWidgets import QLineEdit, QTabWidget

from seismo_core.basics import Array, InputError
from seismo_core.earth.outlines import inside
from seismo_core.formats.mechanisms.writing import KINDS
from seismo_core.stress import StressSettings
from seismo_core.study import export_stress, find_stress
from seismo_core.study.stress import tables
from seismo_core.study.stress.run import StudyStress, stress_places, with_clusters, with_used
from seismo_core.study.stress.settings import StudyStressSettings
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import StudyTab
from smoketrace.window.tabs.stress.plots import Balls, MohrPlot, RatioPlot, StressMap, StressNet
from smoketrace.window.widgets.dialogs import Prompt
from smoketrace.window.widgets.form import Choice, Form
from smoketrace.window.widgets.map import MapPlot
from smoketrace.window.widgets.outliner import HINT, Outliner
from smoketrace.window.widgets.panel import button, column, row, split
from smoketrace.window.widgets.section import SectionPlot
from smoketrace.window.widgets.table import Table

_START = "Open mechanisms: a table of strike, dip and rake, or QuakeML. Those from the Mechanisms tab join them."


class StressTab(StudyTab[StudyStress]):
    title, manual = "Stress", "stress"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.for_study("Finding the stress", find_stress))
        self.result: StudyStress | None = None
        self.net = StressNet()
        self.ratio = RatioPlot()
        self.mohr = MohrPlot()
        self.map = MapPlot("mechanisms")
        self.section = SectionPlot("section")
        self.section.setToolTip("The balls are seen from above, as on the map.")
        self.summary = Table("stress")
        self.faults = Table("faults")
        self.views = QTabWidget()
        self._balls = [Balls(plot) for plot in (self.map, self.section)]
        self._outliners = [Outliner(plot) for plot in (self.map, self.section)]
        self._framed: object = None
        self.add_open(_START)
        self._drawing = self.add_action(
            "Draw a cluster",
            "D",
            "On the map, for a new cluster. On the section, to narrow the one that is shown.",
            self._draw,
            False,
        )
        self.add_action(
            "Use all",
            "A",
            "Tick every mechanism.",
            lambda: self._use(np.ones(len(self._sources), bool), "Use all mechanisms"),
        )
        self._clear = self.add_action(
            "Remove opened files",
            "",
            "The mechanisms that came from files.",
            lambda: self._put("Remove mechanisms", given=()),
        )
        self.add_spacer()
        self.export_button = button("Export…", "The stress and the faults: a table, QuakeML or GMT meca.", self.export)
        self.toolbar.addWidget(self.export_button)
        self.settings = Form(StressSettings, lambda value, *how: self._put(*how, settings=value))
        self.view_settings = Form(StudyStressSettings, lambda value, *how: self._put(*how, **dict(value)))
        self.clusters, self.stress_map, self.cluster = Table("clusters"), StressMap(), Choice()
        self._of_cluster = row(
            button("Rename…", "This cluster.", self._ask_name),
            button("Dissolve", "Its mechanisms stay, in no cluster.", lambda: self._rename("", "Dissolve a cluster")),
        )
        self.panel.add("Cluster", self.cluster, self._of_cluster)
        self.panel.add("Stress", self.summary)
        self.panel.add("Inversion", self.settings)
        self.panel.add("Section", self.view_settings)
        self.views.addTab(split({self.map: 480, self.section: 350}), "Map and section")
        self.views.addTab(self.faults, "Faults")
        self.views.addTab(split({self.clusters: 110, self.stress_map: 200}, vertical=True), "Clusters")
        self.cluster.activated.connect(lambda _: self._put("Choose a cluster", cluster=self.cluster.currentData()))
        self.clusters.clicked.connect(
            lambda index: self._put("Choose a cluster", cluster=self.clusters.listing.rows[index.row()][0])
        )
        halves = split({split({self.net: 260, self.ratio: 260, self.mohr: 310}): 240, self.views: 340}, vertical=True)
        column(self.toolbar, halves, self.status, stretch=halves, into=self)
        self.faults.ticked.connect(
            lambda index, used: self._use(
                np.where(np.arange(len(self._used)) == index, used, self._used), "Use or drop a mechanism"
            )
        )
        for balls, outliner in zip(self._balls, self._outliners, strict=True):
            outliner.drawn.connect(lambda corners, balls=balls: self._take(balls, corners))

    @property
    def _sources(self) -> list[int | str]:
        return [candidate.source for candidate in self.result.candidates] if self.result else []

    @property
    def _used(self) -> Array:
        return np.array([candidate.focal.used for candidate in self.result.candidates] if self.result else [], bool)

    def hint(self) -> str:
        return HINT if self._drawing.isChecked() else ""

    def _put(self, label: str, gesture: object = None, **values: object) -> None:
        study = self.document.study
        self.document.commit(study.changed(stress=study.stress.changed(**values)), label, gesture)

    def _use(self, used: Array, label: str) -> None:
        self.document.commit(
            with_used(self.document.study, dict(zip(self._sources, used.tolist(), strict=True))), label
        )

    def _draw(self) -> None:
        self.views.setCurrentIndex(0)
        for outliner in self._outliners:
            outliner.set_active(self._drawing.isChecked())
        self.workspace.hint.emit(self.hint())

    def _take(self, balls: Balls, corners: Array) -> None:
        self._drawing.setChecked(False)
        self._draw()
        is_inside, shown = inside(corners, balls.points).tolist(), self.cluster.currentData()
        within = [source for source, is_within in zip(self._sources, is_inside, strict=True) if is_within]
        if not within:
            self.status.say("No mechanism is inside that outline.", "warning")
            return
        if balls is self._balls[1] and shown:
            names = {source: "" for source in self._members(shown) if source not in within}
        else:
            shown = next(name for number in count(1) if not self._members(name := f"Cluster {number}"))
            names = dict.fromkeys(within, shown)
        self.document.commit(with_clusters(self.document.study, names, shown), "Draw a cluster")

    def _members(self, name: str) -> list[int | str]:
        return [each.source for each in self.result.candidates if each.focal.cluster == name] if self.result else []

    def _rename(self, name: str, label: str) -> None:
        names = dict.fromkeys(self._members(self.cluster.currentData()), name)
        self.document.commit(with_clusters(self.document.study, names, name), label)

    def _ask_name(self) -> None:
        def rename() -> None:
            if not editor.text().strip():
                raise InputError("Give the cluster a name.")
            self._rename(editor.text().strip(), "Rename a cluster")

        editor = QLineEdit(self.cluster.currentData(), maxLength=100)
        editor.selectAll()
        Prompt(
            self, "Rename the cluster", "The name of another cluster joins the two.", {"Name": editor}, rename
        ).open()

    def refresh(self) -> None:
        settings = self.document.study.stress
        michael = settings.settings.method == "michael"
        hidden = (
            {"step_deg"}
            if michael
            else {"planes", *(["worst_quality"] if settings.settings.method == "horiuchi" else [])}
        )
        self.settings.display(settings.settings, StressSettings.model_fields.keys() - hidden)
        self.view_settings.display(settings)
        self._clear.setEnabled(bool(settings.given))
        super().refresh()

    def display(self, results: list[StudyStress]) -> None:
        self.result = result = results[0] if results else None
        solution = result.solution if result else None
        candidates = result.candidates if result else ()
        for plot in (self.net, self.ratio, self.mohr):
            plot.display(solution)
        self.summary.display(tables.stress_listing(solution) if solution else None)
        self.summary.fit_height(8)
        settings, clusters = self.document.study.stress, result.clusters if result else ()
        if result:
            names = {"": "All mechanisms together", **{each.name: each.name for each in clusters}}
            self.cluster.offer(names, settings.cluster if settings.cluster in names else "")
            self._of_cluster.setVisible(bool(self.cluster.currentData()))
            self.panel.show_section("Cluster", bool(clusters))
            self.views.setTabVisible(2, bool(clusters))
        self.clusters.display(tables.cluster_listing(clusters, settings.settings.method))
        self.stress_map.display(stress_places(clusters))
        self.panel.show_section("Stress", solution is not None)
        self.faults.display(tables.fault_listing(self.document.study, result) if result else None, self._used.tolist())
        self.export_button.setEnabled(solution is not None)
        focals = [candidate.focal for candidate in candidates]
        places = np.array([(focal.latitude, focal.longitude, focal.depth_km) for focal in focals], dtype=float).reshape(
            -1, 3
        )
        placed = np.isfinite(places[:, :2]).all(axis=1)
        taken = np.isin(np.arange(len(focals)), result.taken if result else ())
        self._drawing.setEnabled(bool(placed.any()))
        if candidates and (self._framed != (framed := places.tobytes()) or (placed.any() and not self.map.is_framed)):
            self._framed = framed
            self.views.setCurrentIndex(0 if placed.any() else 1)
            if placed.any():
                self.map.frame(places[placed, 0], places[placed, 1], 0.05)
        self._balls[0].display(focals, self.map.xy(places[:, 0], places[:, 1]), taken)
        self._balls[1].display(focals, self.section.project(places, self.document.study.stress.section_deg), taken)
        if result and solution:
            self.status.say(result.warnings, "warning")
        elif result:
            self.status.say(result.problem if candidates else _START, "warning" if candidates else "info")

    def export(self) -> None:
        self.export_with("stress", KINDS, lambda _, results, path, __: export_stress(results[0], path))
