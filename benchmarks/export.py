"""The time that the export of a six-station event takes beyond its inversion.

usage: python benchmarks/export.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.study import save_study
from support.events import archive_study


def seconds(*words: object) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "smoketrace", *map(str, words)], capture_output=True, check=True)
    return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SMOKETRACE_STATE"] = scratch
        for name in ("samos2020", "masbate2020"):
            folder = Path(scratch) / name
            save_study(archive_study(name, folder, 1, depth_km=12), study := folder / "a.smoketrace")
            seconds("tensor", study)  # it fills the cache of Green's functions
            inversion, export = seconds("tensor", study), seconds("export", study, "--tensor", "-o", folder / "out")
            figures = len(list(folder.glob("out/figures/*.pdf")))
            print(f"{name}: tensor {inversion:.1f} s, export {export:.1f} s with {figures} figures", flush=True)
