"""Asking which way a sheet runs, tracing all of it, and asking what to do if it is refused."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from seismo_core.notices import as_notice
from seismo_core.study.records.automatic import with_whole_sheet
from seismo_core.study.records.turning import mirrored, quarter_turned
from smoketrace.window.state.jobs import STOPPED
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import dialogs

_TEXT = (
    "Every drum line within the crop is traced and joined into one record. Tell which way time runs from the written "
    "hours, or from where an earthquake's coda goes on. You are warned later if the sheet disagrees."
)


def ask(parent: QWidget, workspace: Workspace) -> None:
    document = workspace.document
    if (sheet := document.sheet) is None or document.record is None or not workspace.tracing.ready():
        return
    along, order = QComboBox(), QComboBox()
    along.addItems(["Left to right", "Right to left"])
    order.addItems(["Downward", "Upward"])

    def start() -> None:
        if along.currentIndex():
            workspace.turn_sheet(mirrored(sheet.frame), "Mirror the sheet")
        _trace(parent, workspace, upward=order.currentIndex() == 1)

    text = _TEXT + ("\n\nThis replaces the record's present curves, marks and picks." if document.record.traced else "")
    dialogs.Prompt(parent, "Trace the whole sheet", text, {"Time runs": along, "Lines follow": order}, start).open()


def _trace(parent: QWidget, workspace: Workspace, upward: bool, ignore_tear: bool = False) -> None:
    if (sheet := workspace.document.sheet) is None:
        return

    def turn(quarters: int) -> None:
        workspace.turn_sheet(quarter_turned(sheet.frame, quarters), "Turn the sheet")
        ask(parent, workspace)

    def failed(message: str) -> None:
        code = as_notice(message).code if workspace.document.sheet == sheet else ""
        if code == "sideways":
            dialogs.ask(
                parent, message, {"Turn it clockwise": partial(turn, 1), "Turn it anticlockwise": partial(turn, -1)}
            )
        elif code == "torn":
            join = partial(workspace.join_asked.emit, [sheet.path, sheet.path])
            anyway = partial(_trace, parent, workspace, upward, ignore_tear=True)
            dialogs.ask(parent, message, {"Join the two sides…": join, "Trace it as it is": anyway})
        elif message != STOPPED:
            workspace.jobs.failed.emit(message)

    workspace.tracing.find(
        "Trace the whole sheet",
        "Tracing the sheet",
        lambda record, tracer, progress: with_whole_sheet(
            record, tracer, upward=upward, crop_px=sheet.display.crop_px, progress=progress, ignore_tear=ignore_tear
        ),
        failed,
    )
