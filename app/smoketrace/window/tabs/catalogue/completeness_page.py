"""Mc and b: the frequency-magnitude plot, rates through time, and the table by area and period."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QTabWidget

from seismo_core.basics import Array, Progress
from seismo_core.catalogue import Completeness, CompletenessSettings
from seismo_core.catalogue.completeness import KS_CHANCE, METHODS, of_histogram, with_mc
from seismo_core.memo import Memo
from seismo_core.study.catalogue import completeness, recurrence
from seismo_core.study.catalogue.recurrence import StudyRecurrence
from seismo_core.study.catalogue.run import LISTED, MW_STAR, Gathered
from seismo_core.study.catalogue.settings import Area, RecurrenceSettings, years_in
from seismo_core.study.listing import Listing
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.catalogue.page import CataloguePage
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.form import Choice, Form
from smoketrace.window.widgets.panel import column, row, split
from smoketrace.window.widgets.plot import Plot
from smoketrace.window.widgets.table import Table

_CURVES = {"ks": ("p", [KS_CHANCE]), "stability": ("|Δb| / σ", [1.0])}
_DASHED = pg.mkPen(colours.GREY, style=Qt.PenStyle.DashLine)


@dataclass(frozen=True)
class Judged:
    found: Completeness
    rates: tuple[Array, dict[float, Array]]
    parts: Sequence[completeness.Part]
    cautions: Sequence[str]
    recurrence: StudyRecurrence | None


def _judge(gathered: Gathered, progress: Progress, memo: Memo) -> Judged:
    settings = gathered.catalogue_settings
    inputs = (
        gathered.made,
        settings.selection.changed(area=""),
        settings.areas,
        settings.magnitude,
        settings.completeness.changed(mc=None),
    )
    found = completeness.completeness_of(gathered)
    parts = memo.get("periods", inputs, lambda: completeness.parts_of(gathered, progress))
    found = recurrence.with_periods(gathered, found, parts)
    steps = recurrence.estimated_steps(gathered, parts) if found.joint_b else [(-np.inf, found.mc)]
    rate, problem = memo.attempt(
        "recurrence",
        (inputs, settings.area, settings.recurrence, steps),
        lambda: recurrence.recurrence_of(gathered, steps, progress),
    )
    cautions: list[str] = [*completeness.cautions(gathered), *completeness.changing_completeness(gathered, found)]
    if settings.recurrence != RecurrenceSettings() or found.joint_b:
        cautions += rate.warnings if rate else [problem]
    return Judged(found, completeness.rates(gathered), parts, cautions, rate)


class CompletenessPage(CataloguePage[Judged]):
    title = "Completeness"
    shown: Completeness | None = None

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Testing completeness", _judge)
        self.counts = Plot("frequency-magnitude", "Magnitude", "Events")
        self.curve = Plot("residuals", "Candidate Mc", "")
        self.rates = Plot("rates", "Year", "Events a year")
        self.table = Table("areas-and-periods")
        self.law = Table("law")
        self.magnitude = Choice()
        self.views = QTabWidget()
        for plot in (self.counts, self.rates):
            plot.setLogMode(y=True)
            plot.legend(corner=(-4, 2) if plot is self.counts else (4, 2))
        style = {"pen": None, "symbolSize": 6, "symbolPen": None}
        self._above = self.counts.plot(symbol="o", symbolBrush=colours.BLUE, name="At or above", **style)
        self._within = self.counts.plot(symbol="s", symbolBrush=colours.GREY, name="In the bin", **style)
        self._line = self.counts.plot(pen=pg.mkPen(colours.RED, width=2))
        self.curve.legend()
        self._misfits = self.curve.plot(pen=pg.mkPen(colours.BLUE, width=2))
        self.fit_curves = [
            self.curve.plot(pen=pg.mkPen(colour, width=2), name=name)
            for name, colour in (("Goodness of fit", colours.GREEN), ("Modified", colours.BLUE))
        ]
        self.annual = Plot("recurrence", "Magnitude", "Events a year, at or above")
        self.annual.setLogMode(y=True)
        self._observed = self.annual.plot(symbol="o", symbolBrush=colours.BLUE, **style)
        self._expected = self.annual.plot(pen=pg.mkPen(colours.RED, width=2))
        self.weichert, self.complete = Table("recurrence"), Table("complete-periods")
        self.recurrence = Form(RecurrenceSettings, lambda value, *how: self.put(*how, recurrence=value))
        self._levels = [pg.InfiniteLine(angle=0, pen=_DASHED) for _ in range(2)]
        self.handles = [
            pg.InfiniteLine(
                movable=True,
                pen=pg.mkPen(colours.RED, width=2),
                label="Mc",
                labelOpts={"position": 0.08, "color": colours.RED},
            )
            for _ in range(2)
        ]
        for plot, handle, level in zip((self.counts, self.curve), self.handles, self._levels, strict=True):
            plot.addItem(handle, ignoreBounds=True)
            self.curve.addItem(level)
            handle.setCursor(Qt.CursorShape.SizeHorCursor)
            handle.sigDragged.connect(lambda line: self._dragged(line.value(), False))
            handle.sigPositionChangeFinished.connect(lambda line: self._dragged(line.value(), True))
        self._automatic = self.add_action("Automatic Mc", "A", "Drop the dragged one.", lambda: self._put_mc(None))
        self.add_exports(self.counts)
        self.settings, self.more = self.forms(
            CompletenessSettings, ["method", "mc", "bin_width"], lambda value, *how: self.put(*how, completeness=value)
        )
        self.periods = Form(Area, self.put_area, ["periods"])
        self.panel.add("Result", self.law)
        self.panel.add("Estimate", row(self.magnitude, label="Magnitude"), self.settings, self.periods)
        self.panel.add("Recurrence", self.recurrence, self.weichert)
        self.panel.add("More", self.more, folded=True)
        self.views.addTab(self.rates, "Rates through time")
        self.views.addTab(self.table, "By area and period")
        self.views.addTab(split({self.annual: 470, self.complete: 360}), "Recurrence")
        halves = split({split({self.counts: 470, self.curve: 360}): 300, self.views: 240}, vertical=True)
        column(self.toolbar, halves, self.status, stretch=halves, into=self)
        self.magnitude.activated.connect(
            lambda _: self.put("Choose the magnitude", magnitude=self.magnitude.currentData())
        )
        self.rates.clicked.connect(self._toggle_period)
        self.views.currentChanged.connect(lambda _: self._draw_counts())
        self.table.selectionModel().currentRowChanged.connect(lambda *_: self._draw_counts())

    @property
    def _part(self) -> completeness.Part | None:
        """The selected row, while its table is in front."""
        judged, index = self.outcome.value, self.table.current
        if (
            judged is None
            or index is None
            or index >= len(judged.parts)
            or self.views.currentWidget() is not self.table
        ):
            return None
        return judged.parts[index] if judged.parts[index].found else None

    def hint(self) -> str:
        return (
            "Drag Mc. Click the rates where a new period begins; click a boundary to remove it. Select a period's "
            "row to see its plots."
            if self.outcome.value
            else ""
        )

    def _put_mc(self, mc: float | None) -> None:
        self.put("Set Mc", completeness=self.catalogue_settings.completeness.changed(mc=mc))

    def _dragged(self, mc: float, ended: bool) -> None:
        if judged := self.outcome.value:
            self._draw_law(found := with_mc(judged.found, mc))
            if ended:
                self._put_mc(found.mc)

    def _toggle_period(self, year: float, _: float) -> None:
        if (judged := self.outcome.value) and len(edges := judged.rates[0]):
            years = years_in(self.catalogue_settings.area.periods)
            reach = 6 * self.rates.getViewBox().viewPixelSize()[0]
            others = [start for start in years if abs(start - year) > reach]
            new = others if others != years else sorted({*years, round(year, 0 if np.ptp(edges) > 8 else 2)})[:50]
            self.put_area(
                self.catalogue_settings.area.changed(periods=", ".join(f"{start:g}" for start in new)),
                "Change the periods",
            )

    def refresh(self) -> None:
        for form in (self.settings, self.more):
            form.display(self.catalogue_settings.completeness)
        self.recurrence.display(self.catalogue_settings.recurrence)
        self.periods.display(self.catalogue_settings.area)
        self._automatic.setEnabled(self.catalogue_settings.completeness.mc is not None)
        super().refresh()

    def draw(self, gathered: Gathered | None, judged: Judged | None) -> None:
        if gathered:
            names = {MW_STAR: "Mw*", LISTED: "As listed", **{name: name for name in gathered.catalogue.scale_counts()}}
            self.magnitude.offer(names, gathered.magnitude_name)
        method = self.catalogue_settings.completeness.method
        self.table.display(completeness.period_listing(judged.parts, method) if judged else None)
        self._draw_rates(judged.rates if judged else (np.empty(0), {}))
        self._draw_recurrence(judged.recurrence if judged else None)
        self._draw_counts()
        if judged:
            missed = ["Not reached: no magnitude passes this method's test."] if judged.found.mc is None else []
            self.status.say(([*missed, *judged.cautions, *judged.found.warnings]), "warning")

    def _draw_recurrence(self, result: StudyRecurrence | None) -> None:
        self.weichert.display(recurrence.recurrence_listing(result) if result else None)
        self.weichert.fit_height(4)
        self.weichert.setVisible(result is not None)
        self.complete.display(recurrence.complete_listing(result) if result else None)
        magnitudes = result.found.magnitudes if result else np.empty(0)
        self._observed.setData(magnitudes, result.found.observed_rates if result else [])
        self._expected.setData(magnitudes, result.found.rate_at(magnitudes) if result else [])

    def _draw_counts(self) -> None:
        """Draw the counts of the selected period, or else of all periods."""
        settings, part, judged = self.catalogue_settings.completeness, self._part, self.outcome.value
        self.shown = found = part.found[settings.method] if part else judged.found if judged else None
        self._draw_law(found)
        name, levels = _CURVES.get(settings.method, ("Residual (%)", [5.0, 10.0]))
        self.curve.setLabel("left", name)
        for line, level in zip(self._levels, cycle(levels)):
            line.setValue(level)
        for item in (self._above, self._within, self._misfits, *self.fit_curves):
            item.setData([], [])
        for item in self.fit_curves:
            self.curve.show_curve(item, settings.method not in _CURVES)
        if found is None:
            return
        histogram = found.histogram
        self._above.setData(histogram.magnitudes, histogram.above)
        self._within.setData(histogram.magnitudes[histogram.counts > 0], histogram.counts[histogram.counts > 0])
        curves = {self._misfits: found.curve}
        if settings.method not in _CURVES:
            both = (
                found
                if method == settings.method
                else of_histogram(histogram, settings.changed(method=method), exact=True)
                for method in ("gft90", "mgft")
            )
            curves = {item: each.curve for item, each in zip(self.fit_curves, both, strict=True)}
        for item, curve in curves.items():
            item.setData(histogram.magnitudes[: len(curve)], curve, connect="finite")
        self.counts.setRange(xRange=histogram.magnitudes[[0, -1]], yRange=(0, np.log10(histogram.above[0]) + 0.2))

    def _draw_law(self, found: Completeness | None) -> None:
        mc, part = found.mc if found else None, self._part
        for handle in self.handles:
            handle.setVisible(found is not None)
            handle.setMovable(part is None)
            with QSignalBlocker(handle):
                handle.setValue(mc if mc is not None else found.histogram.magnitudes[0] if found else 0)
        rows = [["Mc", completeness.NOT_REACHED]] if found else []
        self._line.setData([], [])
        if found and (law := found.law_points()) is not None:
            self._line.setData(*law)
            by_hand = self.catalogue_settings.completeness.mc is not None or (
                self.outcome.value and found is not self.outcome.value.found
            )
            how = METHODS[self.catalogue_settings.completeness.method].lower()
            how = "set by hand" if by_hand and not part else "the periods' highest" if found.joint_b else how
            rows = [
                [
                    "Mc",
                    f"{mc:g}, {how}",
                ],
                ["b", f"{found.b_value:.3f} ± {found.b_std:.3f}" + (", from all periods" if found.joint_b else "")],
                ["a", f"{found.a_value:.2f} ± {found.a_std:.2f}"],
                ["Events", f"{found.count:,} of {found.histogram.above[0]:,}"],
            ]
        area = (part.area if part else self.catalogue_settings.area).name or "Everywhere"
        self.law.display(Listing(("", f"{area}, {part.span}" if part and part.span else area), rows))
        self.law.fit_height(4)

    def _draw_rates(self, rates: tuple[Array, dict[float, Array]]) -> None:
        self.rates.clear()
        shades = (colours.BLUE, colours.ORANGE, colours.GREEN, colours.PURPLE, colours.RED)
        for (level, values), colour in zip(rates[1].items(), shades, strict=False):
            if values.any():
                steps = np.repeat(np.where(values > 0, values, np.nan), 2)
                self.rates.plot(
                    np.repeat(rates[0], 2)[1:-1],
                    steps,
                    pen=pg.mkPen(colour, width=2),
                    connect="finite",
                    name=f"M ≥ {level:g}",
                )
        if len(rates[0]):
            self.rates.setXRange(rates[0][0] - 0.16 * np.ptp(rates[0]), rates[0][-1])  # with room for the legend
        for year in years_in(self.catalogue_settings.area.periods):
            self.rates.addItem(
                pg.InfiniteLine(
                    year, pen=_DASHED, label=f"{year:g}", labelOpts={"position": 0.92, "color": colours.GREY}
                ),
                ignoreBounds=True,
            )
