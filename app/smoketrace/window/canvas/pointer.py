"""The mouse and the keys on a scan: pans and zooms, and everything else to the current tool."""

import math
from typing import Literal

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QMenu

from seismo_core.basics import Point
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.tools.tool import GRAB_PX, Brush, Tool

_DRAG_PX = 4
_NUDGE_PX, _LONG_NUDGE = (0.1, 1.0), 10
"""An arrow key moves a point by one screen pixel, within these limits in scan pixels. Shift multiplies that."""
_PANS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class Pointer(QObject):
    moved = Signal()

    def __init__(self, view: ScanView, tool: Tool) -> None:
        super().__init__(view)
        self._view, self.tool = view, tool
        self._mode: Literal["", "press", "pan", "map", "handle", "brush"] = ""
        self._last = QPointF()
        self._handle: int | None = None
        view.installEventFilter(self)
        view.setCursor(Qt.CursorShape.CrossCursor)

    def use(self, tool: Tool) -> None:
        self.tool.cancel()
        self.tool = tool
        self._handle = None
        self._mode = ""
        self._view.update()

    def paint(self, pen: Pen) -> None:
        self.tool.paint(pen)
        if self._handle is not None and self._mode != "handle":
            pen.dots(self.tool.handles()[self._handle : self._handle + 1], "white", "ring", 7)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        view = self._view
        kind = event.type()
        if kind == QEvent.Type.FocusOut:
            view.bare = False
            view.update()
            return False
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space and kind != QEvent.Type.ShortcutOverride:
            view.bare = view.bare if event.isAutoRepeat() else kind == QEvent.Type.KeyPress
        elif kind == QEvent.Type.Leave:
            view.cursor_px = None
            self.tool.hover(None, False)
            self.moved.emit()
        elif (
            not isinstance(event, QMouseEvent | QWheelEvent | QKeyEvent | QContextMenuEvent | QNativeGestureEvent)
            or view.scan is None
        ):
            return False
        elif isinstance(event, QMouseEvent):
            {QEvent.Type.MouseMove: self._move, QEvent.Type.MouseButtonRelease: self._release}.get(kind, self._press)(
                event
            )
        elif isinstance(event, QWheelEvent):
            if event.phase() != Qt.ScrollPhase.NoScrollPhase and not event.modifiers():  # two fingers on a trackpad
                view.pan_by(QPointF(event.pixelDelta()))
            else:
                view.zoom_by(1.25 ** (event.angleDelta().y() / 120), view.to_px(event.position()))
        elif isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                view.zoom_by(1 + event.value(), view.to_px(event.position()))
        elif isinstance(event, QContextMenuEvent):
            self._menu(event)
        elif kind != QEvent.Type.KeyPress or not self._key(event):
            return False
        view.update()
        return True

    def _on_sheet(self, position: QPointF) -> Point:
        assert self._view.scan
        x, y = self._view.to_px(position)
        info = self._view.scan.info
        return round(min(max(x, 0), info.width - 1), 2), round(min(max(y, 0), info.height - 1), 2)

    def _handle_at(self, point: Point) -> int | None:
        distances = [math.dist(point, handle) for handle in self.tool.handles()]
        near = distances and min(distances) * self._view.camera.zoom <= GRAB_PX
        return distances.index(min(distances)) if near else None

    def _press(self, event: QMouseEvent) -> None:
        self._view.setFocus()
        self._last = event.position()
        if event.button() == Qt.MouseButton.MiddleButton:
            self._mode = "pan"
        elif event.button() == Qt.MouseButton.LeftButton and self._view.map_area().contains(event.position()):
            self._mode = "map"
            self._view.jump_on_map(event.position())
        elif event.button() == Qt.MouseButton.LeftButton and isinstance(self.tool, Brush):
            self._mode = "brush"
            self.tool.points = [self._on_sheet(event.position())]
        elif event.button() == Qt.MouseButton.LeftButton and event.type() == QEvent.Type.MouseButtonPress:
            self._mode, self._handle = "press", self._handle_at(self._view.to_px(event.position()))

    def _move(self, event: QMouseEvent) -> None:
        view = self._view
        position = event.position()
        if self._mode == "press" and (position - self._last).manhattanLength() > _DRAG_PX:
            self._mode = "pan" if self._handle is None else "handle"
        if self._mode == "pan":
            view.pan_by(position - self._last)
            self._last = position
        elif self._mode == "map":
            view.jump_on_map(position)
        elif self._mode == "handle" and self._handle is not None:
            self.tool.drag(self._handle, self._on_sheet(position))
        elif self._mode == "brush" and isinstance(self.tool, Brush):
            self.tool.points.append(self._on_sheet(position))
        elif not self._mode:
            self._handle = self._handle_at(view.to_px(position))
            free = self._handle is None and not view.map_area().contains(position)
            self.tool.hover(self._on_sheet(position) if free else None, _control(event))
            view.setCursor(Qt.CursorShape.CrossCursor if free else Qt.CursorShape.OpenHandCursor)
        view.cursor_px = view.to_px(position)
        self.moved.emit()

    def _release(self, event: QMouseEvent) -> None:
        mode = self._mode
        self._mode = ""
        point = self._on_sheet(event.position())
        if mode == "handle" and self._handle is not None and self._handle < len(self.tool.handles()):
            self.tool.drop(self._handle, point)
        elif mode == "brush" and isinstance(self.tool, Brush):
            self.tool.lift()
        elif mode == "press" and self._handle is None:
            off_sheet = math.dist(point, self._view.to_px(event.position())) * self._view.camera.zoom
            if off_sheet <= GRAB_PX:
                self.tool.click(point, _control(event))

    def _menu(self, event: QContextMenuEvent) -> None:
        point = self._view.to_px(QPointF(event.pos()))
        menu = QMenu(self._view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if (handle := self._handle_at(point)) is not None:
            menu.addAction("Delete this point", lambda: self.tool.remove(handle))
        self.tool.extend_menu(menu, point)
        menu.addAction("Show the whole sheet", lambda: self._view.look_at(None))
        menu.popup(event.globalPos())

    def _key(self, event: QKeyEvent) -> bool:
        key = Qt.Key(event.key())
        view = self._view
        if key in _PANS and self._handle is not None and not self._mode:
            way = np.subtract(view.to_px(QPointF()), view.to_px(QPointF(*_PANS[key])))
            length = np.clip(np.hypot(*way), *_NUDGE_PX)
            length *= _LONG_NUDGE if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            x, y = (way * length / np.hypot(*way)).tolist()
            self.tool.nudge(self._handle, (x, y))
        elif key in _PANS:
            view.pan_by(QPointF(*_PANS[key]) * view.height() / 4)
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            view.zoom_by(1 / 1.5 if key == Qt.Key.Key_Minus else 1.5, view.cursor_px)
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            handle = self._handle
            self._handle = None
            self._mode = ""
            if handle is not None and handle < len(self.tool.handles()):
                self.tool.remove(handle)
            else:
                self.tool.remove_without_handle()
        elif key == Qt.Key.Key_Escape:
            self._mode = ""
            self.tool.cancel()
        else:
            return False
        return True


def _control(event: QMouseEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
