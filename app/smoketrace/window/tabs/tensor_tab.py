"""The Tensor tab."""

from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QScrollArea

from seismo_core.study import export_tensor
from seismo_core.study.choices import Inverting
from seismo_core.study.tensors import tables
from seismo_core.study.tensors.event import EventTensor, model_of
from seismo_core.study.tensors.export import KINDS
from seismo_core.tensor import RecordChoice, Solution, TensorSettings
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.event_tab import EventTab
from smoketrace.window.tabs.fits_plot import ROW_PX, FitsPlot
from smoketrace.window.tabs.tensor_plots import BallPlot, DepthPlot
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.model_chooser import ModelChooser
from smoketrace.window.widgets.panel import button, column, split
from smoketrace.window.widgets.table import Table

_MOST_NOTES = 5


class TensorTab(EventTab[EventTensor]):
    title = "Tensor"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.tensors)
        self.result: EventTensor | None = None
        self.fits, self.ball, self.depths = FitsPlot(), BallPlot(), DepthPlot()
        self.results, self.records = Table("tensor"), Table("records")
        self._build_panel()
        self._record_actions = [
            self.add_action("Use or drop", "U", "Take the selected record in or out.", lambda: self._toggle("used")),
            self.add_action("Flip", "F", "Reverse the selected record.", lambda: self._toggle("flipped")),
            self.add_action(
                "Search its shift", "A", "Drop a dragged shift.", lambda: self._edit("Search a shift", shift_s=None)
            ),
        ]
        self.add_spacer()
        self.export_button = button("Export…", "QuakeML, CMTSOLUTION, GMT meca, or the event's report.", self.export)
        self.toolbar.addWidget(self.export_button)
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setWidget(self.fits)
        left = split({self._scroller: 400, self.depths: 170}, vertical=True)
        sides = split({left: 560, split({self.ball: 240, self.results: 330}, vertical=True): 270})
        column(self.toolbar, sides, self.status, stretch=sides, into=self)
        self.fits.selected.connect(self.document.select)
        self.fits.flip_asked.connect(lambda key: self._toggle("flipped", key))
        self.fits.shifted.connect(lambda key, shift: self._edit("Shift a record", key, shift_s=shift))
        self.records.ticked.connect(
            lambda index, used: self._edit("Use or drop a record", self._keys[index], used=used)
        )
        self.records.clicked.connect(lambda index: self.document.select(self._keys[index.row()]))

    def _build_panel(self) -> None:
        self.model = ModelChooser(
            "Model", lambda model: self._put(self._inverting.changed(model=model), "Change the model")
        )
        main = ["kind", "depths", "low_hz", "high_hz", "most_shift_s", "published"]
        self.settings, self.more = self.forms(
            TensorSettings, main, lambda value, *how: self._put(self._inverting.changed(settings=value), *how)
        )
        self.choice = Form(RecordChoice, lambda value, label, _: self._edit(label, **dict(value)))
        self.panel.add("Inversion", self.model, self.settings)
        self.panel.add("More", self.more, folded=True)
        self.panel.add("Records", self.records)
        self.panel.add("Selected record", self.choice)

    @property
    def _inverting(self) -> Inverting:
        return self.document.study.inverting(self.document.event_key or "")

    @property
    def _keys(self) -> list[str]:
        return list(self.result.names) if self.result else []

    @property
    def solution(self) -> Solution | None:
        return self.result.solution if self.result else None

    def hint(self) -> str:
        return "Blue is the record, red its synthetic. Drag a record to shift it; double-click to flip it." * bool(
            self.solution
        )

    def _put(self, inverting: Inverting, label: str, gesture: object = None) -> None:
        if event := self.document.event_key:
            self.document.commit(self.document.study.put("tensors", event, inverting), label, gesture)

    def _edit(self, label: str, key: str | None = None, **values: Any) -> None:
        if key := key or self.document.key:
            self._put(self._inverting.with_record(key, **values), label)

    def _toggle(self, name: str, key: str | None = None) -> None:
        if key := key or self.document.key:
            label = "Flip a record" if name == "flipped" else "Use or drop a record"
            self._edit(label, key, **{name: not getattr(self._inverting.choice_of(key), name)})

    def refresh(self) -> None:
        inverting, key = self._inverting, self.document.key
        self.panel.setEnabled(self.document.event_key is not None)
        self.model.display(model_of(inverting))
        for form in (self.settings, self.more):
            form.display(inverting.settings)
        self.choice.display(inverting.choice_of(key) if key else None)
        for action in self._record_actions:
            action.setEnabled(key is not None)
        super().refresh()

    def display(self, results: list[EventTensor]) -> None:
        before, self.result, key = self.result, results[0] if results else None, self.document.key
        result, solution, inverting = self.result, self.solution, self._inverting
        self.fits.display(result, key)
        if result is None or result is not before:
            self.ball.display(solution)
            self.depths.display(solution)
            self.results.display(tables.solution_listing(solution) if solution else None)
            ticks = (
                [inverting.choice_of(one).used if one in result.keys else None for one in result.names]
                if result
                else []
            )
            self.records.display(tables.record_listing(result) if result else None, ticks)
            self.records.fit_height(7)
        self.export_button.setEnabled(solution is not None)
        if result and key in result.names:
            with QSignalBlocker(self.records):
                self.records.selectRow(self._keys.index(key))
            if solution and key in result.keys:
                self._scroller.ensureVisible(0, round((0.5 - self.fits.corner(key).y()) * ROW_PX), 0, ROW_PX // 2)
        self._say(result, solution)

    def _say(self, result: EventTensor | None, solution: Solution | None) -> None:
        if result is None or solution is None:
            self.status.say(
                result.problem if result else "Trace and correct records first, or open waveform files.",
                "warning" if result else "info",
            )
            return
        notes = [*tables.verdict(solution), *result.warnings]
        notes += [f"{len(result.unusable)} record(s) cannot be used; the list on the right says why."] * bool(
            result.unusable
        )
        shown = notes[:_MOST_NOTES] + ["The report has the rest."] * (len(notes) > _MOST_NOTES)
        self.status.say(" ".join(shown), "error" if solution.unresolved else "warning")

    def export(self) -> None:
        self.export_with(
            "tensor", KINDS, lambda study, results, path, progress: export_tensor(study, results[0], path, progress)
        )
