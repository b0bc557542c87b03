"""The manual and the list of keys, without a network."""

import re
from collections.abc import Iterable
from importlib.resources import files

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QImage, QKeySequence, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QListWidget, QTextBrowser, QWidget

from smoketrace.window.widgets.panel import column

_TO_BEGIN = "tutorial installing window reassessment"
_FROM_PAPER = "scanning joining tracing corrections instruments stations checks archives"
_ONE_EVENT = "events section spectra magnitudes locating tensors before-publishing publishing"
_MANY_EVENTS = "stress crust catalogues"
_TO_LOOK_UP = "notices methods figures files commands options python reference glossary"
PAGES = tuple(" ".join([_TO_BEGIN, _FROM_PAPER, _ONE_EVENT, _MANY_EVENTS, _TO_LOOK_UP]).split())
KEYS = "keys"
_PICTURE_WIDTH = 760
_ON_A_SCAN = {
    "Space, held": "Hide all that is drawn over the scan",
    "Arrows": "Pan",
    "+ and -": "Zoom",
    "Delete": "Remove the point under the cursor",
    "Esc": "Cancel a measurement that is not finished",
    "D and Shift+D": "In the Trace tab, show the next flag, or the previous one",
    "O": "Take the other route at this flag",
    "K": "Keep the curve at this flag as it is",
}


def page_text(name: str) -> str:
    return (files("smoketrace.manual") / f"{name}.md").read_text("utf-8")


def keys_text(groups: dict[str, Iterable[QAction]]) -> str:
    """List the keyboard shortcuts. The list is made from the actions, so it cannot go out of date."""
    tables = {"On a scan": list(_ON_A_SCAN.items())}
    for title, actions in groups.items():
        keyed = [action for action in actions if not action.shortcut().isEmpty()]
        tables[title] = [
            (
                action.shortcut().toString(QKeySequence.SequenceFormat.NativeText),
                action.text().replace("&", "").partition(":")[0],
            )
            for action in keyed
        ]
    parts = ["# Keys"]
    for title, rows in tables.items():
        if rows:
            parts.append(
                "\n".join(
                    [f"## {title}\n\n| Key | Does |\n| --- | --- |", *(f"| `{key}` | {does} |" for key, does in rows)]
                )
            )
    return "\n\n".join(parts)


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, url: QUrl | str) -> object:
        picture = files("smoketrace.manual") / "images" / QUrl(url).fileName()
        if kind != QTextDocument.ResourceType.ImageResource or not picture.is_file():
            return None
        image = QImage.fromData(picture.read_bytes())
        ratio = self.devicePixelRatioF()
        image = image.scaledToWidth(round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    def __init__(self, parent: QWidget, keys: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Smoketrace manual")
        self._texts = {**{name: page_text(name) for name in PAGES}, KEYS: keys}
        self.search = QLineEdit(placeholderText="Search")
        self.contents = QListWidget()
        self.browser = _Browser()
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts.values()])
        self.browser.setOpenLinks(False)
        self.browser.document().setDocumentMargin(14)
        side = column(self.search, self.contents, stretch=self.contents)
        side.setFixedWidth(200)
        layout = QHBoxLayout(self)
        layout.addWidget(side)
        layout.addWidget(self.browser, 1)
        self.resize(1060, 640)
        self.contents.currentRowChanged.connect(lambda _: self.browser.setMarkdown(self._texts[self.page]))
        self.browser.anchorClicked.connect(
            lambda url: self.turn_to(url.path().removesuffix(".md") or self.page, url.fragment())
        )
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find_next)

    @property
    def page(self) -> str:
        return list(self._texts)[self.contents.currentRow()]

    def turn_to(self, page: str, anchor: str = "") -> None:
        if page not in self._texts:
            return
        self.contents.setCurrentRow(list(self._texts).index(page))
        self.show()
        self.raise_()
        block = self.browser.document().begin()
        bar = self.browser.verticalScrollBar()
        while anchor and block.isValid():
            if (
                block.blockFormat().headingLevel()
                and re.sub(r"[^\w\- ]", "", block.text().lower()).replace(" ", "-") == anchor
            ):
                bar.setValue(round(self.browser.document().documentLayout().blockBoundingRect(block).top()))
                return
            block = block.next()
        bar.setValue(0)

    def _narrow(self, words: str) -> None:
        found = [words.casefold() in text.casefold() for text in self._texts.values()]
        for row, holds in enumerate(found):
            self.contents.item(row).setHidden(not holds)
        if any(found) and not found[self.contents.currentRow()]:
            self.contents.setCurrentRow(found.index(True))
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)
        self.browser.find(words)

    def _find_next(self) -> None:
        if not self.browser.find(self.search.text()):
            self._narrow(self.search.text())
