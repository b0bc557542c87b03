"""Packs the reference data's table of Global CMT solutions into resources/tables/global-cmt.npz.

python training/global_cmt.py
"""

import csv
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.tensor.windows.neighbours import CREDIT, FIRST_DAY, SCALES
from support.data import ROOT, SHARED

if __name__ == "__main__":
    with (SHARED / "data/tables/global-cmt.csv").open(encoding="utf-8") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: (round(float(row["latitude"])), float(row["longitude"])))
    columns = {name: [scale * float(row[name]) for row in rows] for name, scale in SCALES.items()}
    columns["day"] = [(np.datetime64(row["time"], "D") - FIRST_DAY).astype(int) for row in rows]
    packed = {name: np.round(values).astype(np.int16) for name, values in columns.items()}
    np.savez_compressed(ROOT / "resources/tables/global-cmt.npz", credit=CREDIT, **packed)
