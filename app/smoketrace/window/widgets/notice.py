"""Messages in place: a strip with text and, if there is something to do about it, buttons."""

from collections.abc import Callable, Mapping
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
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
        self._tone: Tone = "info"
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(12, 4, 4, 4)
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
        self._tone = tone
        self.update()
        self.label.setText(text)
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        """A style sheet would do this too, but would stop the text from following a change of theme."""
        colour = QColor(_COLOURS[self._tone])
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 4, self.height(), colour)
            colour.setAlpha(45)
            painter.fillRect(self.rect(), colour)

    def clear_news(self) -> None:
        """An error stays."""
        if self._tone == "info":
            self.clear()

    def clear(self) -> None:
        self.say("")
