"""The Crust tab's inversion of travel times."""

import html
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from seismo_core.crust import TimesSettings
from seismo_core.earth import VelocityModel
from seismo_core.study.crust import tables
from seismo_core.study.crust.times import Times, invert_study_times, start_of
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.crust.page import CrustPage, SpeedPlot
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.map import MapPlot
from smoketrace.window.widgets.model_chooser import ModelChooser
from smoketrace.window.widgets.panel import column, split
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.section import SectionPlot
from smoketrace.window.widgets.table import Table

_START = "Open the P and S times of many local events: a table with an event column, Nordic, ISF or QuakeML."
_COLOURS = (colours.BLUE, colours.ORANGE, colours.GREEN, colours.PURPLE, colours.SKY)


class TimesPage(CrustPage[Times]):
    title = "From travel times"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.for_study("Inverting travel times", invert_study_times))
        self.result: Times | None = None
        self.speeds = SpeedPlot()
        self.history = Plot("rms", "Iteration", "RMS (s)")
        self.map = MapPlot("corrections")
        self.section = SectionPlot("section")
        self.lists = QTabWidget()
        self.speeds.setToolTip("Dotted: the starts. Solid: where each ends.")
        self.history.legend()
        self.history.getAxis("left").setWidth(48)
        self.map.setToolTip("Triangles: stations with their P corrections in s; red is late and blue early.")
        self._stations = self.map.dots(colours.GREY, "t1")
        self._events = self.map.dots(colours.ORANGE, size=6)
        self._before = self.section.dots(None, size=4)
        self._after = self.section.dots(colours.ORANGE, size=6)
        self.section.setToolTip("Hollow: in the first start. Filled: relocated.")
        self.tables = {name: Table(name.lower()) for name in ("Layers", "Starts", "Corrections", "Events")}
        for name, table in self.tables.items():
            self.lists.addTab(table, name)
        self.add_open(_START)
        self.add_uses()
        self.start = ModelChooser("Start", lambda model: self.put("Change the start", start=model))
        self.second = ModelChooser("Another start", self._put_second, "None")
        main = [
            "spread_percent",
            "vp_vs",
            "speed_damping_km_s",
            "correction_damping_s",
            "reference",
            "slow_layers",
            "iterations",
        ]
        self.settings, self.selection = self.forms(TimesSettings, main, lambda value, *how: self.put(*how, times=value))
        self.panel.add("Inversion", self.start, self.second, self.settings)
        self.panel.add("Which events", self.selection)
        plots = split({self.speeds: 230, self.map: 330, split({self.history: 1, self.section: 1}, vertical=True): 270})
        halves = split({plots: 350, self.lists: 190}, vertical=True)
        column(self.toolbar, halves, self.status, stretch=halves, into=self)

    def _put_second(self, model: VelocityModel | None) -> None:
        self.put("Change the other start", more_starts=[model] if model else [])

    def refresh(self) -> None:
        settings = self.document.study.crust
        self.start.display(start_of(self.document.study))
        self.second.display(next(iter(settings.more_starts), None))
        for form in (self.settings, self.selection):
            form.display(settings.times)
        super().refresh()

    def display(self, results: list[Times]) -> None:
        self.result = result = results[0] if results else None
        solved = result if result and result.runs else None
        self.offer(solved.best.model if solved else None, solved.best.corrections if solved else {})
        self.tables["Layers"].display(tables.layer_listing(solved) if solved else None)
        self.tables["Starts"].display(tables.start_listing(solved) if solved else None)
        self.tables["Corrections"].display(tables.correction_listing(solved.best) if solved else None)
        self.tables["Events"].display(tables.event_listing(self.document.study, result) if result else None)
        self._draw(solved)
        if solved:
            lead = f"RMS {solved.best.rms_s[-1]:.3f} s for {len(solved.chosen)} events."
            self.status.say(([lead, *solved.warnings]), "warning" if solved.warnings else "info")
        elif result:
            self.status.say(result.problem if result.chosen or result.left_out else _START)

    def _draw(self, times: Times | None) -> None:
        self.history.clear()
        self.starts = {
            f"Start: {run.start.name or n}": run.start for n, run in enumerate(times.runs if times else (), 1)
        }
        self.speeds.begin(max(run.model.tops_km[-1] for run in times.runs) if times else 30)
        if times is None:
            for item in (self._stations, self._events, self._before, self._after):
                item.clear()
            self.map.name({})
            return
        for run, colour in zip(times.runs, cycle(_COLOURS)):
            self.speeds.draw([run.start.table], pg.mkPen(colour, style=Qt.PenStyle.DotLine))
            self.speeds.draw([run.model.table], pg.mkPen(colour, width=2))
            self.history.plot(run.rms_s, pen=pg.mkPen(colour, width=2), name=html.escape(run.start.name[:14] or "Own"))
        best = times.best
        sites = np.array(list(best.stations.values()))
        late = np.array([p for p, _ in best.corrections.values()])
        self.map.frame(*np.vstack([sites, best.hypocentres[:, :2]]).T)
        brushes = [pg.mkBrush(colours.RED if delay > 0 else colours.BLUE) for delay in late]
        sizes = 7 + 14 * np.abs(late) / max(np.abs(late).max(), 1e-3)
        self._stations.setData(pos=self.map.xy(*sites.T), brush=brushes, size=sizes)
        self._events.setData(pos=self.map.xy(*best.hypocentres[:, :2].T))
        self.map.name({f"{code[:6]} {best.corrections[code][0]:+z.2f}": place for code, place in best.stations.items()})
        before = np.array([(*location.position, location.depth_km) for location in times.chosen.values()])
        points = self.section.project(np.vstack([before, best.hypocentres[:, :3]]))
        self._before.setData(pos=points[: len(before)])
        self._after.setData(pos=points[len(before) :])
