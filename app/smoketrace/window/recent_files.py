"""The files that were opened or saved last, which the File menu and the start page offer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu

from smoketrace.window.widgets.dialogs import preferences

_MAX_RECENT = 10


def names() -> list[str]:
    """The paths, with the latest first. Qt gives a list of one back as a plain string."""
    stored = preferences().value("recent", [])
    if isinstance(stored, str):
        return [stored]
    return [str(name) for name in stored] if isinstance(stored, list) else []


def remember(path: Path) -> None:
    settings = preferences()
    settings.setValue("recent", list(dict.fromkeys([str(path.resolve()), *names()]))[:_MAX_RECENT])
    settings.sync()


def fill_menu(menu: QMenu, open_files: Callable[[list[Path]], object]) -> None:
    menu.clear()
    for name in names():
        menu.addAction(name.replace("&", "&&"), partial(open_files, [Path(name)]))
    if menu.isEmpty():
        menu.addAction("Nothing yet").setEnabled(False)
