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

if __name__ == "__main__":
    for file, dpi in REAL.items():
        scan, started = SHARED / "data/real" / file, time.perf_counter()
        command = [sys.executable, "-m", "smoketrace", "sheet", str(scan), "--dpi", dpi, "--json"]
        said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        print(file, f"{time.perf_counter() - started:.0f} s", said, end="", flush=True)
    for drum in sorted(SHARED.glob("data/drums/*")):
        print(json.dumps(sheet_score(drum)), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name in DRAWS:
            drum = write_drum(name, Path(scratch, name), int(sys.argv[1]) if sys.argv[1:] else 100)
            print(json.dumps(sheet_score(drum)), flush=True)
