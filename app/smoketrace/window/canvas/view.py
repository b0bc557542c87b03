"""The widget that shows a scan, with its overview map and loupe."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPixmap, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from seismo_core.basics import Array, InputError, Point
from seismo_core.scan import Scan
from seismo_core.study.document.parts import Sheet
from smoketrace.window.canvas.camera import Camera, box_corners
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.canvas.picture import paint_scan
from smoketrace.window.widgets import colours

_MAP_SIZE = QSizeF(220, 110)
_LOUPE_SIDE, _LOUPE_GAP = 170, 16
_MAX_ZOOM = 32.0


class ScanView(QWidget):
    """Displays a scan. `Pointer` turns the mouse and keys into pans, zooms and the current tool's actions."""

    def __init__(self) -> None:
        super().__init__(mouseTracking=True, focusPolicy=Qt.FocusPolicy.StrongFocus, minimumHeight=140)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.scan: Scan | None = None
        self.sheet: Sheet | None = None
        self.placeholder = ""
        self.overlays: list[Callable[[Pen], None]] = []
        self.loupe = False
        self.bare = False
        """Whether the overlays are hidden."""
        self.cursor_px: Point | None = None
        self._camera: Camera | None = None
        self._pictures: dict[str, tuple[object, QPixmap]] = {}
        self._filling = QTimer(self, interval=100)
        self._filling.timeout.connect(self.update)

    def display(self, scan: Scan | None, sheet: Sheet | None) -> None:
        def extent(sheet: Sheet | None) -> object:
            return sheet and (sheet.fingerprint, sheet.page, sheet.display.crop_px)

        if extent(sheet) != extent(self.sheet):
            self._camera = None
        self.scan = scan if sheet else None
        self.sheet = sheet
        if scan and not scan.loaded:
            self._filling.start()
        else:
            self._filling.stop()
        self.update()

    @property
    def area(self) -> QRectF:
        return QRectF(self.rect())

    @property
    def camera(self) -> Camera:
        """Until the user pans or zooms, it keeps the whole sheet in view."""
        return self._camera or self._whole(self.area.adjusted(6, 6, -6, -6))

    def _outline(self) -> Array:
        assert self.scan and self.sheet
        if crop := self.sheet.display.crop_px:
            return box_corners(*crop, self.sheet.frame)
        width, height = self.scan.info.width, self.scan.info.height
        return np.array([(0, 0), (width, 0), (width, height), (0, height)]) - 0.5

    def _whole(self, area: QRectF) -> Camera:
        return Camera.showing(self._outline(), self.sheet.frame, area) if self.scan and self.sheet else Camera()

    def look_at(self, camera: Camera | None) -> None:
        """None shows the whole sheet."""
        if camera and self.scan:
            outline = self._outline()
            x, y = np.clip(camera.centre_px, outline.min(axis=0), outline.max(axis=0)).tolist()
            camera = replace(camera, centre_px=(x, y))
        self._camera = camera
        self.update()

    def zoom_by(self, factor: float, about_px: Point | None = None) -> None:
        camera = self.camera
        zoom = min(max(camera.zoom * factor, self._whole(self.area).zoom / 2), _MAX_ZOOM)
        self.look_at(camera.zoomed(zoom, about_px or camera.centre_px))

    def pan_by(self, offset: QPointF) -> None:
        if self.sheet:
            self.look_at(self.camera.moved(self.sheet.frame, self.area, offset))

    def to_px(self, position: QPointF) -> Point:
        assert self.sheet
        return self.camera.to_px(self.sheet.frame, self.area, position)

    def to_screen(self, point_px: Point) -> QPointF:
        assert self.sheet
        return self.camera.to_screen(self.sheet.frame, self.area).map(QPointF(*point_px))

    def map_area(self) -> QRectF:
        """Where the overview map is; empty while the whole sheet is in view."""
        if self.scan is None or self.sheet is None or self.camera.zoom < 1.15 * self._whole(self.area).zoom:
            return QRectF()
        size = QSizeF(*np.ptp(self.sheet.frame.to_mm(self._outline()), axis=0).tolist())
        size = size.scaled(_MAP_SIZE.boundedTo(self.area.size() / 3), Qt.AspectRatioMode.KeepAspectRatio)
        size = QSizeF(size.toSize()).expandedTo(QSizeF(8, 8))
        return QRectF(QPointF(self.width() - size.width() - 8, self.height() - size.height() - 8), size)

    def loupe_area(self, cursor_px: Point) -> QRectF:
        """Above the cursor and to its left, so that the ink ahead stays in view. Near an edge it changes sides."""
        room = _LOUPE_SIDE + _LOUPE_GAP
        cursor = self.to_screen(cursor_px).toPoint()
        left, top = (at - room if at >= room else at + _LOUPE_GAP for at in (cursor.x(), cursor.y()))
        return QRectF(left, top, _LOUPE_SIDE, _LOUPE_SIDE)

    def jump_on_map(self, position: QPointF) -> None:
        assert self.sheet
        area = self.map_area()
        self.look_at(replace(self.camera, centre_px=self._whole(area).to_px(self.sheet.frame, area, position)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            try:
                if self.scan and self.sheet:
                    self._paint_all(painter)
                    return
                text = self.placeholder
            except InputError as error:  # the file was removed while it was open
                text = str(error)
            painter.fillRect(self.rect(), self.palette().base())
            painter.setPen(self.palette().placeholderText().color())
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.rect().adjusted(30, 0, -30, 0), flags, text)

    def _paint_all(self, painter: QPainter) -> None:
        assert self.sheet
        self._paint_inset(painter, "main", self.camera, self.area, overlays=True)
        if not (area := self.map_area()).isEmpty():
            to_map = self._paint_inset(painter, "map", self._whole(area), area, overlays=False)
            to_px = self.camera.to_screen(self.sheet.frame, self.area).inverted()[0]
            painter.setPen(QPen(QColor(colours.ORANGE), 2))
            painter.drawRect((to_px * to_map).mapRect(self.area).intersected(area))
        if self.loupe and self.cursor_px:
            area = self.loupe_area(self.cursor_px)
            self._paint_inset(painter, "loupe", Camera(self.cursor_px, max(2.0, 3 * self.camera.zoom)), area, True)
            painter.setPen(QColor(colours.YELLOW))
            for arm in (QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)):
                painter.drawLine(area.center() + arm * 4, area.center() + arm * 14)

    def _paint_inset(self, painter: QPainter, name: str, camera: Camera, area: QRectF, overlays: bool) -> QTransform:
        assert self.sheet
        to_screen = camera.to_screen(self.sheet.frame, area)
        painter.drawPixmap(area.topLeft(), self._picture(name, camera, area.size()))
        painter.save()
        painter.setClipRect(area)
        for overlay in self.overlays if overlays and not self.bare else ():
            overlay(Pen(painter, to_screen, area))
        painter.restore()
        if name != "main":
            painter.setPen(QColor(colours.GREY))
            painter.drawRect(area)
        return to_screen

    def _picture(self, name: str, camera: Camera, size: QSizeF) -> QPixmap:
        """The scan alone, kept until something moves: the mouse repaints the overlays far more often."""
        scan = self.scan
        sheet = self.sheet
        ratio = self.devicePixelRatioF()
        assert scan and sheet
        ground = self.palette().window().color().darker(115)
        inputs = (scan, scan.ready_size(1 % scan.level_count), scan.loaded, sheet, camera, size, ratio, ground)
        if name not in self._pictures or self._pictures[name][0] != inputs:
            area = QRectF(QPointF(), size)
            picture = QPixmap((size * ratio).toSize())
            picture.setDevicePixelRatio(ratio)
            picture.fill(ground)
            to_screen = camera.to_screen(sheet.frame, area)
            with QPainter(picture) as painter, suppress(InputError):  # `Scans` reports a file that has changed
                if sheet.display.crop_px:
                    clip = QPainterPath()
                    clip.addPolygon(to_screen.map(QPolygonF([QPointF(*corner) for corner in self._outline()])))
                    painter.setClipRect(clip.boundingRect())
                paint_scan(painter, scan, sheet.display, to_screen, area)
            self._pictures[name] = inputs, picture
        return self._pictures[name][1]
