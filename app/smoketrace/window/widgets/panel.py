"""The scrolling column of settings, in sections that fold."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from smoketrace.window.widgets.form import LABEL_WIDTH


def button(text: str, tip: str, action: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(f"<p>{tip}</p>")
    made.clicked.connect(lambda: action())
    return made


def row(*widgets: QWidget, label: str = "") -> QWidget:
    """Widgets side by side, after a label that lines up with a form's."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    if label:
        caption = QLabel(label)
        caption.setMinimumWidth(LABEL_WIDTH)
        layout.addWidget(caption)
    for widget in widgets:
        layout.addWidget(widget, 1)
    return holder


def column(*widgets: QWidget, stretch: QWidget | None = None, into: QWidget | None = None) -> QWidget:
    """Widgets one above another, of which `stretch` takes the spare height."""
    holder = into or QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget, int(widget is stretch))
    return holder


def split(sizes: Mapping[QWidget, int], vertical: bool = False) -> QSplitter:
    """Widgets with handles between them, and their sizes to begin with."""
    made = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal, childrenCollapsible=False)
    for widget in sizes:
        made.addWidget(widget)
    made.setSizes(list(sizes.values()))
    return made


class Panel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setFrameShape(QScrollArea.Shape.NoFrame)
        self._pinned_column = QVBoxLayout(pinned := QWidget())
        self._pinned_column.setContentsMargins(6, 0, 6, 0)
        self._pinned_column.setSpacing(3)
        column(pinned, self.scroller, stretch=self.scroller, into=self)
        content = QWidget()
        self._column = QVBoxLayout(content)
        self._column.setContentsMargins(6, 2, 6, 6)
        self._column.setSpacing(3)
        self._column.addStretch(1)
        self.scroller.setWidget(content)
        self._sections: dict[str, QWidget] = {}
        self._folds: dict[str, Callable[[bool], None]] = {}

    def pin(self, *widgets: QWidget) -> None:
        """Keep widgets at the top while the sections scroll."""
        for widget in widgets:
            self._pinned_column.addWidget(widget)

    def reveal(self, title: str) -> None:
        """Unfold a section, and bring it to the top."""
        if title in self._sections:
            self._folds[title](False)
            QTimer.singleShot(30, self, lambda: self.scroller.verticalScrollBar().setValue(self._sections[title].y()))

    def show_section(self, title: str, shown: bool) -> None:
        self._sections[title].setVisible(shown)

    def add(self, title: str, *widgets: QWidget, folded: bool = False) -> None:
        heading = QToolButton(autoRaise=True)
        heading.setText(title)
        heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        font = heading.font()
        font.setBold(True)
        heading.setFont(font)
        body = column(*widgets)

        def fold(hidden: bool) -> None:
            body.setHidden(hidden)
            heading.setArrowType(Qt.ArrowType.RightArrow if hidden else Qt.ArrowType.DownArrow)

        heading.clicked.connect(lambda: fold(not body.isHidden()))
        section = self._sections[title] = column(heading, body)
        self._column.insertWidget(self._column.count() - 1, section)
        self._folds[title] = fold
        fold(folded)
