"""Hiding all but a part of the sheet."""

import numpy as np

from seismo_core.basics import Point
from smoketrace.window.canvas.camera import box_corners
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.tools.tool import Gathering


class Crop(Gathering):
    name, key = "Crop", "C"
    hint = "Click two opposite corners of the part to keep in view. The scan itself is not changed."

    def gathered(self, points: list[Point]) -> None:
        if sheet := self.document.sheet:
            if np.ptp(sheet.frame.to_mm(points), axis=0).min() < 10 * sheet.frame.pixel_mm:
                self.workspace.jobs.failed.emit("That box is too thin to crop to. Click two opposite corners.")
            else:
                self.document.edit_sheet("Crop", display=sheet.display.changed(crop_px=tuple(points)))

    def paint(self, pen: Pen) -> None:
        super().paint(pen)
        if len(self.so_far) == 2 and self.document.sheet:
            corners = box_corners(self.so_far[0], self.so_far[1], self.document.sheet.frame)
            pen.line(corners[[0, 1, 2, 3, 0]], self.colour, dashed=True)
