"""The context menu's entries that cut, join and reverse whole curves."""

from collections.abc import Callable

from PySide6.QtWidgets import QMenu

from seismo_core.basics import InputError, Point
from seismo_core.study.document.parts import Record
from seismo_core.study.records.line_edits import cut_in_two, joined_lines, lines_near, moved_start
from seismo_core.tracing.editing.by_hand import backwards, split_at
from smoketrace.window.state.workspace import Workspace


def add_curve_menu(menu: QMenu, workspace: Workspace, point: Point, reach_px: float) -> None:
    """Add the menu entries for the curves that pass within reach of a point."""
    document = workspace.document
    record, sheet, line = document.record, document.sheet, document.line_index
    if record is None or sheet is None:
        return
    piece = document.line.piece

    def offer(label: str, edit: Callable[[], Record], selected: int = line, told: str = "") -> None:
        def run() -> None:
            try:
                document.put_record(edited := edit(), label)
            except InputError as error:
                workspace.jobs.failed.emit(str(error))
                return
            document.select(document.key, selected)
            if said := moved_start(record, edited, sheet.frame) or told:
                workspace.told.emit(said)

        menu.addAction(label, run)

    near = lines_near(record, point, reach_px)
    if line in near:
        menu.addSection("This curve")
        offer("Delete the curve before here", lambda: record.with_line(line, piece=split_at(piece, point)[1]))
        offer("Delete the curve after here", lambda: record.with_line(line, piece=split_at(piece, point)[0]))
        offer(
            "Cut it into two lines here",
            lambda: cut_in_two(record, line, point, sheet.frame),
            told=f"The part after the cut is now line {line + 2}, which counts as the next turn of the drum. If it is "
            "not, join it to its own line or remove it.",
        )
        offer("Reverse its direction", lambda: record.with_line(line, piece=backwards(piece)))
    if (other := next((index for index in near if index != line), None)) is not None:
        menu.addSection(f"Line {other + 1}")
        menu.addAction(f"Work on line {other + 1}", lambda: document.select(document.key, other))
        if piece.stretches:
            offer(
                f"Join it to line {line + 1}",
                lambda: joined_lines(record, line, other, sheet.frame),
                line - (other < line),
            )
