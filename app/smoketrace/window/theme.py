"""Light, dark, or as the system has it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup, QColor, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QMenu, QProxyStyle, QStyle, QStyleOption, QWidget

from smoketrace.window.widgets import colours
from smoketrace.window.widgets.dialogs import preferences

_SCHEMES = {"As the system": Qt.ColorScheme.Unknown, "Light": Qt.ColorScheme.Light, "Dark": Qt.ColorScheme.Dark}
_BOXES = (QStyle.PrimitiveElement.PE_IndicatorCheckBox, QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck)


class Style(QProxyStyle):
    """Fusion, which follows the system's theme. On a dark one its empty boxes can hardly be seen, so they get a rim."""

    def __init__(self) -> None:
        super().__init__("Fusion")

    def drawPrimitive(
        self, element: QStyle.PrimitiveElement, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if element in _BOXES and option.palette.base().color().lightness() < 128:
            painter.save()
            painter.setPen(QColor(colours.GREY))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()


def add_themes(menu: QMenu) -> None:
    """Add the choice of themes, and apply the theme that was chosen last time."""
    group = QActionGroup(menu)
    chosen = preferences().value("theme")
    for place, name in enumerate(_SCHEMES):
        action = group.addAction(menu.addAction(name, partial(use_theme, name)))
        action.setCheckable(True)
        action.setChecked(name == chosen or (chosen not in _SCHEMES and place == 0))
    if chosen in ("Light", "Dark"):
        use_theme(str(chosen))


def use_theme(name: str) -> None:
    preferences().setValue("theme", name)
    QApplication.setPalette(QPalette())
    QApplication.styleHints().setColorScheme(_SCHEMES[name])
    is_dark = QApplication.palette().window().color().lightness() < 128
    if name != "As the system" and is_dark != (name == "Dark"):  # some Linux desktops ignore the request
        QApplication.setPalette(_dark() if name == "Dark" else QPalette(QColor("#efefef"), QColor("#efefef")))


def _dark() -> QPalette:
    palette = QPalette(QColor("#3a3a3a"), QColor("#2e2e2e"))
    roles = QPalette.ColorRole
    for role, colour in (
        (roles.Base, "#1e1e1e"),
        (roles.AlternateBase, "#292929"),
        (roles.Link, "#56B4E9"),
        (roles.Highlight, "#2a6fa8"),
    ):
        palette.setColor(role, QColor(colour))
    return palette
