"""The Byron reference data, and comparisons with it."""

import csv

import numpy as np
import obspy
from obspy.signal.filter import bandpass

from seismo_core.formats import read_model
from seismo_core.greens import NAMES, greens_functions
from support.data import correlation, shared

DEPTHS = (10, 12, 20)


def stations(folder):
    with (folder / "stations.csv").open() as file:
        return list(csv.DictReader(file))


def against_cps(folder):
    """Correlation and amplitude ratio, indexed [station, depth, function]."""
    rows = stations(folder)
    distances = [float(row["greens_distance_km"]) for row in rows]
    ours = greens_functions(read_model(folder / "gil7.txt"), DEPTHS, distances, 1.0, 256, cached=False)
    found = np.empty((len(rows), len(DEPTHS), len(NAMES), 2))
    for station, depth, function in np.ndindex(found.shape[:3]):
        name = f"{rows[station]['station']}.{DEPTHS[depth]:.4f}.{NAMES[function]}"
        theirs = obspy.read(folder / "greens" / name, "SAC")[0].data
        samples = ours[station].samples[depth, function, -256:] * 1e13 * 100  # cm for 1e20 dyne cm
        samples = bandpass(samples, 0.02, 0.05, 1.0, corners=3, zerophase=True)
        found[station, depth, function] = correlation(samples, theirs), samples.std() / theirs.std()
    return found[..., 0], found[..., 1]


BYRON_CRUST = [
    "--origin=2019-07-16T20:11:01.47,37.8187,-121.7568",
    "--depth",
    "10",
    "--mechanism=233/66/-6",
    "--band",
    "0.02,0.05",
]


def byron_files(names=("CMB", "SAO", "QRDG", "CVS")):
    folder = shared("data/byron-tensor")
    patterns = [pattern for name in names for pattern in (f"raw/BK.{name}.*", f"stationxml/BK.{name}.xml")]
    return [path for pattern in patterns for path in sorted(folder.glob(pattern))]


def byron_bounds(folder):
    """gil7, with the 12 km layer's Vs free."""
    (folder / "bounds.txt").write_text(shared("data/byron-tensor/gil7.txt").read_text().replace("3.40", "3.0:3.9"))
    return folder / "bounds.txt"


def open_byron(user):
    user.drop(*byron_files())
    assert "origin time" in user.go("Tensor").status.text
    user.fill(user.go("Magnitude").settings.event, time="2019-07-16 20:11:01.47", latitude=37.8187, longitude=-121.7568)
