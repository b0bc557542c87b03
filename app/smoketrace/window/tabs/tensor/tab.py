"""The Tensor tab."""

from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QScrollArea, QStackedWidget, QTabWidget

from seismo_core.notices import Notice
from seismo_core.study import export_tensor
from seismo_core.study.tensor import tables
from seismo_core.study.tensor.export import KINDS
from seismo_core.study.tensor.run import model_of
from seismo_core.tensor import RecordChoice, Solution, TensorSettings
from seismo_core.tensor.event.inversion import EventTensor
from seismo_core.tensor.event.settings import EventTensorSettings
from seismo_core.tensor.solution import WaveFit
from seismo_core.tensor.windows.neighbours import CREDIT
from seismo_core.tensor.windows.settings import WindowSettings
from seismo_core.words import counted
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import EventTab
from smoketrace.window.tabs.selection import SelectionNote
from smoketrace.window.tabs.tensor.fits_plot import ROW_PX, FitsPlot
from smoketrace.window.tabs.tensor.plots import BallPlot, DepthPlot, DipPlot, NeighboursPlot
from smoketrace.window.tabs.tensor.windows_plot import WindowFitsPlot
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.model_chooser import ModelChooser
from smoketrace.window.widgets.panel import button, column, row, split
from smoketrace.window.widgets.table import Table

_SHARED = ("published", "mw_formula")
_OF_WINDOWS = ("noise_mm", "gain_error_percent", "clock_error_s", "reversed_percent")


