"""Measuring a distance on the sheet."""

import math
from collections.abc import Callable

from seismo_core.basics import Point
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.tools.tool import Gathering


class Ruler(Gathering):
    name, key = "Ruler", "R"
    hint = "Click two points to measure between them."
    measured: tuple[Point, Point] | None = None
    on_measured: Callable[[Point, Point], None] | None = None

    def gathered(self, points: list[Point]) -> None:
        self.measured = points[0], points[1]
        if self.on_measured:
            self.on_measured(*self.measured)

    def cancel(self) -> None:
        super().cancel()
        self.measured = None

    def reading(self, start: Point, end: Point) -> str:
        sheet = self.document.sheet
        pixels = f"{math.dist(start, end):.1f} px"
        if sheet is None or sheet.dpi_source == "unknown":
            return pixels
        (x1, y1), (x2, y2) = sheet.frame.to_mm([start, end])
        return f"{math.hypot(x2 - x1, y2 - y1):.2f} mm, {pixels}, {math.degrees(math.atan2(y1 - y2, x2 - x1)):.2f}°"

    def paint(self, pen: Pen) -> None:
        ends = self.so_far or self.measured or ()
        pen.dots(ends, self.colour, radius=3)
        if len(ends) == 2:
            (x1, y1), (x2, y2) = start, end = ends
            pen.line(ends, self.colour)
            pen.label(((x1 + x2) / 2, (y1 + y2) / 2), self.reading(start, end))
