"""Earthquakes in a known stress, worked out apart from the product; and the reference data on mechanisms."""

import csv

import numpy as np
from obspy.geodetics import gps2dist_azimuth
from scipy.spatial.transform import Rotation

from seismo_core.faults import plane_of
from seismo_core.mechanisms import Polarity
from seismo_core.tensor import MomentTensor, Plane, kagan_angle_deg
from support.data import shared
from support.local_network import as_table


def in_stress(seed, count, ratio=0.5, least_instability=0.0):
    """The axes as rows, and each fault's normal and slip. Tension is positive here."""
    rng = np.random.default_rng(seed)
    axes = Rotation.random(random_state=seed).as_matrix()
    tensor = axes.T @ np.diag([-1, 2 * ratio - 1, 1]) @ axes
    normals = Rotation.random(60 * count, random_state=rng).apply([0, 0, 1])
    pull = np.sum(normals @ tensor * normals, axis=1)
    shear = normals @ tensor - pull[:, None] * normals
    size = np.linalg.norm(shear, axis=1)
    able = (size + 0.6 * (1 + pull)) / (0.6 + np.hypot(1, 0.6)) >= least_instability
    return axes, normals[able][:count], (shear / size[:, None])[able][:count]


def listed_planes(normals, slips, seed=0, noise_deg=0.0):
    """Either plane of each, as a catalogue would list it."""
    rng = np.random.default_rng(seed)
    turns = Rotation.from_rotvec(rng.normal(0, np.radians(noise_deg) / np.sqrt(3), normals.shape))
    return [
        plane_of(*pair[:: rng.choice([1, -1])]) for pair in zip(turns.apply(normals), turns.apply(slips), strict=True)
    ]


def first_motions(normal, slip, rng, count=23, flipped=0.05):
    azimuths, takeoffs = rng.uniform(0, 360, count), np.degrees(np.arccos(rng.uniform(-0.9, 0.8, count)))
    a, i = np.radians([azimuths, takeoffs])
    rays = np.column_stack([np.sin(i) * np.cos(a), np.sin(i) * np.sin(a), np.cos(i)])
    ups = ((rays @ normal) * (rays @ slip) > 0) ^ (rng.uniform(size=count) < flipped)
    return [
        Polarity(station=f"S{n}", azimuth_deg=azimuths[n], takeoff_deg=takeoffs[n], up=ups[n]) for n in range(count)
    ]


def axis_errors_deg(ours, theirs):
    return np.degrees(np.arccos(np.minimum(np.abs(np.sum(ours * theirs, axis=-1)), 1)))


def along(azimuth, plunge):
    a, p = np.radians([azimuth, plunge])
    return np.array([np.cos(p) * np.cos(a), np.cos(p) * np.sin(a), np.sin(p)])


def kagan(first, other):
    return kagan_angle_deg(*(MomentTensor.of_plane(Plane(*plane)) for plane in (first, other)))


def hash_solutions():
    """The likelier, where there are two."""
    with shared("data/northridge-polarities/hash_solutions.csv").open() as file:
        rows = list(csv.DictReader(file))[::-1]
    return {row["event"]: ([float(row[name]) for name in Plane._fields], row["quality"]) for row in rows}


def with_first_motions(source, arrivals, plane):
    """A table of the readings, with the first motions of straight rays."""
    matrix, (header, *rows) = MomentTensor.of_plane(Plane(*plane)).matrix, as_table(arrivals).splitlines()
    for number, arrival in enumerate(arrivals):
        metres, azimuth, _ = gps2dist_azimuth(*source[:2], *arrival.position)
        ray = np.r_[metres * along(azimuth, 0)[:2], -1000 * source[2] - arrival.elevation_m]
        rows[number] += "," + "DU"[int(ray @ matrix @ ray > 0)] * (arrival.phase == "P")
    return "\n".join([header + ",polarity", *rows])
