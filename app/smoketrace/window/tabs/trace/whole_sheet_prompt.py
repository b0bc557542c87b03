"""Asking which way a sheet runs, and tracing all of it."""

from PySide6.QtWidgets import QComboBox, QWidget

from seismo_core.study.records.automatic import with_whole_sheet
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import dialogs

_TEXT = (
    "Every drum line within the crop is traced and joined into one record. The ink does not show which way time "
    "runs: tell that from the written hours, or from where an earthquake's coda goes on."
)


def ask(parent: QWidget, workspace: Workspace) -> None:
    document = workspace.document
    if (sheet := document.sheet) is None or document.record is None or not workspace.tracing.ready():
        return
    along, order = QComboBox(), QComboBox()
    along.addItems(["Left to right", "Right to left"])
    order.addItems(["Downward", "Upward"])

    def start() -> None:
        upward = order.currentIndex() == 1
        if along.currentIndex():
            document.edit_sheet("Mirror the sheet", frame=sheet.frame.changed(mirror=not sheet.frame.mirror))
        workspace.tracing.find(
            "Trace the whole sheet", "Tracing the sheet",
            lambda record, tracer, progress: with_whole_sheet(
                record, tracer, upward=upward, crop_px=sheet.display.crop_px, progress=progress
            ),
        )  # fmt: skip

    text = _TEXT + ("\n\nThis replaces the record's present curves, marks and picks." if document.record.traced else "")
    dialogs.Prompt(parent, "Trace the whole sheet", text, {"Time runs": along, "Lines follow": order}, start).open()
