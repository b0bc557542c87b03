"""Picking an arrival."""

from typing import Literal

from seismo_core.basics import Point
from seismo_core.study.document.parts import Pick
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tools.tool import Tool


class PickTool(Tool):
    def __init__(self, workspace: Workspace, view: ScanView, phase: Literal["P", "S"]) -> None:
        super().__init__(workspace, view)
        self.phase = phase
        self.name = f"Pick {phase}"
        self.key = "1" if phase == "P" else "2"
        self.hint = f"Click the {phase} arrival, on the scan or on the waveform. Delete removes it."

    def click(self, point: Point, control: bool) -> None:
        self.put(Pick(line=self.document.line_index, point_px=point))

    def put(self, pick: Pick) -> None:
        if record := self.document.record:
            self.document.put_record(record.with_pick(self.phase, pick), self.name)

    def remove_without_handle(self) -> None:
        if record := self.document.record:
            picks = {phase: pick for phase, pick in record.picks.items() if phase != self.phase}
            self.document.edit_record(f"Delete the {self.phase} pick", picks=picks)
