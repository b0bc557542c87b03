"""Builds dist/smoketrace, a folder that runs without Python.

Run `pip install ".[build]"`, then `python packaging/build.py`.
It builds for the system that it runs on. Only Linux has been tried.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
ICON = ROOT / "resources/icons/smoketrace.svg"


def draw_icon(path: Path) -> None:
    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    path.parent.mkdir(exist_ok=True)
    image.save(str(path))


if __name__ == "__main__":
    draw_icon(ROOT / "build/icon.png")
    subprocess.run([sys.executable, "-m", "PyInstaller", "--noconfirm", HERE / "smoketrace.spec"], cwd=ROOT, check=True)
    linux = [ICON, HERE / "smoketrace.desktop", HERE / "install-desktop-entry.sh"] * (sys.platform == "linux")
    for path in (ROOT / "LICENSE", *linux):
        shutil.copy(path, ROOT / "dist/smoketrace")
