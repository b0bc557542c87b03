"""A toolbar whose tools have icons, in the theme's colour."""

import qtawesome
from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QActionEvent, QIcon, QPalette, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QToolBar, QToolButton

_ICONS = {
    "3-point arc": "vector-curve",
    "Accept": "check",
    "Accept the origin": "check",
    "All stations": "chart-multiple",
    "Arcs": "angle-acute",
    "Automatic Mc": "auto-fix",
    "Automatic fit": "auto-fix",
    "Automatic shift": "auto-fix",
    "Automatic windows": "backup-restore",
    "Baseline slip": "stairs",
    "Calibration": "pulse",
    "Compare…": "compare-horizontal",
    "Crop": "crop",
    "Delete pick": "delete-outline",
    "Draw a cluster": "lasso",
    "Draw an area": "lasso",
    "Erase": "eraser",
    "Exchange": "swap-vertical",
    "Export…": "export",
    "Fit": "fit-to-page-outline",
    "Flip": "flip-vertical",
    "Freehand": "draw",
    "Keep…": "pin-outline",
    "Leave out a band": "content-cut",
    "Loupe": "magnify",
    "New rule…": "plus",
    "Next": "chevron-right",
    "Next line": "arrow-down",
    "Open rules…": "folder-open-outline",
    "Open…": "folder-open-outline",
    "P wave": "sine-wave",
    "Paint out": "brush",
    "Paste": "content-paste",
    "Pick P": "flag-outline",
    "Pick S": "flag",
    "Previous": "chevron-left",
    "Reject": "close",
    "Remove": "delete-outline",
    "Remove opened files": "delete-outline",
    "Rest line": "minus",
    "Ruler": "ruler",
    "S wave": "waves",
    "Draw a profile": "vector-line",
    "Modern earthquake": "compare-horizontal",
    "Save rules…": "content-save-outline",
    "Select": "cursor-default-outline",
    "This event": "star-outline",
    "This station": "chart-line",
    "Time marks": "clock-outline",
    "Follow ink": "magnet",
    "Polyline": "vector-polyline",
    "Bézier": "vector-bezier",
    "Missing": "dots-horizontal",
    "Clipped": "arrow-collapse-up",
    "Type a reading…": "form-textbox",
    "Use all": "check-all",
    "Use or drop": "checkbox-marked-outline",
    "Zoom to the epicentre": "target",
    "More tools": "draw",
}
"""The name of each tool's Material Design icon, by the tool's label."""
_Style = Qt.ToolButtonStyle


class ToolBar(QToolBar):
    """The icons stand beside the words, or above them where that would be too wide."""

    def __init__(self) -> None:
        super().__init__()
        self.setIconSize(QSize(16, 16))
        self._is_dressed = False

    def actionEvent(self, event: QActionEvent) -> None:
        super().actionEvent(event)
        self._is_dressed &= event.type() != QEvent.Type.ActionAdded

    def _icon(self, words: str) -> QIcon:
        if (name := _ICONS.get(words.strip())) is None:
            return QIcon()
        usual, faint = (
            self.palette().color(group, QPalette.ColorRole.ButtonText)
            for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Disabled)
        )
        return qtawesome.icon(f"mdi6.{name}", color=usual, color_disabled=faint)

    def _dress(self) -> None:
        """Add the icons. This waits until the toolbar is shown, so that the window starts sooner."""
        self._is_dressed = True
        for action in self.actions():
            if action.text():
                action.setIcon(self._icon(action.text()))
            elif isinstance(widget := self.widgetForAction(action), QAbstractButton):
                widget.setIcon(self._icon(widget.text()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if not self._is_dressed:
            self._dress()
        if event.size().width() != event.oldSize().width():
            self._use(_Style.ToolButtonTextBesideIcon)
            if self.sizeHint().width() > self.width():
                self._use(_Style.ToolButtonTextUnderIcon)
        super().resizeEvent(event)

    def _use(self, style: Qt.ToolButtonStyle) -> None:
        self.setToolButtonStyle(style)
        for action in self.actions():
            if isinstance(widget := self.widgetForAction(action), QToolButton):
                widget.setToolButtonStyle(style)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("_is_dressed"):
            self._dress()
