"""Giving the rest line by two points."""

from seismo_core.basics import Point
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.tools.tool import Gathering
from smoketrace.window.widgets import colours


class RestLine(Gathering):
    name = "Rest line"
    key = "R"
    colour = colours.PURPLE
    hint = "Click two points far apart where the pen is at rest. Delete returns to the fitted line."

    def handles(self) -> list[Point]:
        return list(self.document.line.rest_line_px or ())

    def gathered(self, points: list[Point]) -> None:
        self.document.edit_line("Set the rest line", rest_line_px=tuple(points))

    def move(self, index: int, point: Point) -> None:
        points = self.handles()
        points[index] = point
        self.gathered(points)

    def remove(self, index: int) -> None:
        self.document.edit_line("Fit the rest line", rest_line_px=None)

    def paint(self, pen: Pen) -> None:
        super().paint(pen)
        pen.line(self.so_far, self.colour)
        pen.dots(self.handles(), self.colour)
