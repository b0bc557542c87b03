"""Clicks, flags, time marks and waveforms: on the real crops, on the reference sheets, and on harder ones.

    python benchmarks/tracing.py [SEED]

Another seed draws other hard sheets.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.basics import InputError
from support.crops import CLICKS, HARDER, VARIANTS, Crop
from support.data import SHARED
from support.figures import kept_height
from support.hard_sheets import DESIGNS, write_sheet
from support.real_drums import DRAWS, write_drum
from support.scoring import Scored, flags_in_a_mesh


def score_crop(name: str, scratch: Path) -> None:
    said = []
    for variant in VARIANTS:
        crop = Crop(name, variant, scratch)
        try:
            hits, right = crop.hits_by_click()
        except InputError:
            print(f"{name}, {variant}, is refused.")
            continue
        said.append(f"{variant} {len(hits) + 1}{'' if right else '+'}{'' if hits == sorted(hits) else ', worse'}")
        if crop.reference is not None:
            said[-1] += f" (r {crop.correlation(crop.through([])):.2f})"
    print(f"{name:15} clicks: {'; '.join(said)}", flush=True)


def score(folder: Path) -> None:
    sheet = Scored(folder)
    clicks = sheet.count_clicks()
    caught, wrong, right = sheet.flags()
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
    seed = int(sys.argv[1]) if sys.argv[1:] else 100
    with tempfile.TemporaryDirectory() as folder:
        for crop_name in (*CLICKS, *HARDER):
            score_crop(crop_name, Path(folder))
        for sheet_folder in sorted(path.parent for path in SHARED.glob("data/*/*/reference.csv")):
            if (sheet_folder / "scan.tif").exists():
                score(sheet_folder)
        for design in DESIGNS:
            score(write_sheet(design, Path(folder, design), seed))
        drums = [write_drum(DRAWS[name], Path(folder, name), seed) for name in DRAWS]
        for drum in [*sorted(SHARED.glob("data/drums/*")), *drums]:
            caught, wrong, _ = np.sum([(0, 0, 0), *flags_in_a_mesh(drum)], axis=0)
            print(f"{drum.name:12} swinging lines alone: flagged {caught:.0f}/{wrong:.0f} wrong", flush=True)
        for widths in (1, 2, 3, 4, 6):
            print(f"a wave {widths} line widths long keeps {kept_height(Path(folder), widths):.0%} of its height")
