"""The tracer's speed, beside scikit-image's `route_through_array`; and two whole sheets.

    python benchmarks/tracing_speed.py [FOLDER [COMMIT]]

It needs 1.5 GB of disk; a folder that is named keeps the large sheet for the next run. With a commit, the large sheet
and weston-1971 are also traced by the source as it was then.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import tifffile
from skimage.graph import route_through_array

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.scan import Frame, open_scan
from seismo_core.synthetic.motion import band_noise, wave_train
from seismo_core.tracing.context import NO_CONTEXT, Context
from seismo_core.tracing.tracer import Tracer
from support.commits import checked_out
from support.data import ROOT, SHARED
from support.scoring import Scored

WIDTH, HEIGHT, DPI, SPACING_PX, PX_PER_S = 48000, 16000, 1016, 160, 13.3


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def draw(path: Path) -> None:
    """96 lines of an hour with gap marks, and an earthquake of 30 mm on one of them."""
    rng = np.random.default_rng(0)
    image = np.tile(rng.normal(60, 6, (500, WIDTH)).astype(np.uint8), (HEIGHT // 500, 1))
    x = np.arange(200, WIDTH - 200, 0.5)
    for line, level in enumerate(range(400, HEIGHT - 300, SPACING_PX)):
        seconds = (x - 200 + line * (WIDTH - 400)) / PX_PER_S
        y = level + (x - 200) / WIDTH * SPACING_PX + np.interp(x, x[::8], 3 * band_noise(seconds[::8], 4, 9, rng))
        if line == 40:
            y[30000:54000] += 1200 * wave_train(seconds[30000:54000], rng)
        run = np.r_[0, np.cumsum(np.hypot(0.5, np.diff(y)))]
        at, down, clock = (np.interp(np.arange(0, run[-1], 0.7), run, values) for values in (x, y, seconds))
        at, down = (values[(clock - 20) % 60 > 1.5] for values in (at, down))
        for dx, dy in np.ndindex(9, 9):
            columns, rows = at.astype(int) + dx - 4, down.astype(int) + dy - 4
            ink = 60 + 160 * np.exp(-((columns - at) ** 2 + (rows - down) ** 2) / 9)
            image[rows, columns] = np.maximum(image[rows, columns], ink * (ink > 70))
    path.parent.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(path, image, resolution=(DPI, DPI))


def previews(name: str, tracer: Tracer, start: tuple[float, float]) -> None:
    """As in the window: a click sets off a search ahead, and then the pointer moves."""
    ahead = 1000 * timed(partial(tracer.prepare, start, NO_CONTEXT))
    ends = [(start[0] + reach, start[1] + 30 * np.sin(reach)) for reach in range(990, 1010)]
    times = 1000 * np.array([timed(partial(tracer.routes, [start, end], Context(previewing=True))) for end in ends])
    print(f"1000 px preview, {name}: {np.median(times):.0f} ms, worst {times.max():.0f}; {ahead:.0f} after a click")


def beside_the_peer(folder: Path) -> None:
    sheet = Scored(folder)
    scan, ends = sheet.tracer.paper.scan, sheet.reference[[0, -1], :2]
    arm = sheet.facts["arm_length_mm"]
    ours = min(timed(partial(Tracer(scan, sheet.frame, arm_length_mm=arm).trace, ends)) for _ in range(3))
    grey = scan.read(0, 0, scan.info.width, scan.info.height).astype(float)
    cost = 1 + (255 - grey if scan.tones.light_ink else grey)
    route = partial(route_through_array, cost, *np.round(ends[:, ::-1]).astype(int))
    peer = min(timed(route) for _ in range(2))
    print(f"{folder.name}: {ours:.2f} s; route_through_array {peer:.1f} s, {peer / ours:.1f} times as long")
    previews(folder.name, sheet.tracer, tuple(sheet.reference[len(sheet.reference) // 3, :2]))


def full_size(path: Path) -> None:
    if not path.exists():
        draw(path)
    with open_scan(path) as scan:
        tracer, level = Tracer(scan, Frame(dpi_x=DPI, dpi_y=DPI)), 400 + 30 * SPACING_PX
        previews("full-size sheet", tracer, (200, level))
        for reach in (4700, 47000):
            end = (210 + reach, level + reach / WIDTH * SPACING_PX)
            fresh = Tracer(scan, tracer.frame)
            print(f"{reach} px between two clicks: {timed(partial(fresh.follow, (210, level), end)):.1f} s")


def whole_sheets(name: str, source: Path, large: Path) -> None:
    """A small sheet goes first, so that nothing is left to compile."""
    packages = {**os.environ, "PYTHONPATH": os.pathsep.join([str(source), str(source / "app")])}
    command = [sys.executable, "-m", "smoketrace", "sheet", "--first-mark", "1950-01-01T00:00:00", "--delta", "0.25"]
    command += ["-o", str(large.with_name(f"{name}.sac"))]
    subprocess.run([*command, SHARED / "data/drums/great/scan.jpg"], env=packages, cwd=source, capture_output=True)
    for label, *scan in (
        ("the large sheet", large),
        ("weston-1971", SHARED / "data/real/weston-1971/scan.jpg", "--dpi=300"),
    ):
        started, peak = time.perf_counter(), 0
        process = psutil.Popen([*command, *scan], env=packages, cwd=source, stderr=subprocess.STDOUT)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.1)
        print(
            f"{name}: {label}, scan to SAC: {time.perf_counter() - started:.0f} s and {peak / 1e6:.0f} MB", flush=True
        )


if __name__ == "__main__":
    for drawn in sorted(SHARED.glob("data/drawn/*")):
        beside_the_peer(drawn)
    with tempfile.TemporaryDirectory() as scratch:
        large = Path(sys.argv[1] if sys.argv[1:] else scratch, "drum.tif").resolve()
        full_size(large)
        whole_sheets("now", ROOT, large)
        for commit in sys.argv[2:]:
            checked_out(commit, Path(scratch, commit))
            whole_sheets(commit, Path(scratch, commit), large)
