"""The Pen arc section: the geometry's fields, and the ways of estimating the arm and the skew."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from seismo_core.basics import InputError, Point
from seismo_core.correction import (
    ArmEstimate,
    DrumLine,
    Geometry,
    SkewEstimate,
    circle_through,
    estimate_arm,
    estimate_skew,
)
from seismo_core.notices import Notice
from seismo_core.scan import Frame
from seismo_core.study.document.parts import Record
from seismo_core.study.records.pen_geometry import with_arm, with_skew
from seismo_core.study.records.processing import drum_lines
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.selection import record_form
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import button, column, row

_Estimate = TypeVar("_Estimate", bound=ArmEstimate | SkewEstimate)


class ArcSettings(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        document = workspace.document
        sliders = {"arm_length_mm": (50.0, 1000.0), "skew_deg": (-10.0, 10.0)}
        self.form = record_form(document, "geometry", Geometry, sliders=sliders)
        self.estimate = button(
            "Estimate", "Find the arm's length, shift and side from the steep strokes.", self.find_arm
        )
        self.shift = button(
            "Shift only",
            "Estimate the shift, and keep the arm length and the skew.",
            lambda: self.find_arm(keep_length=True),
        )
        self.skew = button("Skew only", "Estimate the skew, and keep the arm's length and shift.", self.find_skew)
        self.result = MessageStrip()
        self._said_of: object = None
        column(row(self.estimate, self.shift, self.skew), self.result, self.form, into=self)

    def _inputs(self) -> object:
        document = self._workspace.document
        pieces = document.record and [line.piece for line in document.record.lines]
        return (
            document.key,
            pieces,
            document.record and document.record.geometry,
            document.sheet and document.sheet.frame,
        )

    def refresh(self) -> None:
        record = self._workspace.document.record
        geometry = record.geometry if record else Geometry()
        shown = {"arm_length_mm", "skew_deg", "slope_is"}
        if geometry.arm_length_mm is not None:
            shown |= {"model", "pivot"}
            if geometry.model == "cadek":
                shown |= {"arm_shift_mm", "drum_radius_mm"} | (
                    {"axis_distance_mm"} if geometry.drum_radius_mm else set()
                )
        self.form.display(geometry if record else None, shown)
        self.estimate.setEnabled(bool(record and record.traced))
        self.skew.setEnabled(bool(record and record.traced))
        self.shift.setEnabled(bool(record and record.traced and geometry.arm_length_mm))
        if self._inputs() != self._said_of:
            self.result.clear()

    def find_arm(self, keep_length: bool = False) -> None:
        self._run(partial(estimate_arm, keep_length=keep_length), partial(with_arm, length=not keep_length))

    def find_skew(self) -> None:
        self._run(estimate_skew, with_skew)

    def fit_circle(self, points: list[Point]) -> None:
        index = self._workspace.document.line_index

        def find(lines: list[DrumLine], frame: Frame, geometry: Geometry) -> ArmEstimate:
            if index >= len(lines):
                raise InputError("Trace this line first: the shift is measured from its rest line.")
            return circle_through(points, lines[index], frame, geometry)

        self._run(find, with_arm)

    def _run(
        self,
        find: Callable[[list[DrumLine], Frame, Geometry], _Estimate],
        apply: Callable[[Record, _Estimate], tuple[Record, list[Notice]]],
    ) -> None:
        document = self._workspace.document
        record = document.record
        sheet = document.sheet
        inputs = self._inputs()
        if record is None or sheet is None:
            return

        def done(estimate: _Estimate) -> None:
            if self._inputs() == inputs and document.record:
                changed, notices = apply(document.record, estimate)
                document.put_record(changed, "Estimate the arm")
                self._said_of = self._inputs()
                self.result.tell([f"Estimated {estimate.describe()}. Errors are one standard deviation.", *notices])

        def failed(message: str) -> None:
            self._said_of = self._inputs()
            self.result.say(message, "warning")

        def work(_: object) -> _Estimate:
            return find(drum_lines(record), sheet.known_frame(), record.geometry)

        self._workspace.jobs.submit("estimate", "Estimating the arm", work, done, failed)
