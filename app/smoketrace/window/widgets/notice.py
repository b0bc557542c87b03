"""Messages in place: a strip with text and, if there is something to do about it, buttons."""

from collections.abc import Callable, Mapping
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QSizePolicy, QToolButton

from smoketrace.window.widgets import colours

Tone = Literal["info", "warning", "error"]
_COLOURS = {"info": colours.SKY, "warning": colours.ORANGE, "error": colours.RED}


def plain_label(text: str = "") -> QLabel:
    """A wrapping label in which users' text is never read as markup, and never widens the window."""
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(40)
    return label


class Notice(QFrame):
    def __init__(self, closable: bool = False) -> None:
        super().__init__()
        self.label = plain_label()
        self.buttons: dict[str, QPushButton] = {}
        self._actions: Mapping[str, Callable[[], object]] = {}
        self._tone = ""
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(8, 4, 4, 4)
        self._row.addWidget(self.label, 1)
        if closable:
            close = QToolButton(autoRaise=True)
            close.setText("×")
            close.setToolTip("Dismiss")
            close.clicked.connect(self.clear)
            self._row.addWidget(close)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()

    @property
    def text(self) -> str:
        return self.label.text()

    def say(self, text: str, tone: Tone = "info", actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        """An empty text hides the strip."""
        self._actions = actions or {}
        if list(self._actions) != list(self.buttons):
            for button in self.buttons.values():
                button.hide()
                button.deleteLater()
            self.buttons = {name: QPushButton(name) for name in self._actions}
            for index, (name, button) in enumerate(self.buttons.items(), 1):
                button.clicked.connect(lambda _=False, name=name: self._actions[name]())
                self._row.insertWidget(index, button)
        if tone != self._tone:
            self._tone, colour = tone, QColor(_COLOURS[tone])
            tint = f"rgba({colour.red()}, {colour.green()}, {colour.blue()}, 45)"
            self.setStyleSheet(f"Notice {{ background: {tint}; border-left: 4px solid {colour.name()}; }}")
        self.label.setText(text)
        self.setVisible(bool(text))

    def clear(self) -> None:
        self.say("")
