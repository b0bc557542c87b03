"""The questions that must be answered before anything else can happen."""

from collections.abc import Callable, Mapping, Sequence
from itertools import count
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QMessageBox, QWidget

from seismo_core.basics import InputError
from seismo_core.files import state_folder
from smoketrace.window.widgets.message_strip import MessageStrip, plain_label


def preferences() -> QSettings:
    return QSettings(str(state_folder() / "settings.ini"), QSettings.Format.IniFormat)


def remember_folder(folder: Path) -> None:
    preferences().setValue("folder", str(folder))


def _file_dialog(parent: QWidget, title: str, start: Path | None, filters: Sequence[str]) -> QFileDialog:
    """It opens in the folder that was last used, unless `start` is a better one than the home folder."""
    last = Path(str(preferences().value("folder", Path.home())))
    if start in (None, Path(), Path.home()):
        start = last if last.is_dir() else Path.home()
    dialog = QFileDialog(parent, title, str(start), ";;".join(filters))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.accepted.connect(lambda: remember_folder(Path(dialog.selectedFiles()[0]).parent))
    return dialog


def unused_name(stem: Path, suffix: str = "") -> Path:
    """The stem, with a number added if a file with that stem and suffix exists."""
    names = (stem.name if number == 1 else f"{stem.name}-{number}" for number in count(1))
    return stem.with_name(next(name for name in names if not stem.with_name(name + suffix).exists()))


def choose_new_folder(parent: QWidget, title: str, suggested: Path, then: Callable[[Path], object]) -> None:
    """The user names a folder, as one names a file."""
    dialog = _file_dialog(parent, title, suggested.parent, ["A new folder (*)"])
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile(unused_name(Path(dialog.directory().absolutePath()) / suggested.name).name)
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    dialog.open()


def choose_files(
    parent: QWidget, title: str, filters: Sequence[str], then: Callable[[list[Path]], object], *, several: bool = False
) -> None:
    dialog = _file_dialog(parent, title, None, [*filters, "All files (*)"])
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    dialog.accepted.connect(lambda: then([Path(name) for name in dialog.selectedFiles()]))
    dialog.open()


def choose_target(
    parent: QWidget, title: str, suggested: Path, kinds: Mapping[str, str], then: Callable[[Path], object]
) -> None:
    """`kinds` maps each file ending to its name. A name with none of the endings gets the chosen kind's.

    The name may be that of an existing file. `Write.to_chosen` asks about that, and can say what the file is.
    """
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    dialog = _file_dialog(parent, title, suggested.parent, list(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.selectFile(suggested.name + next(iter(kinds)))
    dialog.filterSelected.connect(lambda name: dialog.setDefaultSuffix(filters[name]))

    def chosen() -> None:
        path = Path(dialog.selectedFiles()[0])
        if path.suffix.lower() not in kinds:
            path = path.with_name(path.name + filters[dialog.selectedNameFilter()])
        then(path)

    dialog.accepted.connect(chosen)
    dialog.open()


def ask(parent: QWidget, question: str, answers: Mapping[str, Callable[[], object]], stay: str = "") -> None:
    """The first answer is the default, and Cancel is added. With `stay`, Cancel has that text and is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, "Smoketrace", question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    roles = QMessageBox.ButtonRole
    buttons = [box.addButton(text, roles.DestructiveRole if n else roles.AcceptRole) for n, text in enumerate(answers)]
    box.setDefaultButton(buttons[0])
    if stay:
        box.button(QMessageBox.StandardButton.Cancel).setText(stay)
        box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.finished.connect(lambda: answers.get(box.clickedButton().text() if box.clickedButton() else "", lambda: None)())
    box.open()


class Prompt(QDialog):
    """A few labelled fields. It stays open, showing the cause, while `apply` raises `InputError`."""

    def __init__(
        self, parent: QWidget, title: str, text: str, fields: Mapping[str, QWidget], apply: Callable[[], object]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(400)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.fields = fields
        self._apply = apply
        self.error = MessageStrip()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QFormLayout(self)
        layout.addRow(plain_label(text))
        for label, widget in fields.items():
            layout.addRow(label, widget)
        layout.addRow(self.error)
        layout.addRow(buttons)
        self.resize(440, layout.totalHeightForWidth(440))

    def accept(self) -> None:
        try:
            self._apply()
        except InputError as error:
            self.error.say(str(error), "error")
        else:
            super().accept()
