"""Sheets an hour with one worker and with two, and the window's start: `python benchmarks/archive.py`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.data import SHARED
from support.timing import best_of

SHEETS, WHOLE_ARCHIVE = 8, 150_000
SCAN = SHARED / "data/real/wwssn-1974/scan.png"
# The real command, which leaves as soon as the window's first picture is drawn.
START = """
import os
from smoketrace.window.main_window import MainWindow
from PySide6.QtCore import QTimer
MainWindow.paintEvent = lambda self, event: QTimer.singleShot(0, lambda: os._exit(0))
from smoketrace.cli.main import main
main([])
"""


def batch(folder: Path) -> None:
    """On a real WWSSN chip of a whole day, at a quarter of its scanned size."""
    for number in range(SHEETS):
        (folder / f"{number}.png").write_bytes(SCAN.read_bytes())
    rows = [f"{number}.png,100,1974-05-15 06:16,1" for number in range(SHEETS)]
    (folder / "metadata.csv").write_text("\n".join(["file,dpi,first_mark,delta_s", *rows]))
    rates = []
    for workers in (1, 2):
        options = ["-o", folder / f"out{workers}", "--workers", str(workers)]
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "smoketrace", "batch", folder, *options], capture_output=True, check=True)
        rates.append(3600 * SHEETS / (time.perf_counter() - started))
        size = sum(path.stat().st_size for path in (folder / f"out{workers}").iterdir()) / SHEETS
        print(f"{workers} worker(s): {rates[-1]:.0f} sheets an hour, {size / 1e6:.1f} MB of output each")
    print(
        f"{rates[1] / rates[0]:.2f} times. {WHOLE_ARCHIVE} such sheets: {WHOLE_ARCHIVE / (rates[1] / 2):.0f} core hours"
    )


if __name__ == "__main__":
    print(f"The window is up in {best_of(lambda: subprocess.run([sys.executable, '-c', START], check=True), 5):.2f} s")
    with tempfile.TemporaryDirectory() as scratch:
        batch(Path(scratch))
