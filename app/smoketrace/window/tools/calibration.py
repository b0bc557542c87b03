"""Tracing a free oscillation or a step pulse."""

from seismo_core.basics import Point
from seismo_core.study.calibration.run import traced_calibration
from seismo_core.study.calibration.settings import CalibrationTrace
from smoketrace.window.canvas.pen import Pen
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tools.tool import Tool
from smoketrace.window.widgets import colours


class CalibrationTool(Tool):
    name = "Calibration"
    key = "K"
    colour = colours.SKY
    hint = (
        "Click the trace before the calibration, on its tip, and where it is level again. Add clicks where it strays."
    )

    def __init__(self, workspace: Workspace, view: ScanView) -> None:
        super().__init__(workspace, view)
        self._waiting: tuple[str | None, list[Point]] | None = None

    def handles(self) -> list[Point]:
        if self._waiting and self._waiting[0] == self.document.key and self.workspace.jobs.busy("calibration trace"):
            return self._waiting[1]
        return list(self.document.record.calibration.piece.clicks) if self.document.record else []

    def click(self, point: Point, control: bool) -> None:
        self._trace([*self.handles(), point])

    def move(self, index: int, point: Point) -> None:
        self._trace([point if place == index else click for place, click in enumerate(self.handles())])

    def remove(self, index: int) -> None:
        self._trace([click for place, click in enumerate(self.handles()) if place != index])

    def _trace(self, clicks: list[Point]) -> None:
        jobs = self.workspace.jobs
        key = self.document.key
        record = self.document.record
        if not self.workspace.tracing.ready() or key is None or record is None:
            return
        tracer = self.workspace.tracing.tracer
        self._waiting = (key, clicks)
        assert tracer

        def done(trace: CalibrationTrace) -> None:
            if (now := self.document.study.records.get(key)) and now.sheet == record.sheet:
                updated = trace.changed(step=now.calibration.step, replaced=now.calibration.replaced)
                self.document.commit(
                    self.document.study.put("records", key, now.changed(calibration=updated)), "Trace the calibration"
                )

        jobs.drop("calibration trace")
        jobs.submit(
            "calibration trace",
            "Following the ink",
            lambda progress: traced_calibration(record, tracer, clicks, progress),
            done,
        )

    def paint(self, pen: Pen) -> None:
        super().paint(pen)
        pen.dots(self.handles(), self.colour)
