"""The Magnitude tab's head: the event's magnitudes, and the stations' values against distance and azimuth."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from seismo_core.magnitudes.event import EventSize
from seismo_core.magnitudes.rows import TRAIN, Row
from seismo_core.magnitudes.summaries import Summary
from seismo_core.study.listing import interval, or_more
from seismo_core.study.magnitudes import tables
from smoketrace.window.widgets import colours
from smoketrace.window.widgets.message_strip import plain_label
from smoketrace.window.widgets.plot import Plot

_MARKERS = {TRAIN: ("o", colours.BLUE), "P": ("t1", colours.GREEN), "S": ("s", colours.ORANGE), "": ("o", colours.BLUE)}
_KEY = {TRAIN: "● Wave train", "P": "▲ P", "S": "■ S"}


class _Card(QPushButton):
    def __init__(self) -> None:
        super().__init__()
        self.setCheckable(True)
        self.scale = ""
        self.value, self.detail = (QLabel(textFormat=Qt.TextFormat.PlainText) for _ in range(2))
        font = self.value.font()
        font.setPointSizeF(1.7 * font.pointSizeF())
        font.setBold(True)
        self.value.setFont(font)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 3, 10, 4)
        layout.setSpacing(0)
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetMinimumSize)
        for label in (self.value, self.detail):
            layout.addWidget(label)
        self.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Preferred)
        self.setToolTip("With its 90 % interval. Click to see its stations.")


class Headline(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.cards = [_Card() for _ in range(4)]
        self.answer = plain_label()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 0, 2, 0)
        for card in self.cards:
            card.clicked.connect(partial(self._choose, card))
            layout.addWidget(card)
        layout.addSpacing(6)
        layout.addWidget(self.answer, 1)

    def _choose(self, card: _Card, *_: object) -> None:
        self.chosen.emit(card.scale)

    def display(self, size: EventSize | None, scale: str) -> None:
        summaries = tables.leading(size) if size else []
        for place, card in enumerate(self.cards):
            card.setVisible(place < len(summaries))
        for card, summary in zip(self.cards, summaries, strict=False):
            card.scale = summary.scale
            family, _, formula = summary.name.replace("_", " ").partition(" ")
            card.setChecked(summary.scale == scale)
            card.value.setText(f"{family} {summary.mean.value:.2f}")
            formula = summary.name if "_" in summary.name else formula.split(" ")[0]
            details = [interval(summary.mean, True) or "one station", formula]
            if summary.is_lower_bound:
                card.value.setText(f"{family} {or_more(summary.mean)}")
                details = [f"a lower bound; best fit {summary.mean.value:.2f}"]
            card.detail.setText(", ".join(filter(None, [*details, "out of range" if summary.out_of_range else ""])))
        self.answer.setText(" ".join(tables.reasons(size)) if size else "")


class StationValues(Plot):
    selected = Signal(int)

    def __init__(self, of_azimuth: bool) -> None:
        super().__init__(
            "by-azimuth" if of_azimuth else "by-distance", "Azimuth (°)" if of_azimuth else "Distance (°)", ""
        )
        self._of_azimuth = of_azimuth
        self.points = np.empty((0, 2))
        self.getAxis("left").setWidth(46)
        self._band = pg.LinearRegionItem(
            orientation="horizontal", movable=False, brush=colours.BLUE + "28", pen=pg.mkPen(None)
        )
        self._mean = pg.InfiniteLine(angle=0, pen=pg.mkPen(colours.BLUE, style=Qt.PenStyle.DashLine))
        self._bars = pg.PlotCurveItem(pen=pg.mkPen(colours.GREY + "90"))
        for item in (self._band, self._mean, self._bars):
            self.addItem(item, ignoreBounds=True)
        self._dots = self.dots(colours.BLUE)
        self._ring = self.ring()
        if of_azimuth:
            self.getAxis("bottom").setTicks([[(angle, str(angle)) for angle in range(0, 361, 90)]])
        self.setToolTip("<p>A hollow point is left out. Click one to select its row.</p>")
        self.clicked.connect(lambda x, y: self.emit_nearest(self.selected, self.points, x, y))

    def display(self, rows: Sequence[Row], summary: Summary | None, label: str) -> None:
        places = [row.azimuth_deg if self._of_azimuth else row.distance_deg for row in rows]
        sizes = np.reshape(
            [
                (estimate.value, estimate.low, estimate.high) if (estimate := row.magnitude) else [np.nan] * 3
                for row in rows
            ],
            (-1, 3),
        )
        before = self.points
        self.points = np.column_stack([np.array(places, float), sizes[:, 0]])
        seen = np.isfinite(self.points.sum(axis=1))
        styles = [(*_MARKERS[row.phase], row.included) for row, shown in zip(rows, seen, strict=True) if shown]
        self._dots.setData(
            pos=self.points[seen],
            size=9,
            symbol=[symbol for symbol, _, _ in styles] or "o",
            brush=[pg.mkBrush(colour if used else None) for _, colour, used in styles] or None,
            pen=[pg.mkPen(colour) for _, colour, _ in styles] or None,
        )
        self._bars.setData(np.repeat(self.points[seen, 0], 2), sizes[seen, 1:].ravel(), connect="pairs")
        self.setLabel("left", label)
        self._show_key({row.phase for row in rows})
        for item in (self._band, self._mean):
            item.setVisible(summary is not None)
        ends = [summary.mean.low, summary.mean.high] if summary else []
        if summary:
            self._band.setRegion(ends)
            self._mean.setValue(summary.mean.value)
        if seen.any() and not np.array_equal(before, self.points, equal_nan=True):
            values, reach = np.r_[self.points[seen, 1], ends], self.points[seen, 0]
            across = (-10, 370) if self._of_azimuth else (0.9 * reach.min() - 0.03 * reach.max(), 1.07 * reach.max())
            self.setRange(xRange=across, yRange=(values.min() - 0.15, values.max() + 0.15), padding=0)

    def _show_key(self, phases: set[str]) -> None:
        """Show the legend above the plot, where it hides no station."""
        shown = [phase for phase in _KEY if phase in phases]
        parts = [f'<span style="color: {_MARKERS[phase][1]}">{_KEY[phase]}</span>' for phase in shown]
        self.setTitle("&nbsp; ".join(parts) or None, size="9pt")

    def mark(self, index: int | None) -> None:
        self.put_ring(self._ring, self.points, index)
