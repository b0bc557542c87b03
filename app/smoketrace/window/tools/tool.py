"""What every mouse tool has."""

import numpy as np
from PySide6.QtWidgets import QMenu

from seismo_core.basics import Array, Point
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import colours

GRAB_PX = 7
"""How near on the screen the mouse must be to take hold of something."""


class Tool:
    """Points are scan pixels. Handles can be dragged and deleted; a drag anywhere else pans."""

    name = ""
    key = ""
    hint = ""
    colour = colours.YELLOW

    def __init__(self, workspace: Workspace, view: ScanView) -> None:
        self.workspace = workspace
        self.document = workspace.document
        self.view = view
        self.dragged: Point | None = None

    def handles(self) -> list[Point]:
        return []

    def click(self, point: Point, control: bool) -> None:
        """`control` is whether Ctrl (Command on macOS) is down."""

    def hover(self, point: Point | None, control: bool) -> None:
        """None when a click would not reach the tool."""

    def drag(self, index: int, point: Point) -> None:
        self.dragged = point

    def drop(self, index: int, point: Point) -> None:
        self.dragged = None
        self.move(index, point)

    def move(self, index: int, point: Point) -> None:
        """A handle was dragged here."""

    def remove(self, index: int) -> None:
        """Delete a handle."""

    def remove_without_handle(self) -> None:
        """Delete was pressed while the mouse pointed at nothing."""
        if self.handles():
            self.workspace.told.emit("Point at what you want to delete, and then press Delete.")

    def nudge(self, index: int, offset: Point) -> None:
        """An arrow key was pressed while the mouse pointed at a handle."""
        for x, y in self.handles()[index : index + 1]:
            self.move(index, (round(x + offset[0], 2), round(y + offset[1], 2)))

    def cancel(self) -> None:
        self.dragged = None

    def extend_menu(self, menu: QMenu, point: Point) -> None:
        """Add to the context menu."""

    def paint(self, pen: Pen) -> None:
        if self.dragged:
            pen.dots([self.dragged], self.colour, "ring", 6)


class Gathering(Tool):
    """A tool that acts once it has a set number of clicks."""

    needed = 2

    def __init__(self, workspace: Workspace, view: ScanView) -> None:
        super().__init__(workspace, view)
        self.points: list[Point] = []

    def gathered(self, points: list[Point]) -> None:
        raise NotImplementedError

    def click(self, point: Point, control: bool) -> None:
        self.points.append(point)
        if len(self.points) == self.needed:
            points = self.points
            self.points = []
            self.gathered(points)

    def cancel(self) -> None:
        super().cancel()
        self.points = []

    @property
    def so_far(self) -> list[Point]:
        """The clicks and the cursor, once there is a click."""
        return [*self.points, self.view.cursor_px] if self.points and self.view.cursor_px else self.points

    def paint(self, pen: Pen) -> None:
        super().paint(pen)
        pen.dots(self.points, self.colour)


class Brush(Tool):
    """A tool that acts on the path of a drag. The middle button still pans."""

    radius = 0
    """The brush's radius, in screen pixels."""

    def __init__(self, workspace: Workspace, view: ScanView) -> None:
        super().__init__(workspace, view)
        self.points: list[Point] = []

    @property
    def radius_px(self) -> float:
        return self.radius / self.view.camera.zoom

    def stroked(self, points: Array) -> None:
        raise NotImplementedError

    def lift(self) -> None:
        points = np.array(self.points)
        self.points = []
        self.stroked(points)

    def cancel(self) -> None:
        self.points = []

    def paint(self, pen: Pen) -> None:
        if not self.radius:
            pen.line(self.points, self.colour)
        elif points := self.points or self.view.cursor_px:
            pen.brush(points, self.radius_px, self.colour)
