"""Starting the window."""

import signal
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import Any

from PySide6.QtCore import QDeadlineTimer
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QApplication

from seismo_core.notices import catching_libraries
from seismo_core.synthetic.warming import is_warm
from smoketrace.window.main_window import MainWindow
from smoketrace.window.state.jobs import describe
from smoketrace.window.theme import Style

_WINDOWS_FLAGS = getattr(subprocess, "CREATE_NO_WINDOW", 0) | getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
_SCIPY = ("special", "linalg", "ndimage", "spatial", "optimize", "interpolate", "stats", "signal")
_SLOW = (*(f"scipy.{part}" for part in _SCIPY), "numba", "seismo_core.tracing.tracer")
"""These modules load after the window opens and before any job, since threads that import them can deadlock."""


def run(paths: list[Path], demo: bool) -> int:
    application = QApplication.instance() or QApplication(sys.argv[:1])
    QApplication.setApplicationName("Smoketrace")
    QApplication.setDesktopFileName("smoketrace")
    if sys.platform != "darwin":
        QApplication.setStyle(Style())
    icon = QPixmap()
    icon.loadFromData((files("seismo_core.resources") / "icons" / "smoketrace.svg").read_bytes())
    QApplication.setWindowIcon(QIcon(icon))
    window = MainWindow()
    sys.excepthook = lambda _kind, error, _trace: window.message.say(describe(error), "error")
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C in the terminal ends it; the autosave stays
    window.show()
    patience = QDeadlineTimer(500)
    while not window.windowHandle().isExposed() and not patience.hasExpired():
        application.processEvents()
    for module in _SLOW:
        application.processEvents()
        import_module(module)
    compiling = _compile_meanwhile()
    window.files.offer_recovery()
    if demo:
        window.open_demo()
    window.files.open(paths)
    try:
        with catching_libraries(lambda notice: window.workspace.told.emit([notice])):
            return application.exec()
    finally:
        if compiling:
            compiling.terminate()


def _compile_meanwhile() -> subprocess.Popen[bytes] | None:
    """Compile the kernels if the installation did not.

    Another process does this, because numba's lock would delay the first click.
    """
    if is_warm():
        return None
    program = [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-m", "smoketrace"]
    unseen: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with suppress(OSError):
        return subprocess.Popen([*program, "compile", "--background"], **unseen, creationflags=_WINDOWS_FLAGS)
    return None
