"""Clicks, doubts, time marks and waveforms on the reference sheets and on harder ones; then three whole real sheets.

    python benchmarks/tracing.py [SEED]

Another seed draws other hard sheets.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.basics import InputError
from smoketrace.cli.main import main
from support.data import SHARED
from support.hard_sheets import DESIGNS, write_sheet
from support.scoring import Scored

WHOLE = {"wwssn-1974/scan.png": "100", "uccle/scan.jpg": "300", "weston-1971/scan.jpg": "400"}


def score(folder: Path) -> None:
    sheet = Scored(folder)
    clicks = sheet.count_clicks()
    caught, wrong, right = sheet.doubts()
    count = f"{clicks['clicks']}{'+' * (not clicks['done'])}"
    text = f"{folder.name:12} clicks {count:3} RMS {clicks['rms_px']:.2f}"
    text += f"  flagged {caught}/{wrong} wrong, {right:.1%} right"
    if (folder / "marks.csv").exists():
        try:
            record = sheet.record()
            errors, (alike, ratio) = sheet.mark_errors_s(record), sheet.likeness(record)
            text += f"  marks {np.sum(errors <= 0.3)}/{len(errors)}  r {alike:.4f}  amplitude {ratio - 1:+.1%}"
        except InputError as error:
            text += f"  {error}"
    print(text, flush=True)


if __name__ == "__main__":
    for sheet_folder in sorted(path.parent for path in SHARED.glob("data/*/*/reference.csv")):
        score(sheet_folder)
    with tempfile.TemporaryDirectory() as scratch:
        for name in DESIGNS:
            score(write_sheet(name, Path(scratch, name), int(sys.argv[1]) if sys.argv[1:] else 100))
    for file, dpi in WHOLE.items():
        print(file, flush=True)
        try:
            main(["sheet", str(SHARED / "data/real" / file), "--dpi", dpi, "--json"])
        except SystemExit as stop:
            if stop.code:
                raise
