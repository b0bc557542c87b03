"""Asking which way a sheet runs, and tracing all of it."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QWidget

from seismo_core.study.records.automatic import with_whole_sheet
from seismo_core.study.records.turning import mirrored
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import dialogs

_TEXT = (
    "Every drum line within the crop is traced and joined into one record. Tell which way time runs from the "
    "written hours, or from where an earthquake's coda goes on. You are warned later if the sheet disagrees."
)


def ask(parent: QWidget, workspace: Workspace, failed: Callable[[str], object]) -> None:
    document = workspace.document
    if (sheet := document.sheet) is None or document.record is None or not workspace.tracing.ready():
        return
    along, order = QComboBox(), QComboBox()
    along.addItems(["Left to right", "Right to left"])
    order.addItems(["Downward", "Upward"])

    def start() -> None:
        upward = order.currentIndex() == 1
        if along.currentIndex():
            workspace.turn_sheet(mirrored(sheet.frame), "Mirror the sheet")
        workspace.tracing.find(
            "Trace the whole sheet", "Tracing the sheet",
            lambda record, tracer, progress: with_whole_sheet(
                record, tracer, upward=upward, crop_px=sheet.display.crop_px, progress=progress
            ),
            failed,
        )  # fmt: skip

    text = _TEXT + ("\n\nThis replaces the record's present curves, marks and picks." if document.record.traced else "")
    dialogs.Prompt(parent, "Trace the whole sheet", text, {"Time runs": along, "Lines follow": order}, start).open()
