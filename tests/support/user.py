"""A user of the window, who acts through real mouse and key events."""

import time
import warnings

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QContextMenuEvent, QDragEnterEvent, QDropEvent, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QLineEdit, QScrollArea, QToolButton

from smoketrace.window.main_window import MainWindow
from smoketrace.window.widgets.panel import Panel

LEFT, NO_BUTTON, PLAIN = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
CONTROL = Qt.KeyboardModifier.ControlModifier


def on_plot(plot, x, y=0.0):
    return QPointF(plot.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(x, y))))


class User:
    def __init__(self, size=(1366, 700)):
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        self.window = MainWindow()
        self.window.resize(*size)
        self.window.show()
        self.activate()
        self.workspace, self.document, self.pages = self.window.workspace, self.window.document, self.window.pages

    def activate(self):
        self.window.activateWindow()
        self.wait(lambda: QApplication.activeWindow() is self.window, 5)

    def leave(self):
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.window.close_without_asking()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def wait(self, condition=None, seconds=180):
        """Until the condition holds, or else until nothing runs in the background."""
        deadline = time.monotonic() + seconds
        calm = 0
        while True:
            for _ in range(3):
                QApplication.processEvents()
            calm = calm + 1 if (condition() if condition else not self.workspace.jobs.active) else 0
            if calm == (1 if condition else 2):  # a widget that the last job made is shown one turn later
                return
            assert time.monotonic() < deadline, "the window never got there"
            time.sleep(0.005)

    @property
    def tab(self):
        return self.pages.currentWidget()

    @property
    def error(self):
        return self.window.message.text

    def go(self, title, tabs=None):
        bar = (tabs or self.pages).tabBar()
        index = [bar.tabText(index) for index in range(bar.count())].index(title)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
        self.wait()
        return self.tab

    def page(self, title):
        """A page of the Crust tab or of the Catalogue tab."""
        groups = (self.pages.tab(name) for name in ("Catalogue", "Crust"))
        return next(page for group in groups for page in group.pages if page.title == title)

    def mouse(self, kind, widget, position, modifiers=PLAIN, held=NO_BUTTON):
        """QTest rounds positions to whole pixels; a HiDPI mouse does not."""
        button = NO_BUTTON if kind == QEvent.Type.MouseMove else LEFT
        held = LEFT if kind == QEvent.Type.MouseButtonPress else held
        QApplication.sendEvent(
            widget, QMouseEvent(kind, position, widget.mapToGlobal(position), button, held, modifiers)
        )

    def point_at(self, point_px):
        view = self.tab.view
        position = view.to_screen(tuple(point_px))
        assert view.area.contains(position), "that point is off the screen"
        self.mouse(QEvent.Type.MouseMove, view, position)
        return position

    def click(self, point_px, modifiers=PLAIN, wait=True):
        self.click_on(self.tab.view, self.point_at(point_px), modifiers)
        if wait:
            self.wait()

    def click_on(self, widget, position, modifiers=PLAIN):
        for kind in (QEvent.Type.MouseMove, QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease):
            self.mouse(kind, widget, position, modifiers)

    def drag(self, start_px, end_px):
        self.drag_on(self.tab.view, self.point_at(start_px), self.tab.view.to_screen(tuple(end_px)))

    def drag_on(self, widget, start, end, release=True):
        time.sleep(0.02)
        self.mouse(QEvent.Type.MouseMove, widget, start)
        self.mouse(QEvent.Type.MouseButtonPress, widget, start)
        for share in (0.3, 0.6, 1.0):
            time.sleep(0.02)  # pyqtgraph drops moves that come too fast
            self.mouse(QEvent.Type.MouseMove, widget, start + (end - start) * share, held=LEFT)
        if release:
            self.mouse(QEvent.Type.MouseButtonRelease, widget, end)
            self.wait()

    def scroll(self, point_px, notches):
        position = self.point_at(point_px)
        turn = QPoint(0, 120 * notches)
        event = QWheelEvent(position, position, QPoint(), turn, NO_BUTTON, PLAIN, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(self.tab.view, event)

    def key(self, key, modifiers=PLAIN, widget=None):
        self.activate()
        widget = widget or getattr(self.tab, "view", self.tab)
        widget.setFocus()
        QTest.keyClick(widget, key, modifiers)
        self.wait()

    def menu(self, widget, position, text):
        """Right-click, and choose an entry."""
        position = QPointF(position).toPoint()
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, position, widget.mapToGlobal(position))
        offered = {}

        def choose():
            if menu := QApplication.activePopupWidget():
                offered.update({action.text(): action for action in menu.actions()})
                if text in offered:
                    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(offered[text]).center())
                else:
                    menu.close()

        QTimer.singleShot(0, choose)  # some of Qt's menus block until they close
        QApplication.sendEvent(widget, event)
        self.wait()
        assert text in offered

    def from_menu(self, title, entry):
        bar = self.window.menuBar()
        action = next(item for item in bar.actions() if item.text().replace("&", "") == title)
        QTest.mouseClick(bar, LEFT, pos=bar.actionGeometry(action).center())
        menu = QApplication.activePopupWidget()
        chosen = next(item for item in menu.actions() if item.text().replace("&", "") == entry)
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(chosen).center())
        self.wait()

    def reveal(self, widget):
        """A folded section is opened first, by a click on its heading."""
        for panel in self.window.findChildren(Panel):
            for heading in panel.findChildren(QToolButton) if panel.isAncestorOf(widget) else ():
                if (
                    heading.arrowType() == Qt.ArrowType.RightArrow
                    and heading.parent().isAncestorOf(widget)
                    and heading is not widget
                ):
                    QTest.mouseClick(heading, LEFT)
                    self.wait(lambda: True)
        assert widget.isVisible() and widget.isEnabled()
        for area in self.window.findChildren(QScrollArea):
            if area.isAncestorOf(widget):
                area.ensureWidgetVisible(widget)

    def press(self, text, within=None):
        buttons = (within or self.window).findChildren(QAbstractButton)
        found = [button for button in buttons if button.isVisible() and button.text().replace("&", "") == text]
        assert found, f"there is no button {text!r} to be seen"
        self.reveal(found[0])
        QTest.mouseClick(found[0], LEFT, pos=QPoint(8, found[0].height() // 2))
        self.wait()

    def type(self, editor, text, enter=True):
        self.reveal(editor)
        editor.setFocus()
        editor.selectAll()
        QTest.keyClick(editor, Qt.Key.Key_Delete)
        for letter in text:  # QTest types only Latin-1
            QTest.sendKeyEvent(QTest.KeyAction.Click, editor, Qt.Key.Key_unknown, letter, PLAIN)
        if enter:
            QTest.keyClick(editor, Qt.Key.Key_Return)
            self.wait()

    def choose(self, combo, text):
        self.reveal(combo)
        target = combo.findText(text)
        assert target >= 0, f"{text!r} is not on offer"
        combo.showPopup()
        view = combo.view()
        view.setCurrentIndex(view.model().index(target, 0))
        QTest.keyClick(view, Qt.Key.Key_Return)
        self.wait()

    def toggle(self, box):
        self.reveal(box)
        QTest.mouseClick(box, LEFT, pos=QPoint(6, box.height() // 2))
        self.wait()

    def click_row(self, table, row, x=60):
        table.scrollTo(index := table.model().index(row, 0))
        QTest.mouseClick(table.viewport(), LEFT, pos=QPoint(x, table.visualRect(index).center().y()))
        self.wait()

    def tick(self, table, row):
        self.click_row(table, row, x=10)

    def fill(self, form, **values):
        for name, value in values.items():
            editor = form.editors[name]
            if isinstance(value, bool):
                if editor.isChecked() != value:
                    self.toggle(editor)
            else:
                (self.type if isinstance(editor, QLineEdit) else self.choose)(editor, str(value))

    @property
    def dialog(self):
        """The one in front."""
        return next((dialog for dialog in self.window.findChildren(QDialog)[::-1] if dialog.isVisible()), None)

    def name_file(self, path):
        """Answer the file dialog."""
        self.type(self.dialog.findChild(QLineEdit, "fileNameEdit"), str(path), enter=False)
        if popup := QApplication.activePopupWidget():
            popup.close()
        self.dialog.accept()
        self.wait()

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        with warnings.catch_warnings(action="ignore"):  # the constructor that every PySide6 has is deprecated
            for kind in (QDragEnterEvent, QDropEvent):
                QApplication.sendEvent(self.window, kind(QPoint(400, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
        self.wait()
