"""The arm's length from three points on one arc."""

from collections.abc import Callable

from seismo_core.basics import Point
from smoketrace.window.tools.tool import Gathering


class Circle(Gathering):
    name, key, needed = "3-point arc", "C", 3
    hint = "Click the top, middle and bottom of one tall, fast stroke."
    on_gathered: Callable[[list[Point]], None]

    def gathered(self, points: list[Point]) -> None:
        self.on_gathered(points)
