"""The figures for print that belong to each tab, and which of them a plot on the screen stands for."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from seismo_core.figures.curves import Scale, Series, Sketch, plot_sketch
from seismo_core.magnitudes.event import EventSize
from seismo_core.study.location.run import EventLocation
from seismo_core.study.reports import study_drawings
from seismo_core.study.reports.drawing import Drawing
from seismo_core.study.reports.event_drawings import event_figures
from seismo_core.tensor.event.inversion import EventTensor
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.catalogue.completeness_page import CompletenessPage
from smoketrace.window.tabs.catalogue.events_page import EventsPage
from smoketrace.window.tabs.catalogue.map_page import MapPage
from smoketrace.window.tabs.crust.page import CrustPage
from smoketrace.window.tabs.event_tab import EventTab, StudyTab
from smoketrace.window.tabs.magnitudes.tab import MagnitudeTab
from smoketrace.window.tabs.mechanisms.tab import MechanismsTab
from smoketrace.window.tabs.spectrum.tab import SpectrumTab
from smoketrace.window.tabs.stress.tab import StressTab
from smoketrace.window.widgets.plot import Plot

_KINDS = {
    "Trace": {"": "scan"},
    "Correct": {"": "correction"},
    "Section": {"": "section", "record-section": "section"},
    "Spectrum": {"": "spectrum", "windows": "spectrum", "source-spectra": "spectra"},
    "Magnitude": {
        "": "magnitudes",
        "by-distance": "magnitudes",
        "by-azimuth": "magnitudes",
        "windows": "fits",
        "residuals": "calibration",
        "against-mw": "calibration",
    },
    "Locate": {"": "epicentres", "map": "epicentres"},
    "Tensor": {
        "": "mechanism",
        "windows": "fits",
        "depths": "depth",
        "mw-and-dip": "trade-offs",
        "depth-and-dip": "trade-offs",
    },
    "Stress": {"mechanisms": "mechanism-map"},
}
"""The kind of figure for each plot whose own kind differs, by tab title. The empty key gives the tab's default."""


def figures_of(workspace: Workspace, tab: QWidget, plot: Plot | None) -> tuple[list[Drawing], int]:
    """Return the tab's figures, and the index of the plot's figure. A plot without one gets a plain figure."""
    drawings, name = _offered(workspace, tab), plot.kind if plot else ""
    kind = _KINDS.get(getattr(tab, "title", ""), {}).get(name, name)
    if isinstance(tab, MapPage):
        kind = "mc-map" if tab.actions_by_name["Mc"].isChecked() else "b-map"
    chosen = {workspace.document.key}
    if isinstance(tab, SpectrumTab):
        chosen |= {tab.phase}
    if isinstance(tab, MagnitudeTab):
        shown = tab.plot.amplitude if kind == "amplitude" else None
        chosen = {shown.record.key, shown.measure} if shown else {tab.scale.currentData()}
    if places := [place for place, drawing in enumerate(drawings) if drawing.kind == kind]:
        return drawings, max(places, key=lambda place: len(chosen.intersection(drawings[place].keys)))
    return [*([plain] if plot and (plain := _plain(plot)) else []), *drawings], 0


def _offered(workspace: Workspace, tab: QWidget) -> list[Drawing]:
    if isinstance(tab, MagnitudeTab) and tab.modern.isVisible():
        return [study_drawings.comparison_drawing(tab.modern.shown.result)] if tab.modern.shown else []
    if isinstance(tab, MechanismsTab):
        return study_drawings.first_motion_drawings(tab.result) if tab.result else []
    if isinstance(tab, StressTab) and tab.result:
        return study_drawings.stress_drawings(
            tab.result.solution, [each.focal for each in tab.result.candidates], tab.result.clusters
        )
    if isinstance(tab, CrustPage) and tab.model:
        return [study_drawings.crust_drawing({**tab.starts, "Best model": tab.model})]
    if isinstance(tab, CrustPage) and tab.starts:
        return [study_drawings.crust_drawing(tab.starts)]
    if isinstance(tab, EventsPage) and tab.outcome.gathered:
        gathered = tab.outcome.gathered
        return [study_drawings.seismicity_drawing(gathered), *study_drawings.sequence_drawings(gathered)]
    if isinstance(tab, CompletenessPage) and tab.shown:
        return [study_drawings.completeness_drawing(tab.shown)]
    if isinstance(tab, MapPage) and tab.outcome.value:
        return study_drawings.mc_map_drawings(tab.outcome.value)
    if isinstance(tab, StudyTab) or (event := workspace.document.event_key) is None:
        return []
    results = tab.present_results() if isinstance(tab, EventTab) else []
    found = {type(result): result for result in results if result.event == event}
    drawings = event_figures(
        workspace.document.study, event, found.get(EventSize), found.get(EventLocation), found.get(EventTensor)
    )
    if isinstance(tab, MagnitudeTab) and tab.calibration.isVisible() and (shown := tab.calibration.shown):
        drawings.append(study_drawings.calibration_drawing(shown, tab.scale.currentData()))
    return drawings


def _plain(plot: Plot) -> Drawing | None:
    """Copy a plot's curves, markers and labels within the present view, without handles and selection rings."""
    axes = [plot.getAxis(side) for side in ("bottom", "left")]

    def true(values: Sequence[object]) -> list[np.ndarray]:
        both = zip(axes, values, strict=True)
        return [10 ** np.asarray(each, float) if axis.logMode else np.asarray(each, float) for axis, each in both]

    series, labels = [], []
    for item in plot.plotItem.items:
        if not item.isVisible() or item in plot.rings:
            continue
        if isinstance(item, pg.TextItem):
            x, y = true((item.x(), item.y()))
            labels.append((item.toPlainText(), float(x), float(y)))
        elif isinstance(item, pg.PlotDataItem | pg.PlotCurveItem | pg.ScatterPlotItem):
            is_whole = isinstance(item, pg.PlotDataItem) and not any(axis.logMode for axis in axes)
            data = item.getOriginalDataset() if is_whole else item.getData()
            if data[0] is not None and len(data[0]) == len(data[1]) > 0:
                x, y = true(data)
                series.append(Series(item.name() or "", x, y, item.opts.get("symbol") is None))
    if not series:
        return None
    x_limits, y_limits = true(plot.viewRange())
    y_limits = y_limits[::-1] if plot.getViewBox().yInverted() else y_limits
    x_scale, y_scale = (
        Scale(axis.labelText, (low, high), bool(axis.logMode), axis.isVisible())
        for axis, (low, high) in zip(axes, (x_limits, y_limits), strict=True)
    )
    sketch = Sketch(tuple(series), x_scale, y_scale, float(plot.getViewBox().state["aspectLocked"]), tuple(labels))
    caption = f"{y_scale.label} against {x_scale.label}." if x_scale.label and y_scale.label else ""
    return Drawing(plot.kind, "The curves of this plot", caption, partial(plot_sketch, sketch))
