"""The Crust tab's search on waveforms."""

import html
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLineEdit, QScrollArea, QTabWidget

from seismo_core.basics import Array
from seismo_core.crust import Bounds, CrustFit, FitSettings, fit_crust
from seismo_core.crust.matching import WaveFit
from seismo_core.crust.search import describe_effort, expected_seconds, lag_warnings
from seismo_core.earth import VelocityModel
from seismo_core.earth.layers import staircase
from seismo_core.study.crust import tables
from seismo_core.study.crust.waveforms import Waves, bounds_of, path_name, waves_of, with_fit, with_kept
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.tensor.event.settings import KnownSource
from seismo_core.words import counted
from smoketrace.window.state.jobs import STOPPED
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.crust.bounds_editor import BoundsEditor
from smoketrace.window.tabs.crust.page import CrustPage, SpeedPlot
from smoketrace.window.widgets import colours, dialogs
from smoketrace.window.widgets.form import Choice, Form, finish_typing
from smoketrace.window.widgets.panel import button, column, row, split
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table

_LANE, _ASKS_OVER_S, _ROW_PX = "crust", 600, 70
_KEPT_COLOURS = (colours.BLUE, colours.GREEN, colours.PURPLE, colours.ORANGE, colours.GREY)


class WaveformsPage(CrustPage[Waves]):
    title = "From waveforms"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.for_study("Preparing the records", waves_of))
        self.result: Waves | None = None
        self.so_far: tuple[Array, float] | None = None
        self.speeds = SpeedPlot()
        self.fits = Plot("waveform-fits", "", "")
        self.values = Table("crust")
        self.speeds.legend((4, -4))
        self.fits.bare()
        self.bounds = BoundsEditor(lambda bounds: self.put("Change the bounds", bounds=bounds))
        self.search_button = button("Search", "On all cores. Cancel keeps the best model so far.", self._plan)
        self.toolbar.addWidget(self.search_button)
        self.add_uses()
        self.known = Form(KnownSource, self._put_known)
        main = ["method", "low_hz", "high_hz", "components", "max_lag_s"]
        self.settings, self.more = self.forms(FitSettings, main, lambda value, *how: self.put(*how, fit=value))
        take = button("Take the Tensor tab's", "Its best double couple and depth.", self._take_tensor)
        self.path, self.kept = Choice(), Table("kept-models")
        self.path.setToolTip("<p>The event and station whose records are fitted.</p>")
        self.path.activated.connect(self._choose_path)
        keep = button("Keep this model…", "It stays in the plot and in the table of kept models.", self._keep_model)
        self.lists = QTabWidget()
        self.lists.addTab(self.bounds, "Bounds")
        remove = button("Remove the selected model", "From the kept ones.", self._remove_kept)
        self.lists.addTab(column(self.kept, remove, stretch=self.kept), "Kept models")
        self.panel.add("Result", self.values, keep)
        self.panel.add("Source of the selected event", self.known, take)
        self.panel.add("Search", row(self.path, label="Path"), self.settings)
        self.panel.add("More", self.more, folded=True)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(self.fits)
        sides = split({split({self.speeds: 310, self.lists: 230}, vertical=True): 420, scroller: 410})
        column(self.toolbar, sides, self.status, stretch=sides, into=self)
        self._watch = QTimer(self, interval=400)
        self._watch.timeout.connect(self.refresh_if_shown)
        self.document.replaced.connect(self._forget)

    def _forget(self) -> None:
        self.workspace.jobs.drop(_LANE)
        self._watch.stop()
        self.so_far = None

    def _choose_path(self, index: int) -> None:
        self.put("Choose a path", path=self.result.paths[index - 1] if index and self.result else None)

    def _keep_model(self) -> None:
        def keep() -> None:
            if self.model:
                self.document.commit(with_kept(self.document.study, self.model, name.text().strip()), "Keep a model")
                self.lists.setCurrentIndex(1)

        name = QLineEdit(self.path.currentText(), maxLength=100)
        name.selectAll()
        dialogs.Prompt(
            self, "Keep this model", "It is saved in the study, with its notices.", {"Name": name}, keep
        ).open()

    def _remove_kept(self) -> None:
        names = {self.kept.listing.rows[index][0] for index in self.kept.selected}
        self.put("Remove a model", kept=[model for model in self.document.study.crust.kept if model.name not in names])

    def _put_known(self, known: KnownSource, label: str, gesture: object = None, event: str | None = None) -> None:
        study = self.document.study
        if (event := event or self.document.event_key) in study.events and event:
            self.document.commit(
                study.put("tensors", event, study.tensor_settings(event).changed(known=known)), label, gesture
            )

    def _take_tensor(self) -> None:
        def take(result: EventTensor) -> None:
            if best := result.solution and result.solution.best:
                known = KnownSource(mechanism=str(best.tensor.planes[0]), depth_km=best.depth_km)
                self._put_known(known, "Take the tensor's mechanism", event=result.event)
            else:
                self.workspace.jobs.failed.emit(result.problem)

        if event := self.document.event_key:
            self.workspace.tensors.then([event], "Inverting", lambda _, results, __: results[0], take)

    def _plan(self) -> None:
        finish_typing()
        bounds = bounds_of(self.document.study)
        settings = self.document.study.crust.fit

        def planned(plan: tuple[Waves, float]) -> None:
            waves, seconds = plan
            if waves.problem:
                self.workspace.jobs.failed.emit(waves.problem)
            elif seconds > _ASKS_OVER_S:
                dialogs.ask(
                    self,
                    describe_effort(bounds, settings, seconds),
                    {"Search": lambda: self._search(waves, bounds, settings)},
                )
            else:
                self._search(waves, bounds, settings)

        self._source.then(
            self.wanted(),
            "Timing one model",
            lambda _, found, __: (
                found[0],
                0 if found[0].problem else expected_seconds(found[0].quakes, bounds, settings),
            ),
            planned,
        )

    def _search(self, waves: Waves, bounds: Bounds, settings: FitSettings) -> None:
        def watch(table: Array, correlation: float) -> None:
            self.so_far = table, correlation

        def done(found: CrustFit) -> None:
            self._forget()
            self.document.commit(with_fit(self.document.study, found, waves.digest), "Search for the crust")

        def failed(message: str) -> None:
            self._watch.stop()
            self.refresh_if_shown()
            if message != STOPPED:
                self.workspace.jobs.failed.emit(message)

        self._forget()
        self._watch.start()
        self.workspace.jobs.submit(
            _LANE,
            "Searching for the crust",
            lambda progress: fit_crust(waves.quakes, bounds, settings, progress, watch),
            done,
            failed,
        )
        self.refresh_if_shown()

    def put(self, label: str, gesture: object = None, **values: object) -> None:
        self.so_far = self.so_far if self._watch.isActive() else None
        super().put(label, gesture, **values)

    def refresh(self) -> None:
        study, event = self.document.study, self.document.event_key
        self.known.display(study.tensor_settings(event).known if event else None)
        self.bounds.display(bounds_of(study))
        for form in (self.settings, self.more):
            form.display(study.crust.fit)
        super().refresh()

    def display(self, results: list[Waves]) -> None:
        self.result = result = results[0] if results else None
        settings = self.document.study.crust
        searching = self._watch.isActive()
        so_far = self.so_far
        stale = bool(settings.found and result and result.digest != settings.found_from)
        found = None if so_far or searching or not result else settings.found
        self.search_button.setEnabled(bool(result and not result.problem) and not searching)
        if result:
            paths = [None, *result.paths]
            self.path.offer(
                dict(enumerate(map(path_name, paths))), paths.index(settings.path) if settings.path in paths else 0
            )
        self.starts = {model.name: model for model in settings.kept}
        self.kept.display(tables.kept_listing(settings.kept))
        self.lists.setTabVisible(1, bool(settings.kept))
        self._draw_speeds(bounds_of(self.document.study), found, stale)
        self._draw_fits(result.fits if result and found else ())
        self.values.display(tables.fit_listing(found) if found else None)
        self.values.fit_height(10)
        self.panel.show_section("Result", found is not None and not stale)
        unfinished = so_far and VelocityModel(name="From an unfinished search", layers=so_far[0].round(3).tolist())
        self.offer(found.model if found and not stale else None if searching else unfinished or None, {})
        if so_far:
            self.status.say(
                f"{'Searching' if searching else 'Stopped'}. The best model so far has a correlation of "
                f"{so_far[1]:.3f} in the band that was reached."
            )
        elif result and result.problem:
            self.status.say(result.problem)
        elif found and not stale and result:
            lead = f"Correlation {found.correlation:.3f}, after {found.evaluations} models."
            self.status.say(
                ([lead, *found.warnings, *lag_warnings(result.fits, settings.fit), *result.warnings]),
                "warning" if found.warnings else "info",
            )
        elif result and not searching:
            lead = "The last result, in grey, is stale: its inputs have changed. " if stale else ""
            self.status.say(
                f"{lead}Ready with {counted(len(result.quakes), 'event')}. Set the bounds, then press Search.",
                "warning" if stale else "info",
            )

    def _draw_speeds(self, bounds: Bounds, found: CrustFit | None, stale: bool) -> None:
        lows, highs = (bounds.table(np.full(len(bounds.free), share)) for share in (0.0, 1.0))
        self.speeds.begin(max([highs[:-1, 0].sum(), *(model.tops_km[-1] for model in self.starts.values())]))
        lows[:, 0] = highs[:, 0] = (lows[:, 0] + highs[:, 0]) / 2
        for place in (1, 2):
            left, right = (
                pg.PlotCurveItem(*staircase(table, place, self.speeds.bottom_km).T) for table in (lows, highs)
            )
            self.speeds.addItem(pg.FillBetweenItem(left, right, brush=colours.SKY + "40"))
        self.speeds.draw([lows, highs], colours.SKY, "Bounds")
        if found and not stale:
            self.speeds.draw(
                [found.bounds.table(np.array(member)) for member in found.ensemble], colours.ORANGE + "60", "Good"
            )
        for (name, model), colour in zip(self.starts.items(), cycle(_KEPT_COLOURS)):
            self.speeds.draw(
                [model.table],
                pg.mkPen(colour, width=2, style=Qt.PenStyle.DashLine),
                html.escape(name if len(name) < 16 else f"…{name[-12:]}"),
            )
        if self.so_far or found:
            table = self.so_far[0] if self.so_far else found.model.table if found else lows
            self.speeds.draw([table], pg.mkPen(colours.GREY if stale and found else colours.RED, width=2), "Best")

    def _draw_fits(self, fits: Sequence[WaveFit]) -> None:
        self.fits.clear()
        for number, wave in enumerate(fits):
            scale = 0.36 / max(np.abs([wave.observed, wave.synthetic]).max(), 1e-300)
            x = np.linspace(0.02, 0.98, len(wave.times_s))
            for samples, colour in ((wave.observed, colours.BLUE), (wave.synthetic, colours.RED)):
                self.fits.plot(x, scale * samples - number - 0.6, pen=colour, antialias=True)
            span = f"{wave.times_s[0]:.0f} to {wave.times_s[-1]:.0f} s"
            self.fits.write(
                f"{wave.name}   r {wave.correlation:.2f}, lag {wave.lag_s:+.2f} s, {span}", 0, -number, (0, 0)
            )
        if not fits:
            self.fits.write(
                "Records (blue) and synthetics (red)\nappear here after a search.", 0.5, -0.5, colour=colours.GREY
            )
        self.fits.setMinimumHeight(len(fits) * _ROW_PX)
        self.fits.setRange(xRange=(0, 1), yRange=(-max(len(fits), 1), 0), padding=0)
