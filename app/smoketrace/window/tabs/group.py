"""A tab that holds several pages, each with its own settings."""

from PySide6.QtWidgets import QStackedWidget, QTabWidget

from smoketrace.window.tabs.tab import Tab


class TabGroup(QTabWidget):
    def __init__(self, title: str, manual: str, *pages: Tab) -> None:
        super().__init__(documentMode=True)
        self.title = title
        self.manual = manual
        self.pages = pages
        self.panel = QStackedWidget()
        for page in pages:
            self.addTab(page, page.title)
            self.panel.addWidget(page.panel)
        self.currentChanged.connect(self.panel.setCurrentIndex)
