"""The Pen arc section: the geometry's fields, and the two ways of estimating the arm."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from seismo_core.basics import InputError, Point
from seismo_core.correction import ArmEstimate, DrumLine, Geometry, circle_through, estimate_arm
from seismo_core.scan import Frame
from seismo_core.study.records.processing import drum_lines
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets.form import Form
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import button, column, row

_Finder = Callable[[list[DrumLine], Frame, Geometry], ArmEstimate]


class ArcSettings(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        document = workspace.document
        sliders = {"arm_length_mm": (50.0, 1000.0), "skew_deg": (-10.0, 10.0)}
        self.form = Form(Geometry, lambda value, *edit: document.edit_record(*edit, geometry=value), sliders=sliders)
        self.estimate = button(
            "Estimate", "Find the arm's length, shift and side from the steep strokes.", self.find_arm
        )
        self.shift = button(
            "Estimate shift only", "Keep the arm length as it is.", lambda: self.find_arm(keep_length=True)
        )
        self.result = MessageStrip()
        self._said_of: object = None
        column(row(self.estimate, self.shift), self.result, self.form, into=self)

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
        self.shift.setEnabled(bool(record and record.traced and geometry.arm_length_mm))
        if self._inputs() != self._said_of:
            self.result.clear()

    def find_arm(self, keep_length: bool = False) -> None:
        self._run(lambda *given: estimate_arm(*given, keep_length=keep_length))

    def fit_circle(self, points: list[Point]) -> None:
        index = self._workspace.document.line_index

        def find(lines: list[DrumLine], frame: Frame, geometry: Geometry) -> ArmEstimate:
            if index >= len(lines):
                raise InputError("Trace this line first: the shift is measured from its rest line.")
            return circle_through(points, lines[index], frame, geometry)

        self._run(find)

    def _run(self, find: _Finder) -> None:
        document = self._workspace.document
        record = document.record
        sheet = document.sheet
        inputs = self._inputs()
        if record is None or sheet is None:
            return

        def done(estimate: ArmEstimate) -> None:
            if self._inputs() == inputs:
                document.edit_record("Estimate the arm", geometry=estimate.applied_to(record.geometry))
                self._said_of = self._inputs()
                self.result.say(f"Estimated {estimate.describe()}. Errors are one standard deviation.")

        def failed(message: str) -> None:
            self._said_of = self._inputs()
            self.result.say(message, "warning")

        def work(_: object) -> ArmEstimate:
            return find(drum_lines(record), sheet.known_frame(), record.geometry)

        self._workspace.jobs.submit("estimate", "Estimating the arm", work, done, failed)
