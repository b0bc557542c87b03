"""How six old horizontal records fare, and how fast the window answers: `python benchmarks/tensors.py`."""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from seismo_core.formats import read_model
from seismo_core.study import Study, import_files, invert_event
from seismo_core.tensor import MomentTensor, Plane, kagan_angle_deg
from seismo_core.tensor.event.settings import EventTensorSettings

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.data import SHARED
from support.historical import EVENT, random_archive
from support.user import User

BYRON, PUBLISHED = SHARED / "data/byron-tensor", MomentTensor.of_plane(Plane(233, 66, -6))
GIL7 = EventTensorSettings(model=read_model("gil7"))


def study_of(paths: list[Path]) -> Study:
    return import_files(Study(), paths)[0].put("events", "event-1", EVENT).put("tensors", "event-1", GIL7)


def archives(folder: Path) -> None:
    rows = []
    for seed in range(1000, 1050):
        (folder / str(seed)).mkdir()
        study = study_of(random_archive(BYRON, folder / str(seed), seed))
        named = ["reversed" in fit.suspicion for fit in invert_event(study, "event-1").solution.fits]
        fixed = invert_event(study.put("tensors", "event-1", GIL7.with_record("record-1", flipped=True)), "event-1")
        angle = kagan_angle_deg(fixed.solution.best.tensor, PUBLISHED)
        rows.append((named[0], any(named[1:]), angle, bool(fixed.solution.unresolved)))
    right, wrong, angles, warned = np.array(rows).T
    print(f"50 random archives: reversal named in {right.mean():.0%}, a sound record accused in {wrong.mean():.0%}")
    print(f"  once flipped, median Kagan angle {np.median(angles):.0f}°, within 25° in {np.mean(angles <= 25):.0%}")
    print(f"  unresolved: {warned[angles > 25].mean():.0%} of the rest, {warned[angles <= 25].mean():.0%} of those")


def window() -> None:
    user = User()
    user.document.replace(study_of([*sorted(BYRON.glob("raw/*")), *BYRON.glob("stationxml/*")]), None)
    tab = user.go("Tensor")
    for kind in ("Deviatoric", "Double couple"):
        user.fill(tab.settings, kind=kind)
        times = []
        for _ in range(10):
            started = time.perf_counter()
            tab.fits.flip_asked.emit("record-5")
            user.wait()
            times.append(time.perf_counter() - started)
        print(f"{kind}, 36 records, 19 depths: {1000 * np.median(times):.0f} ms from a flip to the repainted window")
    user.leave()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SMOKETRACE_STATE"] = os.environ["SMOKETRACE_CACHE"] = scratch
        application = QApplication([])
        window()
        archives(Path(scratch))
