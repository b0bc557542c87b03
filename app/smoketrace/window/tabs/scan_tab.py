"""A tab that shows the selected scan under a row of tools."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QComboBox, QMenu, QToolButton

from seismo_core.basics import InputError
from seismo_core.scan.source import fingerprint
from seismo_core.study.document.sheets import relocated
from seismo_core.times import format_utc
from smoketrace.window.canvas.overlays import RecordOverlay
from smoketrace.window.canvas.pointer import Pointer
from smoketrace.window.canvas.view import ScanView
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.tabs.tab import Tab
from smoketrace.window.tools.tool import Tool
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.message_strip import MessageStrip

SCAN_FILTER = (
    "Scans (*.tif *.tiff *.png *.jpg *.jpeg *.TIF *.TIFF *.PNG *.JPG *.JPEG *.jp2 *.bmp *.pdf *.xcf *.xcf.gz *.xcf.bz2)"
)
Question = tuple[str, Mapping[str, Callable[[], object]]]


class ScanTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.view = ScanView()
        self.notice = MessageStrip()
        self.overlay = RecordOverlay(workspace)
        self.pointer = Pointer(self.view, Tool(workspace, self.view))
        self.view.overlays = [self.overlay.paint_curves, self.pointer.paint]
        self.pointer.moved.connect(self._show_cursor)
        workspace.tracing.changed.connect(self.view.update)
        for signal in (workspace.scans.changed, workspace.waveforms.changed):
            signal.connect(self.refresh_if_shown)
        self._tools = QActionGroup(self)
        self.lines = QComboBox()
        self.lines.setToolTip("The drum line that is being worked on")
        self.lines.activated.connect(lambda index: self.document.select(self.document.key, index))

    def add_tool(self, tool: Tool) -> None:
        def use() -> None:
            self.pointer.use(tool)
            self.view.setFocus()
            self.refresh_if_shown()

        first = not self._tools.actions()
        self._tools.addAction(self.add_action(tool.name, tool.key, tool.hint, use, checked=first))
        if first:
            self.pointer.use(tool)
            self.document.replaced.connect(self.actions_by_name[tool.name].trigger)

    def add_tool_menu(self, title: str, tools: list[Tool]) -> None:
        """Tools that share one button, which shows the one in use."""
        button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setCheckable(True)
        menu = QMenu(button, toolTipsVisible=True)
        for tool in tools:
            self.add_tool(tool)
            action = self.actions_by_name[tool.name]
            self.toolbar.removeAction(action)
            self.addAction(action)  # so that its key works while the menu is closed
            menu.addAction(action)

        def show_use() -> None:
            used = [action.text() for action in menu.actions() if action.isChecked()]
            button.setText(f"{(used or [title])[0]}  ")  # the spaces leave room for the menu's arrow
            button.setChecked(bool(used))

        show_use()
        self._tools.triggered.connect(show_use)
        button.setMenu(menu)
        self.toolbar.addWidget(button)

    def finish_toolbar(self) -> None:
        """Add what every scan tab has, at the right."""
        self.add_spacer()
        self._lines_action = self.toolbar.addWidget(self.lines)

        def toggle_loupe() -> None:
            self.view.loupe = not self.view.loupe
            self.view.update()

        self.add_action("Loupe", "L", "Magnify around the cursor.", toggle_loupe, checked=False)
        self.add_action(
            "Fit", "F", "Show the whole sheet. Scroll to zoom, drag to pan.", lambda: self.view.look_at(None)
        )

    def hint(self) -> str:
        return self.pointer.tool.hint if self.view.scan else ""

    def question(self) -> Question:
        """What must be settled before the work can go on, with the buttons that settle it."""
        scans = self.workspace.scans
        record = self.document.record
        if scans.problem:
            actions = {"Find the scan…": self._find_file, "Try again": scans.reload}
            if scans.differs:
                actions["Use the changed scan"] = self._accept_changed_scan
            return f"{scans.problem} Your tracing is safe.", actions
        outcome = self.workspace.waveforms.current(self.document.key)
        if record and record.digital and outcome and not record.digital.path.is_file():
            return outcome.problem, {"Find the file…": self._find_file, "Try again": self.workspace.waveforms.retry}
        return "", {}

    def refresh(self) -> None:
        record = self.document.record
        sheet = self.document.sheet
        scans = self.workspace.scans
        if record and record.digital:
            self.view.placeholder = (
                f"This record was read from {record.digital.path.name}, so there is nothing to trace."
            )
        elif sheet is None:
            self.view.placeholder = (
                "Drop a scanned seismogram here, or choose File > Open.\n\nHelp > Demo opens an example."
            )
        else:
            self.view.placeholder = "The scan cannot be shown." if scans.problem else f"Opening {sheet.path.name}…"
        self.view.display(scans.scan, sheet)
        text, actions = self.question()
        self.notice.say(text, "warning", actions)
        for action in self.actions_by_name.values():
            action.setEnabled(sheet is not None)
        self.panel.setEnabled(sheet is not None)
        self.lines.clear()
        self.lines.addItems([f"Line {number + 1}" for number in range(len(record.lines) if record else 0)])
        self.lines.setCurrentIndex(self.document.line_index)
        self._lines_action.setVisible(self.lines.count() > 1)

    def _accept_changed_scan(self) -> None:
        if sheet := self.document.sheet:
            self.document.edit_sheet("Use the changed scan", fingerprint=fingerprint(sheet.path))
            self.workspace.told.emit("Check that your curves still lie on the ink, and that the resolution is right.")

    def _find_file(self) -> None:
        file = self.document.sheet or (self.document.record.digital if self.document.record else None)

        def found(paths: list[Path]) -> None:
            assert file
            try:
                self.document.commit(relocated(self.document.study, file, paths[0]), "Find a moved file")
            except InputError as error:
                self.workspace.jobs.failed.emit(str(error))
            else:
                self.workspace.scans.reload()

        dialogs.choose_files(self, "Find the file", [SCAN_FILTER] if self.document.sheet else [], found)

    def _show_cursor(self) -> None:
        point = self.view.cursor_px
        sheet = self.document.sheet
        parts = []
        if point and sheet:
            parts.append(f"{point[0]:.1f}, {point[1]:.1f} px")
            if sheet.dpi_source != "unknown":
                parts.append("{:.2f}, {:.2f} mm".format(*sheet.frame.to_mm(point)))
            outcome = self.workspace.waveforms.current(self.document.key)
            if outcome and outcome.correction and self.document.line.piece.stretches:
                with suppress(InputError):  # beyond the pen's reach
                    parts.append(f"{format_utc(outcome.correction.time_at(self.document.line_index, point))[:-2]} UTC")
        self.workspace.cursor.emit("   ".join(parts))