class TensorTab(EventTab[EventTensor]):
    title, manual = "Tensor", "tensors"
    patience_ms = 1000

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.tensors)
        self.result: EventTensor | None = None
        self.document.replaced.connect(lambda: setattr(self, "result", None))  # it was another study's
        self.fits = FitsPlot()
        self.ball = BallPlot()
        self.depths = DepthPlot()
        self.waves = WindowFitsPlot()
        self.dips = (DipPlot(of_depth=False), DipPlot(of_depth=True))
        self.window_depths = DepthPlot()
        self.regional, self.neighbours = NeighboursPlot(), Table("neighbours")
        self.neighbours.setToolTip(f"<p>From {CREDIT}.</p>")
        self.views = QTabWidget(documentMode=True)
        self.views.addTab(row(*self.dips), "Dip")
        self.views.addTab(self.window_depths, "Depth")
        self.views.addTab(split({self.regional: 210, self.neighbours: 350}), "Neighbours")
        self.results, self.records = Table("tensor"), Table("records")
        self._build_panel()
        self._record_actions = [
            self.add_action("Use or drop", "U", "Take the selected record in or out.", lambda: self._toggle("used")),
            self.add_action("Flip", "F", "Reverse the selected record.", lambda: self._toggle("flipped")),
            self.add_action(
                "Automatic shift",
                "A",
                "Find the record's time shift automatically again.",
                lambda: self._edit("Find a shift automatically", shift_s=None),
            ),
        ]
        self.add_spacer()
        self.add_keeping("tensor")
        self.export_button = button("Export…", "QuakeML, CMTSOLUTION, GMT meca, or the event's report.", self.export)
        self.toolbar.addWidget(self.export_button)
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setWidget(self.fits)
        self._wave_scroller = QScrollArea(widgetResizable=True)
        self._wave_scroller.setWidget(self.waves)
        self._pages = left = QStackedWidget()
        left.addWidget(split({self._scroller: 400, self.depths: 170}, vertical=True))
        left.addWidget(split({self._wave_scroller: 400, self.views: 180}, vertical=True))
        sides = split({left: 560, split({self.ball: 240, self.results: 330}, vertical=True): 270})
        column(self.toolbar, sides, self.status, stretch=sides, into=self)
        self.fits.selected.connect(self.document.select)
        self.waves.selected.connect(self._select_in)
        self.fits.flip_asked.connect(lambda key: self._toggle("flipped", key))
        self.fits.shifted.connect(lambda key, shift: self._edit("Shift a record", key, shift_s=shift))
        self.records.ticked.connect(
            lambda index, used: self._edit("Use or drop a record", self._keys[index], used=used)
        )
        self.records.clicked.connect(lambda index: self.document.select(self._keys[index.row()]))

    def _build_panel(self) -> None:
        self.model = ModelChooser(
            "Model", lambda model: self._put(self._tensor_settings.changed(model=model), "Change the model")
        )
        main = ["kind", "depths", "low_hz", "high_hz", "max_shift_s", "published"]
        self.settings, self.more = self.forms(
            TensorSettings, main, lambda value, *how: self._put(self._tensor_settings.changed(settings=value), *how)
        )
        self.method = Form(EventTensorSettings, self._put)
        self.reason = plain_label()
        main = ["clock_error_s", "gain_error_percent", "reversed_percent", "duration_s", "neighbours"]
        self.windows, self.more_windows = self.forms(
            WindowSettings, main, lambda value, *how: self._put(self._tensor_settings.changed(windows=value), *how)
        )
        self.choice = Form(RecordChoice, lambda value, label, _: self._edit_choice(label, value))
        self.panel.pin(SelectionNote(self.workspace, ()))
        self.panel.add("Inversion", self.method, self.reason, self.model, self.windows, self.settings)
        self.panel.add("More", self.more_windows, self.more, folded=True)
        self.panel.add("Records", self.records)
        self.panel.add("Selected record", self.choice, folded=True)

    @property
    def _tensor_settings(self) -> EventTensorSettings:
        return self.document.study.tensor_settings(self.document.event_key or "")

    @property
    def _keys(self) -> list[str]:
        return list(self.result.names) if self.result else []

    @property
    def solution(self) -> Solution | None:
        return self.result.solution if self.result else None

    @property
    def _by_windows(self) -> bool:
        """While the result is renewed, the method that was last shown stays."""
        method = self._tensor_settings.method
        return self._pages.currentIndex() == 1 if method == "auto" else method == "windows"

    def hint(self) -> str:
        if not self.solution:
            return ""
        if self.solution.posterior:
            return "Record blue, synthetic red; r is their correlation, × their ratio. Below: time and peak."
        return "Blue is the record, red its synthetic. Drag a record to shift it; double-click to flip it."

    def _select_in(self, wave: WaveFit) -> None:
        """A second click takes the other record of a pair."""
        keys = [self.result.keys[index] for index in wave.records] if self.result else []
        self.document.select(next((key for key in keys if key != self.document.key), self.document.key))

    def _put(self, tensor_settings: EventTensorSettings, label: str, gesture: object = None) -> None:
        if event := self.document.event_key:
            self.document.commit(self.document.study.put("tensors", event, tensor_settings), label, gesture)

    def _edit(self, label: str, key: str | None = None, **values: Any) -> None:
        """Edit a record's choices. Without a key, edit those of all selected records of the event."""
        settings, records = self._tensor_settings, self.document.study.records
        for selected in [key] if key else self.document.keys:
            if records[selected].event == self.document.event_key:
                settings = settings.with_record(selected, **values)
        self._put(settings, label)

    def _edit_choice(self, label: str, choice: RecordChoice) -> None:
        self._edit(label, None, **{self.choice.edited: getattr(choice, self.choice.edited)})

    def _toggle(self, name: str, key: str | None = None) -> None:
        if shown := key or self.document.key:
            label = "Flip a record" if name == "flipped" else "Use or drop a record"
            self._edit(label, key, **{name: not getattr(self._tensor_settings.choice_of(shown), name)})

    def _show_settings(self) -> None:
        tensor_settings = self._tensor_settings
        key = self.document.key
        by_windows = self._by_windows
        self.method.display(tensor_settings)
        self.model.display(model_of(tensor_settings))
        for form in (self.settings, self.more):
            form.display(tensor_settings.settings, _SHARED if by_windows else None)
        for other in (self.windows, self.more_windows):
            other.display(tensor_settings.windows)
            other.setVisible(by_windows)
        shown = RecordChoice.model_fields.keys() - (() if by_windows else _OF_WINDOWS)
        self.choice.display(tensor_settings.choice_of(key) if key else None, shown)

    def refresh(self) -> None:
        key = self.document.key
        self.panel.setEnabled(self.document.event_key is not None)
        self._show_settings()
        for action in self._record_actions:
            action.setEnabled(key is not None)
        super().refresh()

    def display(self, results: list[EventTensor]) -> None:
        before, self.result, key = self.result, results[0] if results else None, self.document.key
        result = self.result
        solution = self.solution
        tensor_settings = self._tensor_settings
        self.fits.display(result, key)
        if result is None or result is not before:
            if result:
                self._pages.setCurrentIndex(int(result.method == "windows"))
                self.reason.setText(tables.method_text(result))
                self.reason.setVisible(bool(result.reason) and tensor_settings.method == "auto")
                self._show_settings()
            self.waves.display(solution.waves if solution else ())
            for plot in self.dips:
                plot.display(solution.posterior if solution else None)
            self.ball.display(solution)
            self.depths.display(solution if solution and not solution.posterior else None)
            self.window_depths.display(solution if solution and solution.posterior else None)
            self.regional.display(solution)
            regional = solution and solution.regional
            self.neighbours.display(tables.neighbour_listing(regional.neighbours) if regional else None)
            self.views.setTabEnabled(2, bool(regional) or result is None)
            self.results.display(tables.solution_listing(solution) if solution else None)
            ticks = (
                [tensor_settings.choice_of(name).used if name in result.keys else None for name in result.names]
                if result
                else []
            )
            self.records.display(tables.record_listing(result) if result else None, ticks)
            self.records.fit_height(7)
        self.export_button.setEnabled(solution is not None)
        if result and key in result.names:
            with QSignalBlocker(self.records):
                self.records.selectRow(self._keys.index(key))
            if solution and solution.posterior:
                area = self.waves.frame(result.keys.index(key) if key in result.keys else None)
                if not area.isNull():
                    middle = self.waves.mapFromScene(self.waves.getViewBox().mapViewToScene(area.center()))
                    self._wave_scroller.ensureVisible(0, middle.y(), 0, ROW_PX)
            elif solution and key in result.keys:
                self._scroller.ensureVisible(0, round((0.5 - self.fits.corner(key).y()) * ROW_PX), 0, ROW_PX // 2)
        self._say(result, solution)

    def _say(self, result: EventTensor | None, solution: Solution | None) -> None:
        if result is None or solution is None:
            self.status.say(
                result.problem if result else "Trace and correct records first, or open waveform files.",
                "warning" if result else "info",
            )
            return
        notes: list[str] = [*tables.verdict(solution), *result.warnings]
        if result.unusable:
            text = f"{counted(len(result.unusable), 'record')} cannot be used; the list on the right says why."
            notes.append(Notice("left-out", text))
        self.status.say((notes), "error" if solution.unresolved else "warning")

    def export(self) -> None:
        self.export_with(
            "tensor", KINDS, lambda study, results, path, progress: export_tensor(study, results[0], path, progress)
        )
