"""Sheets that are cut in three and joined again: the reference drums' earthquakes, and a 48000 x 16000 sheet.

    python benchmarks/joining.py [FOLDER]

It needs 3 GB of disk. The folder may hold the large sheet of `tracing_speed.py`.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import tifffile
from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from tracing_speed import DPI, WIDTH, draw

from support.data import SHARED, sheet_score
from support.parts import write_parts

JOIN = [sys.executable, "-m", "smoketrace", "join", "--json", "--overwrite"]
OVERLAP_PX = 1500


def reference_drum(drum: Path, folder: Path) -> None:
    dpi = json.loads((drum / "sheet.json").read_text())["dpi"]
    parts, _ = write_parts(np.asarray(Image.open(drum / "scan.jpg")), folder, dpi, overlap_px=round(30 * dpi / 25.4))
    subprocess.run([*JOIN, *parts, "-o", folder / "joined.tif"], capture_output=True, check=True)
    shutil.copy(folder / "joined.tif", folder / "scan.jpg")  # the scorer's name for it
    for name in ("sheet.json", "truth.npz"):
        shutil.copy(drum / name, folder)
    print(f"{drum.name}: the earthquake correlates at {sheet_score(folder)['quake_correlation']}", flush=True)


def large_sheet(path: Path, folder: Path) -> None:
    if not path.exists():
        draw(path)
    sheet, step = tifffile.memmap(path), (WIDTH - OVERLAP_PX) // 3
    parts = [folder / f"large-{number}.tif" for number in range(3)]
    for number, (part, turn_deg) in enumerate(zip(parts, (0, 0.6, -0.4), strict=True)):
        image = Image.fromarray(sheet[:, number * step : (number + 1) * step + OVERLAP_PX])
        tifffile.imwrite(
            part, np.asarray(image.rotate(turn_deg, Image.Resampling.BILINEAR, fillcolor=60)), resolution=(DPI, DPI)
        )
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([*JOIN, *parts, "-o", folder / "large.tif"])
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.1)
    print(f"the large sheet: {time.perf_counter() - started:.0f} s and {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        large_sheet(Path(sys.argv[1] if sys.argv[1:] else scratch, "drum.tif"), Path(scratch))
        for drum in sorted(SHARED.glob("data/drums/*")):
            reference_drum(drum, Path(scratch))
