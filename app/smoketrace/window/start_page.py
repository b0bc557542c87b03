"""What an empty window shows."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import (
    QCommandLinkButton,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from smoketrace.window.widgets.message_strip import plain_label

_ACTIONS = {
    "open": ("Open…", "Scans, waveforms, bulletins, catalogues or a study. You can also drop them here."),
    "demo": ("Try the demo", "A guided example, from a scan to a magnitude and a moment tensor."),
    "manual": ("Read the tutorial", "Your first hour, step by step."),
}


class StartPage(QWidget):
    title, manual = "Start", "tutorial"
    asked = Signal(str)
    """A key of `_ACTIONS`."""
    opened = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.panel = QWidget()
        self.recent_files: Callable[[], Sequence[str]] = list
        heading = QLabel("Smoketrace")
        self._recent_title = QLabel("Recent")
        self.recent = QListWidget()
        for label, scale in ((heading, 2.2), (self._recent_title, 1.2)):
            font = label.font()
            font.setPointSizeF(scale * font.pointSizeF())
            label.setFont(font)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for signal in (self.recent.itemClicked, self.recent.itemActivated):
            signal.connect(self._open)
        middle = QVBoxLayout()
        middle.addStretch(1)
        middle.addWidget(heading)
        middle.addWidget(plain_label("From scanned paper seismograms to earthquake science."))
        middle.addSpacing(12)
        for key, (text, description) in _ACTIONS.items():
            middle.addWidget(link := QCommandLinkButton(text, description))
            link.setIcon(QIcon())  # the stock arrow is black in a dark theme too
            link.clicked.connect(partial(self._ask, key))
        middle.addSpacing(12)
        middle.addWidget(self._recent_title)
        middle.addWidget(self.recent, 3)
        middle.addStretch(2)
        layout = QHBoxLayout(self)
        layout.addStretch(1)
        layout.addLayout(middle, 3)
        layout.addStretch(1)

    def _ask(self, key: str, *_: object) -> None:
        self.asked.emit(key)

    def _open(self, item: QListWidgetItem) -> None:
        if item.isSelected():  # some styles send both a click and an activation
            self.recent.clearSelection()
            self.opened.emit(Path(item.data(Qt.ItemDataRole.UserRole)))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.recent.clear()
        for name in self.recent_files():
            item = QListWidgetItem(f"{Path(name).name}   ({Path(name).parent})", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, name)
        for widget in (self._recent_title, self.recent):
            widget.setVisible(self.recent.count() > 0)
