"""What the main window needs of every tab."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QAction, QKeySequence, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from smoketrace.window.state.workspace import Workspace
from smoketrace.window.widgets import dialogs
from smoketrace.window.widgets.form import Form, Model, finish_typing
from smoketrace.window.widgets.panel import Panel
from smoketrace.window.widgets.toolbar import ToolBar

PATIENCE_MS = 400
"""An outdated result stays on the screen this long while it is recomputed, so that a drag looks continuous."""


class Tab(QWidget):
    """`refresh` runs whenever the study changes while the tab is in front, and when it comes to the front."""

    title = ""
    manual = "window"
    """The manual's page that F1 opens."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.document = workspace.document
        self.panel = Panel()
        self.toolbar = ToolBar()
        self.actions_by_name: dict[str, QAction] = {}
        self.document.changed.connect(self.refresh_if_shown)

    def add_action(
        self, name: str, key: str, tip: str, run: Callable[[], object], checked: bool | None = None
    ) -> QAction:
        action = self.actions_by_name[name] = QAction(name, self, checkable=checked is not None, checked=bool(checked))
        action.setIconText(name)  # otherwise Qt drops the "..." from the tool's name
        action.setShortcut(QKeySequence(key))
        action.setToolTip(f"<p>{tip} <b>{action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)}</b></p>")
        action.triggered.connect(finish_typing)  # a tool takes no focus, and may turn to another record
        action.triggered.connect(lambda: run())
        self.toolbar.addAction(action)
        return action

    def pin_actions(self, *actions: QAction) -> None:
        """Move some tools to the top of the settings. Their keys work even while the settings are hidden."""
        bar = ToolBar()
        for action in actions:
            self.toolbar.removeAction(action)
            self.addAction(action)
            bar.addAction(action)
        self.panel.pin(bar)

    def add_open(self, tip: str) -> None:
        self.add_action(
            "Open…", "", tip, lambda: dialogs.choose_files(self, "Open", [], self.workspace.import_files, several=True)
        )

    def add_spacer(self) -> None:
        """What is added to the toolbar after this goes to its right end."""
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.toolbar.addWidget(spacer)

    @staticmethod
    def forms(model: type[Model], main: Sequence[str], apply: Callable[..., object]) -> tuple[Form[Model], Form[Model]]:
        """Make two forms: one for the settings named in `main`, and one for the rest."""
        return Form(model, apply, main), Form(model, apply, [name for name in model.model_fields if name not in main])

    def refresh(self) -> None:
        raise NotImplementedError

    def hint(self) -> str:
        """What a click does now."""
        return ""

    def refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()
            self.workspace.hint.emit(self.hint())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.workspace.cursor.emit("")
        self.refresh_if_shown()
