"""The accuracy of the corrections on the reference data: `python benchmarks/correction.py`."""

import sys
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from seismo_core.correction import DrumLine, Geometry, Timing, correct, estimate_arm, straighten
from seismo_core.scan import Frame
from seismo_core.tracing import Curve

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.data import SHARED, correlation, sheet_facts, table

TIMING = Timing.checked(first_mark="1912-08-09 01:30")

for name in ("real/pavia-1950", "drawn/smoked", "drawn/short-arm", "drawn/photo", "drawn/mesh"):
    folder = SHARED / "data" / name
    facts, truth = sheet_facts(folder), table(folder / "reference.csv")
    frame = Frame(dpi_x=facts["dpi"], dpi_y=facts["dpi"])
    geometry = Geometry(**{key: facts[key] for key in Geometry.model_fields if facts.get(key)})
    print(name)
    if name.startswith("real"):
        given = table(folder / "teseo-input.csv")
        ours = frame.to_px(straighten(frame.to_mm(given - given[0] * [0, 1]), geometry)) + given[0] * [0, 1]
        print(f"  against Teseo: {cKDTree(ours).query(table(folder / 'teseo-corrected.csv'))[0].max():.4f} px")
    else:
        marks = table(folder / "marks.csv")
        line = DrumLine(Curve(truth[:, :2]), tuple(map(tuple, marks[:, :2])))
        waveform = correct([line], frame, geometry, TIMING).waveform
        seconds = waveform.times_s + (waveform.start - TIMING.first_mark).total_seconds() + marks[0, 2]
        expected = np.interp(seconds, truth[:, 3], truth[:, 4])
        ratio = np.ptp(waveform.samples) / np.ptp(expected)
        print(f"  correlation {correlation(waveform.samples, expected):.4f}, amplitude {ratio - 1:+.2%}")
    if geometry.arm_length_mm:
        found = estimate_arm([DrumLine(Curve(truth[:, :2]))], frame, Geometry())
        print(f"  {found.describe()}; stated {geometry.arm_length_mm:g} mm")
