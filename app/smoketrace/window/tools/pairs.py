"""Points that show the same place on two scans."""

from collections.abc import Callable

from seismo_core.basics import Point
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tools.tool import Tool


class NumberedPoints(Tool):
    """The points on one of the two scans. Those with the same number on both are a pair."""

    def __init__(self, workspace: Workspace, view: ScanView, changed: Callable[[], object]) -> None:
        super().__init__(workspace, view)
        self.points: list[Point] = []
        self._changed = changed

    def handles(self) -> list[Point]:
        return self.points

    def click(self, point: Point, control: bool) -> None:
        self.points.append(point)
        self._changed()

    def move(self, index: int, point: Point) -> None:
        self.points[index] = point
        self._changed()

    def remove(self, index: int) -> None:
        del self.points[index]
        self._changed()

    def paint(self, pen: Pen) -> None:
        super().paint(pen)
        pen.dots(self.points, self.colour, "ring", 6)
        for number, point in enumerate(self.points, 1):
            pen.label(point, str(number), self.colour)
