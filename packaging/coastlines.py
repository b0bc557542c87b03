"""Makes resources/maps/land.npz from the npm package world-atlas, which carries Natural Earth's land (public domain).

npm pack world-atlas && tar xzf world-atlas-*.tgz && python packaging/coastlines.py package
"""

import json
import sys
from pathlib import Path

import numpy as np


def rings(path: Path) -> list[np.ndarray]:
    """Longitudes and latitudes in thousandths of a degree. Longitudes run on past 180° without a jump."""
    topology = json.loads(path.read_text())
    scale, shift = (topology["transform"][name] for name in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    found = []
    for geometry in topology["objects"]["land"]["geometries"]:
        for polygon in geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]:
            for indices in polygon:
                ring = np.vstack([arcs[index] if index >= 0 else arcs[~index][::-1] for index in indices])
                ring[:, 0] = np.unwrap(ring[:, 0], period=360)
                if ring[:, 1].max() < -89:
                    continue
                if abs(ring[-1, 0] - ring[0, 0]) > 180:  # Antarctica closes over the pole
                    ring = np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90], ring[0]])
                found.append(np.round(1000 * ring).astype(np.int32))
    return found


if __name__ == "__main__":
    arrays = {}
    for name, scale in (("fine", "10m"), ("coarse", "50m")):
        found = rings(Path(sys.argv[1]) / f"land-{scale}.json")
        arrays[f"{name}_steps"] = np.diff(np.vstack(found), axis=0, prepend=0).astype(np.int32).T.copy()
        arrays[f"{name}_counts"] = np.array([len(ring) for ring in found], np.int32)
    np.savez_compressed(Path(__file__).parents[1] / "resources/maps/land.npz", **arrays)
