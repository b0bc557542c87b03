"""A plot that follows the theme and saves as PNG, SVG or PDF."""

from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QMarginsF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QImage, QPageSize, QPaintDevice, QPainter, QPalette, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QMenu

from seismo_core.basics import InputError
from seismo_core.files import write_files
from smoketrace.window.widgets import dialogs

_KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF"}


class Plot(pg.PlotWidget):
    failed = Signal(str)

    def __init__(self, name: str, x_label: str, y_label: str) -> None:
        super().__init__(enableMenu=False)
        self._name = name
        self.showGrid(x=True, y=True, alpha=0.12)
        self.setLabel("bottom", x_label)
        self.setLabel("left", y_label)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
        self.getAxis("left").setWidth(58)
        self.plotItem.layout.setContentsMargins(0, 6, 10, 2)
        self.setToolTip("Drag to pan, scroll to zoom. Right-click to see all, or to save the plot.")
        self._follow_theme()

    def legend(self) -> pg.LegendItem:
        made = self.plotItem.addLegend(offset=(-4, 2), verSpacing=-6)
        self._follow_theme()
        return made

    def _follow_theme(self) -> None:
        palette = QApplication.palette()
        ink = palette.color(QPalette.ColorRole.Text)
        self.setBackground(palette.color(QPalette.ColorRole.Base))
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(ink)
            self.getAxis(side).setTextPen(ink)
        if legend := self.plotItem.legend:
            legend.setLabelTextColor(ink)
            for _, label in legend.items:
                label.setText(label.text, color=ink)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and "_name" in self.__dict__:
            self._follow_theme()
        super().changeEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Show all", self.enableAutoRange)
        menu.addAction(
            "Save plot…", lambda: dialogs.choose_target(self, "Save plot", Path(self._name), _KINDS, self.save)
        )
        menu.popup(event.globalPos())

    def save(self, path: Path) -> None:
        try:
            write_files({path: self.encoded(path.suffix.lower())})
        except InputError as error:
            self.failed.emit(str(error))

    def encoded(self, suffix: str) -> bytes:
        size, content = self.viewport().size(), QBuffer()
        content.open(QBuffer.OpenModeFlag.WriteOnly)
        device: QPaintDevice
        if suffix == ".svg":
            device = QSvgGenerator()
            device.setOutputDevice(content)
            device.setSize(size)
            device.setViewBox(self.viewport().rect())
            device.setResolution(self.logicalDpiX())
        elif suffix == ".pdf":
            device = QPdfWriter(content)
            device.setResolution(self.logicalDpiX())
            device.setPageSize(QPageSize(QSizeF(size) / self.logicalDpiX(), QPageSize.Unit.Inch))
            device.setPageMargins(QMarginsF())
        else:
            device = QImage(size * 2, QImage.Format.Format_RGB32)
            device.setDevicePixelRatio(2)
        with QPainter(device) as painter:
            area = QRectF(self.viewport().rect())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(area, self.backgroundBrush())
            self.plotItem.autoBtn.hide()
            self.scene().render(painter, area, self.sceneRect())
        if isinstance(device, QImage):
            device.save(content, "PNG")  # type: ignore[call-overload]
        return bytes(content.data().data())
