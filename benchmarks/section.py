"""A record section of 100 records in the window, beside ObsPy's: `python benchmarks/section.py`.

Each record is an hour at 20 samples a second. Without a screen, set QT_QPA_PLATFORM=offscreen.
"""

import io
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import obspy
from PySide6.QtWidgets import QApplication

from seismo_core.synthetic.motion import band_noise
from smoketrace.cli.studies import study_from

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from seismo_core.formats import FileChoices
from smoketrace.cli.run import Run
from support.user import User

ORIGIN, COUNT, DELTA_S = obspy.UTCDateTime(1975, 3, 27, 5, 15), 100, 0.05


def write_records(folder: Path) -> tuple[obspy.Stream, list[Path]]:
    rng, times, stream, paths = np.random.default_rng(0), np.arange(0, 3600, DELTA_S), obspy.Stream(), []
    for number, degrees in enumerate(np.linspace(3, 60, COUNT)):
        envelope = 0.02 + np.exp(-(((times - 32 * degrees) / (30 + 5 * degrees)) ** 2))
        header = {"station": f"S{number}", "channel": "BHZ", "delta": DELTA_S, "starttime": ORIGIN}
        trace = obspy.Trace((band_noise(times, 5, 25, rng) * envelope / degrees).astype(np.float32), header)
        trace.stats.sac, trace.stats.distance = {"stla": 0.0, "stlo": degrees}, degrees * 111195
        trace.write(str(path := folder / f"{number}.sac"), "SAC")
        stream.append(trace)
        paths.append(path)
    return stream, paths


def main(folder: Path) -> None:
    stream, paths = write_records(folder)
    study = study_from(Run(FileChoices()), paths, None, f"{ORIGIN.isoformat()},0,0,15", "WWSSN LP:gain=1500")
    _application, user, start = QApplication([]), User((1920, 1010)), time.perf_counter()
    user.document.replace(study, None)
    user.wait()
    plot, frames = user.pages.section.plot, []
    print(f"Read, corrected and drawn, {len(plot.section.rows)} records: {time.perf_counter() - start:.1f} s")
    for factor in [0.85] * 25 + [1 / 0.85] * 25:
        start = time.perf_counter()
        plot.getViewBox().scaleBy((factor, 1))
        for _ in range(3):  # the lines are thinned in one turn, and painted in the next
            QApplication.processEvents()
        frames.append(1000 * (time.perf_counter() - start))
    print(f"A step of zoom: median {np.median(frames):.0f} ms, worst {max(frames):.0f} ms")
    start = time.perf_counter()
    user.press("A minute later")
    print(f"One clock corrected: {time.perf_counter() - start:.2f} s")
    user.leave()
    for _ in range(2):  # the first imports matplotlib
        start = time.perf_counter()
        stream.plot(type="section", size=(1400, 900), outfile=io.BytesIO(), format="png")
    print(f"ObsPy's section, one drawing: {1000 * (time.perf_counter() - start):.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SMOKETRACE_STATE"] = scratch
        main(Path(scratch))
