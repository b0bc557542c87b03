"""The map of Mc."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QActionGroup

from seismo_core.catalogue import CompletenessSettings, MapSettings, McMap
from seismo_core.formats.tables.writing import write_csv
from seismo_core.study.catalogue import completeness
from seismo_core.study.catalogue.run import Gathered
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.catalogue.page import CataloguePage
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.map import MapPlot
from smoketrace.window.widgets.panel import button, column
from smoketrace.window.writing import Write


class MapPage(CataloguePage[McMap]):
    title = "Mc map"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Mapping Mc", lambda gathered, progress, _: completeness.map_of(gathered, progress))
        self.map = MapPlot("mc-map")
        self.image = pg.ImageItem(axisOrder="row-major")
        self.image.setZValue(-2)
        self.map.addItem(self.image, ignoreBounds=True)
        self._bar = pg.ColorBarItem(colorMap=pg.colormap.get("viridis"), interactive=False, width=14)
        self._bar.setImageItem(self.image, insert_in=self.map.plotItem)
        shown = QActionGroup(self)
        shown.addAction(self.add_action("Mc", "M", "Show the magnitude of completeness.", self.refresh_if_shown, True))
        shown.addAction(self.add_action("b", "B", "Show the b-value above it.", self.refresh_if_shown, False))
        self.add_exports(self.map, button("Export the grid…", "Mc and b at each node, as a table.", self._export_grid))
        self.settings = Form(MapSettings, lambda value, *how: self.put(*how, map=value))
        self.method = Form(
            CompletenessSettings, lambda value, *how: self.put(*how, completeness=value), ["method", "bin_width"]
        )
        self.panel.add("Grid", self.settings)
        self.panel.add("Estimate", self.method)
        column(self.toolbar, self.map, self.status, stretch=self.map, into=self)
        self.map.clicked.connect(self._read_off)
        self._framed: object = None

    def hint(self) -> str:
        return (
            "Click a cell to read its values. The filters and the magnitude are the other pages'."
            if self.outcome.value
            else ""
        )

    def _read_off(self, x: float, y: float) -> None:
        if found := self.outcome.value:
            cell = (
                np.abs(found.latitudes - y).argmin(),
                np.abs(self.map.xy(0 * found.longitudes, found.longitudes)[:, 0] - x).argmin(),
            )
            values = (
                f"Mc {found.mc[cell]:g}, b {found.b_values[cell]:.2f}" if np.isfinite(found.mc[cell]) else "no estimate"
            )
            self.workspace.cursor.emit(
                f"{found.latitudes[cell[0]]:g}°, {found.longitudes[cell[1]]:g}°: {found.counts[cell]} events, {values}"
            )

    def _export_grid(self) -> None:
        if found := self.outcome.value:
            nodes = completeness.map_listing(found)
            export = Write(self, lambda path, _: write_csv(path, [nodes.columns, *nodes.rows]))
            export.choose("Export the grid", self.document.folder / "mc-map", {".csv": "Table"})

    def refresh(self) -> None:
        self.settings.display(self.catalogue_settings.map)
        self.method.display(self.catalogue_settings.completeness)
        super().refresh()

    def draw(self, gathered: Gathered | None, found: McMap | None) -> None:
        name = "Mc" if self.actions_by_name["Mc"].isChecked() else "b"
        values = np.empty(0) if found is None else found.mc if name == "Mc" else found.b_values
        known = np.isfinite(values)
        step = self.catalogue_settings.map.step_deg
        for item in (self.image, self._bar):
            item.setVisible(bool(known.any()))
        if gathered is None or found is None:
            return
        if (
            self._framed != (framed := (*found.latitudes[[0, -1]], *found.longitudes[[0, -1]]))
            or not self.map.is_framed
        ):
            self._framed = framed
            self.map.frame(
                np.resize(found.latitudes[[0, -1]], len(found.longitudes) + 1),
                np.r_[found.longitudes, found.longitudes[-1]],
            )
        if known.any():
            self.image.setImage(values, autoLevels=False)
            west, south = self.map.xy(found.latitudes[0], found.longitudes[0])[0] - step / 2
            self.image.setRect(QRectF(west, south, step * values.shape[1], step * values.shape[0]))
            low, high = np.percentile(values[known], [1, 99])
            self._bar.setLevels((low - 0.05, high + 0.05))
            self._bar.axis.setTextPen(self.palette().text().color())
            self._bar.axis.setLabel(name)
        lead = f"{known.sum():,} of {known.size:,} nodes have an estimate ({gathered.magnitude_name})."
        notes: Sequence[str] = (
            completeness.cautions(gathered) if known.any() else ["Try a larger radius, or fewer events."]
        )
        self.status.say([lead, *notes], "warning" if notes else "info")
