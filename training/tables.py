"""Packs the reference data's tables of facts into resources/tables.

python training/tables.py
"""

import csv
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from seismo_core.magnitudes import body_waves
from seismo_core.stations import registry
from seismo_core.tensor.windows import neighbours
from support.data import ROOT, SHARED


def rows_of(name: str) -> list[dict[str, str]]:
    with (SHARED / f"data/tables/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def global_cmt() -> dict[str, object]:
    rows = sorted(rows_of("global-cmt"), key=lambda row: (round(float(row["latitude"])), float(row["longitude"])))
    columns = {name: [scale * float(row[name]) for row in rows] for name, scale in neighbours.SCALES.items()}
    columns["day"] = [(np.datetime64(row["time"], "D") - neighbours.FIRST_DAY).astype(int) for row in rows]
    columns["minute"] = [60 * int(row["time"][11:13]) + int(row["time"][14:16]) for row in rows]
    return {"credit": neighbours.CREDIT} | {name: np.round(values).astype(np.int16) for name, values in columns.items()}


def q_of_p() -> dict[str, object]:
    rows = rows_of("gutenberg-richter-q")
    table = np.array([[float(cell or "nan") for cell in row.values()] for row in rows])
    depths = [float(name.removesuffix("_km")) for name in list(rows[0])[1:]]
    return {"credit": body_waves.CREDIT, "distances_deg": table[:, 0], "depths_km": depths, "q": table[:, 1:]}


def stations() -> dict[str, object]:
    """The stations of the paper era come first. `classic_stations.csv` has our own names for some old observatories."""
    registered = rows_of("station-positions")
    by_code = {row["station"]: row for row in registered}
    with (Path(__file__).parent / "classic_stations.csv").open(encoding="utf-8") as file:
        classic = [
            by_code[row["code"]] | {"location": row["place"], "begin": "", "end": ""} for row in csv.DictReader(file)
        ]
    rows = [*rows_of("legacy-stations"), *classic, *registered]
    rows = [row for row in rows if row["station"] and row["latitude"] and row["longitude"]]
    named = [row for row in rows if "location" in row]
    return {
        "credit": registry.CREDIT,
        "codes": np.array([row["station"].encode() for row in rows]),
        "positions": np.round(
            [[registry.PER_DEGREE * float(row[name]) for row in rows] for name in ("latitude", "longitude")]
        ).astype(np.int32),
        "elevations_m": np.array([float(row.get("elevation_m") or "nan") for row in rows], np.float32),
        "places": [row["location"].strip() for row in named],
        "years": np.array(
            [[int(row[name][:4]) if row[name][:4].isdigit() else 0 for name in ("begin", "end")] for row in named],
            np.int16,
        ),
    }


if __name__ == "__main__":
    for name, packed in {"global-cmt": global_cmt, "q-of-p": q_of_p, "stations": stations}.items():
        np.savez_compressed(ROOT / f"resources/tables/{name}.npz", **packed())
