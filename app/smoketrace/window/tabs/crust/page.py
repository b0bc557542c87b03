"""What the Crust tab's two pages share: a plot of speed against depth, and putting the model to use."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyqtgraph as pg

from seismo_core.basics import Array
from seismo_core.earth import VelocityModel
from seismo_core.earth.layers import staircase
from seismo_core.formats.velocity_models.as_text import write_model
from seismo_core.study.crust.waveforms import use_for_locations, use_for_tensors
from smoketrace.window.state.per_event import Result
from smoketrace.window.tabs.event_tab import StudyTab
from smoketrace.window.widgets.panel import button
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.writing import Write


class SpeedPlot(Plot):
    def __init__(self) -> None:
        super().__init__("crust", "Vs and Vp (km/s)", "Depth (km)")
        self.invertY()
        self.getAxis("left").setWidth(46)
        self.bottom_km = 40.0

    def begin(self, deepest_top_km: float) -> None:
        self.clear()
        self.bottom_km = 1.2 * deepest_top_km + 4
        self.enableAutoRange()

    def draw(self, tables: Sequence[Array], pen: object, name: str = "") -> None:
        parts = [
            part
            for table in tables
            for column in (1, 2)
            for part in (staircase(table, column, self.bottom_km), [[np.nan] * 2])
        ]
        self.addItem(pg.PlotDataItem(np.vstack(parts), pen=pen, connect="finite", name=name or None))


class CrustPage(StudyTab[Result]):
    model: VelocityModel | None = None
    starts: Mapping[str, VelocityModel] = {}
    """The models that the search began with, by their names in a figure."""
    corrections: dict[str, tuple[float, float]] = {}

    def add_uses(self) -> None:
        self.add_spacer()
        self._uses = [
            button("Use in Locate", "For every event, with any station corrections.", self._locate),
            button("Use in Tensor", "For every event that has records.", self._tensor),
            button("Save the model…", "As text that the model editor and the commands read.", self._save),
        ]
        for control in self._uses:
            self.toolbar.addWidget(control)

    def offer(self, model: VelocityModel | None, corrections: dict[str, tuple[float, float]]) -> None:
        self.model, self.corrections = model, corrections
        for control in self._uses:
            control.setEnabled(model is not None)

    def put(self, label: str, gesture: object = None, **values: object) -> None:
        study = self.document.study
        self.document.commit(study.changed(crust=study.crust.changed(**values)), label, gesture)

    def _locate(self) -> None:
        if model := self.model:
            self.document.commit(use_for_locations(self.document.study, model, self.corrections), "Use the crust")
            self.workspace.told.emit("The Locate tab now uses this crust. Accept an event's origin there to move it.")

    def _tensor(self) -> None:
        if model := self.model:
            self.document.commit(use_for_tensors(self.document.study, model), "Use the crust")
            self.workspace.told.emit("The Tensor tab now uses this crust.")

    def _save(self) -> None:
        if model := self.model:
            export = Write(self, lambda path, _: write_model(path, model))
            export.choose("Save the model", self.document.folder / "crust", {".txt": "Velocity model"})
