"""The Byron reference data, and comparisons with it."""

import csv

import numpy as np
import obspy
from obspy.signal.filter import bandpass

from seismo_core.formats.models import read_model
from seismo_core.greens import NAMES, greens_functions
from support.data import correlation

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
