"""The main window: the study on the left, the work in the middle, its settings on the right."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, Qt
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QWidget

from seismo_core.basics import version
from seismo_core.files import state_folder
from seismo_core.notices import Notice
from seismo_core.synthetic.demo import build_demo
from smoketrace.window import recent_files
from smoketrace.window.c_locale import use_neutral_locale
from smoketrace.window.causes import link_text
from smoketrace.window.guide import Guide
from smoketrace.window.manual import KEYS, Manual, keys_text
from smoketrace.window.record_table import RecordTable
from smoketrace.window.results_window import ResultsWindow
from smoketrace.window.review_queue import ReviewQueue
from smoketrace.window.state.workspace import Workspace
from smoketrace.window.station_book import StationBook
from smoketrace.window.status import StatusBar
from smoketrace.window.study_files import StudyFiles
from smoketrace.window.tabs.group import TabGroup
from smoketrace.window.tabs.pages import Pages
from smoketrace.window.tabs.scan_tab import SCAN_FILTER
from smoketrace.window.theme import add_themes
from smoketrace.window.tree import StudyTree
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.companion import Companion
from smoketrace.window.widgets.form import finish_typing
from smoketrace.window.widgets.message_strip import MessageStrip
from smoketrace.window.widgets.panel import column, split
from smoketrace.window.widgets.plot import Plot

_Key = QKeySequence.StandardKey


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        use_neutral_locale()
        super().__init__()
        self.setAcceptDrops(True)
        self.workspace = workspace = Workspace(self)
        self.document = workspace.document
        self.message, self.offer = MessageStrip(closable=True, link_text=link_text), MessageStrip()
        self.files = StudyFiles(self, workspace, self.offer)
        self.tree = StudyTree(workspace)
        self.pages = Pages(workspace)
        self.status = StatusBar(workspace)
        self.guide = Guide(workspace, self.pages, self.files)
        self._may_close = False
        self.queue = ReviewQueue(workspace, self.files)
        self.manual: Manual | None = None
        self.table: Companion | None = None
        self.results: Companion | None = None
        self.book: Companion | None = None
        self._left = split(
            {column(self.tree, self.tree.lacking, stretch=self.tree): 200, self.queue: 450}, vertical=True
        )
        columns = split({self._left: 190, self.pages: 836, self.pages.settings: 340})
        columns.setStretchFactor(1, 1)
        self.setCentralWidget(column(self.offer, self.guide, columns, self.message, stretch=columns))
        self.setStatusBar(self.status)
        self._build_menus()
        workspace.jobs.failed.connect(lambda text: self.message.say(text, "error"))
        workspace.told.connect(self.message.tell)
        workspace.document.undone.connect(lambda: self.message.tell([]))
        workspace.join_asked.connect(self._join)
        workspace.figure_asked.connect(self._save_figure)
        workspace.table_asked.connect(self.show_table)
        workspace.results_asked.connect(self.show_results)
        for signal in (workspace.cause_asked, self.message.followed):
            signal.connect(self._follow_notice)
        self.pages.start.recent_files = recent_files.names
        self.pages.start.opened.connect(lambda path: self.files.open([path]))
        starts = {"open": self.files.choose, "demo": self.open_demo, "manual": self.show_help}
        self.pages.start.asked.connect(lambda key: starts[key]())
        self.document.replaced.connect(self.message.clear)
        self.pages.tabBarClicked.connect(self.message.clear_news)
        self.document.changed.connect(self._refresh)
        self.pages.currentChanged.connect(self._show_sides)
        self._show_sides()
        self._refresh()
        self.resize(self.screen().availableSize().boundedTo(QSize(1500, 900)))

    def _add(self, menu: QMenu, text: str, run: Callable[[], object], key: _Key | str = "") -> QAction:
        action = menu.addAction(text)
        action.setShortcuts(QKeySequence.keyBindings(key) if isinstance(key, _Key) else [QKeySequence(key)])
        action.triggered.connect(lambda: run())
        return action

    def _build_menus(self) -> None:
        files = self.files
        bar = self.menuBar()
        menu = bar.addMenu("&File")
        self._add(menu, "&New study", files.new, _Key.New)
        self._add(menu, "&Open…", files.choose, _Key.Open)
        self._add(menu, "Add st&udies…", files.choose_studies)
        self._add(menu, "Open a &table…", files.choose_table)
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(lambda: recent_files.fill_menu(self.recent, files.open))
        self._add(menu, "&Join scans…", self._choose_parts)
        self._add(menu, "&Digitize a folder…", self.queue.digitize)
        menu.addSeparator()
        self._add(menu, "&Save", files.save, _Key.Save)
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        self._export = self._add(menu, "&Export the waveform…", lambda: self.pages.correct.export(), "Ctrl+E")
        self._export_event = self._add(menu, "Export the e&vent…", self._export_all, "Ctrl+Shift+E")
        self._add(menu, "Save &figure…", self._save_figure, "Ctrl+Shift+F")
        menu.addSeparator()
        self._add(menu, "&Quit", self.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)
        menu = bar.addMenu("&Edit")
        self._undo = self._add(menu, "&Undo", self._take_back, _Key.Undo)
        self._redo = self._add(menu, "&Redo", self.document.redo, _Key.Redo)
        menu.addSeparator()
        menu.addActions(self.tree.actions())
        menu.addSeparator()
        self._add(menu, "&Table of records…", self.show_table, "Ctrl+T")
        self._add(menu, "&Kept and published results…", self.show_results, "Ctrl+K")
        self._add(menu, "Station &book…", self.show_book)
        self._build_view_menu(bar.addMenu("&View"))
        menu = bar.addMenu("&Help")
        self._add(menu, "Help on this &tab", self.show_help, "F1")
        self._add(menu, "&Manual", lambda: self.show_help("tutorial"))
        self._add(menu, "&Keys", lambda: self.show_help(KEYS))
        menu.addSeparator()
        self._add(menu, "&Demo", self.open_demo)
        about = f"Smoketrace {version()}\nFrom scanned paper seismograms to earthquake science.\nMIT licence."
        self._add(menu, "&About Smoketrace", lambda: QMessageBox.about(self, "About Smoketrace", about))

    def _build_view_menu(self, menu: QMenu) -> None:
        for number, title in enumerate(self.pages.titles, 1):
            self._add(menu, title, partial(self.pages.go, title), f"Ctrl+{number}" if number < 10 else "")
        menu.addSeparator()
        self._sides: dict[QWidget, QAction] = {}
        for text, key, widget in (("Study &tree", "F9", self._left), ("&Settings", "F10", self.pages.settings)):
            action = self._sides[widget] = self._add(menu, text, self._show_sides, key)
            action.setCheckable(True)
            action.setChecked(True)
        self._add(
            menu,
            "&Full screen",
            lambda: self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen),
            _Key.FullScreen,
        )
        add_themes(menu.addMenu("T&heme"))

    def _show_sides(self) -> None:
        """The start page has no settings."""
        starting = self.pages.currentWidget() is self.pages.start
        for widget, action in self._sides.items():
            widget.setVisible(action.isChecked() and not (starting and widget is self.pages.settings))

    def _follow_notice(self, notice: Notice) -> None:
        """Go to the setting that a notice is about, or else to the notice's entry in the manual."""
        if not self.pages.show_cause(notice):
            self.show_help("notices", notice.code)

    def show_help(self, page: str = "", anchor: str = "") -> None:
        """By default, the page of the tab that is in front."""
        if self.manual is None:
            groups: dict[str, Iterable[QAction]] = {
                menu.title().replace("&", "") + " menu": menu.actions()
                for menu in self.menuBar().findChildren(QMenu, options=Qt.FindChildOption.FindDirectChildrenOnly)
                if menu.title()
            }
            for tab in map(self.pages.tab, self.pages.titles):
                for part in tab.pages if isinstance(tab, TabGroup) else [tab]:
                    groups[part.title] = part.actions_by_name.values()
            self.manual = Manual(self, keys_text(groups))
        self.manual.turn_to(page or getattr(self.pages.currentWidget(), "manual", "tutorial"), anchor)

    def show_table(self) -> None:
        finish_typing()
        self.table = self.table or RecordTable(self, self.workspace)
        self.table.bring_up()

    def show_results(self) -> None:
        self.results = self.results or ResultsWindow(self, self.workspace)
        self.results.bring_up()

    def show_book(self) -> None:
        finish_typing()
        self.book = self.book or StationBook(self, self.workspace)
        self.book.bring_up()

    def _choose_parts(self) -> None:
        def by_number(path: Path) -> str:
            return re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.name.lower())

        title = "Choose all parts of the sheet, or one torn sheet"
        dialogs.choose_files(
            self, title, [SCAN_FILTER], lambda paths: self._join(sorted(paths, key=by_number)), several=True
        )

    def _join(self, paths: list[Path]) -> None:
        from smoketrace.window.join_dialog import JoinDialog  # the window starts without tifffile

        JoinDialog(self, self.workspace, paths, lambda path: self.files.open([path])).open()

    def _save_figure(self, plot: Plot | None = None) -> None:
        from smoketrace.window.figure_dialog import FigureDialog  # the window starts without matplotlib
        from smoketrace.window.tabs.figures import figures_of

        finish_typing()
        tab = self.pages.currentWidget()
        drawings, first = figures_of(self.workspace, tab.currentWidget() if isinstance(tab, TabGroup) else tab, plot)
        for earlier in self.findChildren(FigureDialog):
            earlier.deleteLater()
        if drawings:
            FigureDialog(plot.window() if plot else self, self.workspace, drawings, first).open()
        else:
            self.message.say("There is no figure here yet. Wait for the tab's result, or right-click one of its plots.")

    def _export_all(self) -> None:
        """Export the event, including its moment tensor if the Tensor tab has shown one."""
        seen = self.pages.tensor.result
        self.files.export_event(True if seen and seen.solution and seen.event == self.document.event_key else None)

    def _take_back(self) -> None:
        if self.workspace.tracing.busy:  # the last thing the user did is a click that is still being traced
            self.workspace.tracing.abandon()
        else:
            self.document.undo()

    def _refresh(self) -> None:
        document, history = self.document, self.document.history
        name = document.path.name.replace("[*]", "[*][*]") if document.path else "New study"
        self.setWindowTitle(f"{name}[*] - Smoketrace")
        self.setWindowModified(document.modified)
        for action, verb, label in (
            (self._undo, "&Undo", history.undo_label),
            (self._redo, "&Redo", history.redo_label),
        ):
            action.setEnabled(label is not None)
            action.setText(f"{verb}: {label.replace('&', '&&')}" if label else verb)
        self._export.setEnabled(bool(document.record and document.record.has_samples))
        self._export_event.setEnabled(document.event_key is not None)

    def open_demo(self) -> None:
        self.files.replace_study("Drawing the demo", lambda: build_demo(state_folder() / "demo"), self.guide.begin)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.files.open(_local_files(event.mimeData()))

    def closeEvent(self, event: QCloseEvent) -> None:
        finish_typing()
        exports = [job.label for job in self.workspace.jobs.active if job.purpose == "export" and not job.cancelled]
        if self._may_close or not (exports or self.document.modified):
            self.workspace.close()
            event.accept()
            return
        event.ignore()
        go_on = partial(self.files.after_saving, self.close_without_asking)
        if exports:
            text = f"{exports[0]} has not finished. If you quit now, it is stopped, and its files may not be written."
            dialogs.ask(self, text, {"Stop it and quit": go_on}, stay="Let it finish")
        else:
            go_on()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()


def _local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
