"""The known stations that match what is typed into a form."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget

from seismo_core.formats.bulletins.places import known_places
from seismo_core.stations.registry import KnownStation, find_stations

_MAX_SHOWN = 5


class StationMatches(QListWidget):
    """It is hidden while nothing matches."""

    def __init__(self, editors: Sequence[QLineEdit], use: Callable[[KnownStation], object]) -> None:
        super().__init__()
        self._editors, self._use = editors, use
        self._found: list[KnownStation] = []
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click must not enter the half-typed text
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.hide()
        for editor in editors:
            editor.textEdited.connect(self.search)
        for chosen in (self.itemClicked, self.itemActivated):
            chosen.connect(lambda item: self._choose(self.row(item)))

    def search(self, text: str) -> None:
        self._found = find_stations(text, known_places(), _MAX_SHOWN) if text.strip() else []
        for row in range(_MAX_SHOWN):  # the items stay, since one of them may be being clicked
            if row == self.count():
                self.addItem("")
            title = self._found[row].title if row < len(self._found) else ""
            self.item(row).setText(title)
            self.item(row).setToolTip(f"Click to use {title}. A code may have passed to another site.")
            self.item(row).setHidden(not title)
        self.clearSelection()
        self.setFixedHeight(len(self._found) * self.sizeHintForRow(0) + 2 * self.frameWidth())
        self.setVisible(bool(self._found))

    def _choose(self, row: int) -> None:
        if row < len(self._found):
            station = self._found[row]
            for editor in self._editors:
                editor.setModified(False)
            self.search("")
            self._use(station)
