"""Tools that keep a list of points on the selected line: time marks and baseline slips."""

import math
from datetime import timedelta
from functools import partial

from PySide6.QtWidgets import QMenu

from seismo_core.basics import Point
from seismo_core.tracing.piece import nearest_on
from smoketrace.window.tools.tool import GRAB_PX, Tool
from smoketrace.window.widgets import colours


class _PointList(Tool):
    field = ""
    noun = ""

    def handles(self) -> list[Point]:
        return list(getattr(self.document.line, self.field))

    def aim(self, point: Point) -> Point:
        return point

    def _store(self, verb: str, index: int, new: list[Point]) -> None:
        points = self.handles()
        points[index : index + 1] = new
        self.document.edit_line(f"{verb} a {self.noun}", **{self.field: tuple(points)})

    def click(self, point: Point, control: bool) -> None:
        self._store("Add", len(self.handles()), [self.aim(point)])

    def move(self, index: int, point: Point) -> None:
        self._store("Move", index, [self.aim(point)])

    def remove(self, index: int) -> None:
        self._store("Delete", index, [])


class Marks(_PointList):
    name = "Time marks"
    key = "M"
    colour = colours.GREEN
    hint = "Click where each time mark begins. Marks that you skip are inferred. Right-click one to give its time."
    field, noun = "marks_px", "time mark"

    def click(self, point: Point, control: bool) -> None:
        """A click that is plainly on another of the record's lines belongs to that line."""
        record = self.document.record
        for index in range(len(record.lines) if record else 0):
            if self._on_curve(point, self.document.line_index) is None and self._on_curve(point, index):
                self.document.select(self.document.key, index)
        super().click(point, control)

    def move(self, index: int, point: Point) -> None:
        record = self.document.record
        old = self.handles()[index]
        new = self.aim(point)
        if record and record.timing.timed_mark_px == old:
            marks = (*self.handles()[:index], new, *self.handles()[index + 1 :])
            moved = record.with_line(self.document.line_index, marks_px=marks)
            self.document.put_record(moved.changed(timing=record.timing.changed(timed_mark_px=new)), "Move a time mark")
        else:
            super().move(index, point)

    def extend_menu(self, menu: QMenu, point: Point) -> None:
        lines = enumerate(self.document.record.lines if self.document.record else ())
        marks = [(math.dist(mark, point), index, mark) for index, line in lines for mark in line.marks_px]
        if marks and min(marks)[0] * self.view.camera.zoom <= 2 * GRAB_PX:
            menu.addAction("Give the time of this mark", partial(self._time, *min(marks)[1:]))
            menu.addSeparator()

    def _time(self, line: int, mark: Point) -> None:
        """Make a mark the timed one.

        The field shows its present time, so the timing changes only when a time is typed.
        """
        record = self.document.record
        outcome = self.workspace.waveforms.current(self.document.key)
        assert record
        timing = record.timing
        time = None
        if outcome and outcome.correction and timing.first_mark:
            later_s = (outcome.correction.time_at(line, mark) - outcome.correction.timed_mark).total_seconds()
            time = timing.first_mark + timedelta(
                seconds=round(later_s / timing.mark_interval_s) * timing.mark_interval_s
            )
        self.document.edit_record("Time another mark", timing=timing.changed(timed_mark_px=mark, first_mark=time))

    def _on_curve(self, point: Point, index: int) -> Point | None:
        record = self.document.record
        if record is None or not record.lines[index].piece.stretches:
            return None
        distance, (x, y) = nearest_on(record.lines[index].piece.curve().points_px, point)
        return (round(float(x), 2), round(float(y), 2)) if distance * self.view.camera.zoom <= GRAB_PX / 2 else None

    def aim(self, point: Point) -> Point:
        stylus = self.document.record and self.document.record.timing.mark_style == "stylus"
        return point if stylus else self._on_curve(point, self.document.line_index) or point


class Slips(_PointList):
    name = "Baseline slip"
    key = "S"
    colour = colours.PURPLE
    hint = "Click where the baseline slips, at the height of the new rest level."
    field, noun = "slips_px", "baseline slip"
