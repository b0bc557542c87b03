"""Opening and viewing a 48000 x 16000 sheet in the window, beside tifffile's plain decode.

    python benchmarks/viewing.py [FOLDER]

It needs 3 GB of disk; a folder that is named keeps the two test sheets for the next run. Each opening
runs in a process of its own. Without a screen, set QT_QPA_PLATFORM=offscreen.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from importlib import import_module
from pathlib import Path

import numpy as np
import psutil
import tifffile

WIDTH, HEIGHT, FAINT_ROW = 48000, 16000, 7941


def draw(folder: Path) -> None:
    rng = np.random.default_rng(0)
    image = np.tile(rng.normal(205, 5, (1000, WIDTH)).astype(np.uint8), (HEIGHT // 1000, 1))
    columns = np.arange(WIDTH)
    for level in [*range(400, 7000, 300), *range(9000, HEIGHT - 400, 300)]:
        rows = (level + 30 * np.sin(columns / 40 + level)).astype(int)
        for offset in range(5):
            image[rows + offset, columns] = 40
    image[FAINT_ROW] -= 30
    tifffile.imwrite(folder / "plain.tif", image, resolution=(1200, 1200))
    tifffile.imwrite(folder / "lzw.tif", image, resolution=(1200, 1200), compression="lzw")


def open_in_window(path: Path) -> dict[str, float]:
    from PySide6.QtCore import QPointF
    from PySide6.QtWidgets import QApplication

    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    import_module("seismo_core.tracing.tracer")  # as the program does at its start
    from support.user import User

    _application, user, process, peak = QApplication([]), User((1366, 768)), psutil.Process(), [0]

    def watch() -> None:
        while True:
            peak[0] = max(peak[0], process.memory_full_info().uss)
            time.sleep(0.2)

    threading.Thread(target=watch, daemon=True).start()
    view, started = user.pages.trace.view, time.perf_counter()
    user.window.files.open([path])
    user.wait(lambda: view.scan and (view.scan.sketch is not None or view.scan.ready_size(6)[1] > 0))
    view.repaint()
    figures = {"first picture, s": time.perf_counter() - started}
    user.wait(lambda: view.scan.loaded)
    view.repaint()
    figures["whole pyramid, s"] = time.perf_counter() - started
    user.wait()
    picture, faint = view.grab().toImage(), view.to_screen((WIDTH / 2, FAINT_ROW)).toPoint()
    rows = [np.mean([picture.pixelColor(x, faint.y() + dy).red() for x in range(100, 700)]) for dy in range(-6, 7)]
    figures["faint line at full view, grey levels"] = float(np.median(rows) - min(rows))
    frames = []
    for step in range(400):
        before = time.perf_counter()
        if step % 4:
            view.pan_by(QPointF(-60, 15 * np.sin(step / 30)))
        else:
            view.zoom_by(1.12 if step < 200 else 1 / 1.12)
        view.repaint()
        frames.append(1000 * (time.perf_counter() - before))
    figures |= {"median frame, ms": np.median(frames), "95th-percentile frame, ms": np.percentile(frames, 95)}
    user.leave()
    return figures | {"peak private memory, MB": peak[0] / 1e6}


def compare(folder: Path, scratch: str) -> None:
    if not (folder / "lzw.tif").exists():
        draw(folder)
    environment = os.environ | {"SMOKETRACE_CACHE": scratch, "SMOKETRACE_STATE": scratch}
    for name in ("plain.tif", "lzw.tif"):
        started = time.perf_counter()
        tifffile.imread(folder / name)
        print(f"{name}: tifffile.imread takes {time.perf_counter() - started:.2f} s")
        for occasion in ("first opening", "reopening"):
            command = [sys.executable, __file__, "--open", str(folder / name)]
            figures = json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)
            print(f"  {occasion}", *(f"    {label:40}{value:8.2f}" for label, value in figures.items()), sep="\n")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--open"]:
        print(json.dumps(open_in_window(Path(sys.argv[2]))))
    else:
        with tempfile.TemporaryDirectory() as temporary:
            compare(Path(sys.argv[1] if sys.argv[1:] else temporary), temporary)
