"""Messages in place: a strip with text and, if there is something to do about it, buttons."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QSizePolicy, QToolButton

from seismo_core.notices import Notice, as_notice, shortened
from smoketrace.window.widgets import colours

Tone = Literal["info", "warning", "error"]
_COLOURS = {"info": colours.SKY, "warning": colours.ORANGE, "error": colours.RED}
_SHORT_LIST, _LONG_LIST = 2, 12


def plain_label(text: str = "") -> QLabel:
    """A wrapping label in which users' text is never read as markup, and never widens the window."""
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(40)
    return label


class MessageStrip(QFrame):
    """Several lines are shown as a list. With `link_text`, each line of a warning leads to its cause."""

    followed = Signal(object)

    def __init__(self, closable: bool = False, link_text: Callable[[Notice], str] | None = None) -> None:
        super().__init__()
        self.label = plain_label()
        self._link_text = link_text
        self.lines: list[str] = []
        self._all_shown = False
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.label.linkActivated.connect(self._follow)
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
        return "\n".join(self.lines)

    def say(
        self, text: str | Iterable[str], tone: Tone = "info", actions: Mapping[str, Callable[[], object]] | None = None
    ) -> None:
        """Plain sentences come first, and then the notices, the most severe first. Nothing at all hides the strip."""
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
        said = [text] if isinstance(text, str) else list(text)
        plain = (line for part in said if not isinstance(part, Notice) for line in part.splitlines() if line.strip())
        lines = [*dict.fromkeys(plain), *shortened(part for part in said if isinstance(part, Notice))]
        self._all_shown &= lines == self.lines
        self.lines = lines
        self._show_lines()
        self.setVisible(bool(lines))

    def tell(self, text: str | Sequence[str]) -> None:
        """Show news. It is styled as a warning if any of its notices is a warning."""
        warns = any(isinstance(part, Notice) and part.severity != "info" for part in text)
        self.say(text, "warning" if warns else "info")

    def _show_lines(self) -> None:
        lines = self.lines
        link_text = None if self._tone == "info" else self._link_text
        count = len(lines) if len(lines) <= _SHORT_LIST + 1 else _LONG_LIST if self._all_shown else _SHORT_LIST
        items = [
            html.escape(line)
            + (
                f' <a href="{place}">{link_text(as_notice(line))}</a>'
                if link_text and (isinstance(line, Notice) or self._tone == "error")
                else ""
            )
            for place, line in enumerate(lines[:count])
        ]
        if len(lines) > _SHORT_LIST + 1:
            hidden = len(lines[count:])
            more = f"and {hidden} more" if not self._all_shown else f"Fewer ({hidden} not shown)" if hidden else "Fewer"
            items[-1] += f' &nbsp; <a href="more">{more}</a>'
        bullet = "<td>•&nbsp;</td>" if len(lines) > 1 else ""
        self.label.setTextFormat(Qt.TextFormat.RichText)
        self.label.setText(
            f"<table cellspacing=0>{''.join(f'<tr>{bullet}<td>{item}</td></tr>' for item in items)}</table>"
        )

    def _follow(self, link: str) -> None:
        if link == "more":
            self._all_shown = not self._all_shown
            self._show_lines()
        else:
            self.followed.emit(as_notice(self.lines[int(link)]))

    def paintEvent(self, event: QPaintEvent) -> None:
        """A style sheet would do this too, but would stop the text from following a change of theme."""
        colour = QColor(_COLOURS[self._tone])
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 4, self.height(), colour)
            colour.setAlpha(45)
            painter.fillRect(self.rect(), colour)

    def clear_news(self) -> None:
        """Clear the strip, unless it shows an error."""
        if self._tone != "error":
            self.clear()

    def clear(self) -> None:
        self.say("")
