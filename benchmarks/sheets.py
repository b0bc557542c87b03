"""Whole sheets without a click: real ones, the reference drums, and other draws of other motions.

python benchmarks/sheets.py [SEED]
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.data import SHARED, sheet_score
from support.real_drums import DRAWS, write_drum

REAL = {"wwssn-1974/scan.png": "100", "uccle/scan.jpg": "300", "weston-1971/scan.jpg": "300"}
GREAT = ("sumatra2004", "illapel2015", "biak1996", "kaikoura2016", "okhotsk2013", "salvador2012")
MESHES = {f"{event}-{line_s}": (event, DRAWS["masbate"][1], line_s, 45) for line_s in (900, 500) for event in GREAT}
"""Meshes of great earthquakes. Lines of 900 s are as on the drum named great. With 500 s, more lines cross."""

if __name__ == "__main__":
    for file, dpi in REAL.items():
        scan, started = SHARED / "data/real" / file, time.perf_counter()
        command = [sys.executable, "-m", "smoketrace", "sheet", str(scan), "--dpi", dpi, "--json"]
        said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        print(file, f"{time.perf_counter() - started:.0f} s", said, end="", flush=True)
    for drum in sorted(SHARED.glob("data/drums/*")):
        print(json.dumps(sheet_score(drum)), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name, draw in (DRAWS | MESHES).items():
            drum = write_drum(draw, Path(scratch, name), int(sys.argv[1]) if sys.argv[1:] else 100)
            print(json.dumps(sheet_score(drum)), flush=True)
