"""Synthetic records and readings in known crusts."""

from datetime import timedelta

import numpy as np
from obspy.geodetics import gps2dist_azimuth
from scipy.optimize import brentq

from seismo_core.correction import Waveform
from seismo_core.crust import Quake
from seismo_core.earth import Ray, VelocityModel
from seismo_core.formats import read_model
from seismo_core.formats.velocity_models.as_text import parse_bounds
from seismo_core.greens import greens_functions
from seismo_core.instruments import Response
from seismo_core.location import Arrival
from seismo_core.tensor import MomentTensor, Observation, Plane
from seismo_core.times import parse_utc
from support.local_network import as_table

ORIGIN, EPICENTRE, MECHANISM, DEPTH_KM = parse_utc("2002-03-23 02:36:10"), (40.84, 27.86), Plane(93, 75, 0), 13.0
BEKLER = read_model("bekler-isk")
# Table 3.1 of Bekler (2004). Layer 2 begins at 5.3 here: the thesis's own result, 5.4, is below its printed 5.5.
PAPER_BOUNDS = parse_bounds(
    [
        [*row.split(), "", "", ""]
        for row in (
            "2 1.5:4.6 1.1:2.7",
            "6 5.3:5.8 2.8:3.3",
            "14 6.1:6.8 3.4:3.8",
            "13 6.9:7.4 3.9:4.2",
            "0 7.5:8.0 4.3:4.7",
        )
    ]
)


def ground_motion(model, ray, high_hz, noise=0.1, seed=0):
    """Z, N and E in metres, from 60 s before the origin. The noise is in the band, as a share of each one's RMS."""
    delta, rng = 2.0 ** np.floor(np.log2(1 / (8 * high_hz))), np.random.default_rng(seed)
    (greens,) = greens_functions(model, [DEPTH_KM], [ray.distance_km], delta, 150)
    z, r, t = np.array(MomentTensor.of_plane(MECHANISM, 2e15).elements) @ greens.for_elements(ray.azimuth_deg)[0]
    away = np.radians(ray.back_azimuth_deg + 180)
    motion = np.array([z, r * np.cos(away) - t * np.sin(away), r * np.sin(away) + t * np.cos(away)])
    motion = np.pad(motion, ((0, 0), (round((60 + greens.start_s) / delta), 0)))
    frequency, times = np.fft.rfftfreq(motion.shape[1], delta), np.arange(motion.shape[1]) * delta - 60
    band = (frequency > high_hz / 12) & (frequency < high_hz)
    signal, hiss = (
        np.fft.irfft(np.fft.rfft(series) * band, len(times)) for series in (motion, rng.normal(size=motion.shape))
    )
    waves = (times > ray.distance_km / 8) & (times < ray.distance_km / 3.3 + 12)
    motion += noise * hiss * (signal[:, waves].std(axis=1) / hiss.std(axis=1))[:, None]
    return [Waveform(ORIGIN - timedelta(seconds=60), delta, series, "m") for series in motion]


def quake(distance_km, azimuth_deg, high_hz, model=BEKLER, seed=0):
    ray = Ray(distance_km, DEPTH_KM, azimuth_deg, (azimuth_deg + 180) % 360)
    directions = {"Z": (0, 0), "N": (0, 90), "E": (90, 90)}
    records = [
        Observation(f"ISK {letter}", "ISK", waveform, FLAT, ray, direction, (0.05, high_hz))
        for (letter, direction), waveform in zip(
            directions.items(), ground_motion(model, ray, high_hz, seed=seed), strict=True
        )
    ]
    return Quake("Synthetic", ORIGIN, DEPTH_KM, MECHANISM, records)


FLAT = Response((), (), 1.0)
LAYERED = VelocityModel(
    name="truth",
    layers=[
        (h, vp, round(vp / 1.75, 3), 2.7, 600, 300) for h, vp in ((3, 4.8), (7, 5.7), (10, 6.2), (12, 6.7), (0, 7.9))
    ],
)


def shot_time(model, wave, distance, depth, height):
    """The first arrival by root finding on the ray parameter: slow, and apart from the product's solver."""
    tops, speeds = np.r_[-height, model.tops_km[1:]], model.table[:, 1 + wave]

    def between(upper, lower):
        return np.diff(np.clip(np.r_[tops, 1e4], upper, lower))

    h, v = between(-height, depth)[tops < depth], speeds[tops < depth]
    p = brentq(lambda p: np.sum(h * p * v / np.sqrt(1 - (p * v) ** 2)) - distance, 0, (1 - 1e-13) / v.max(), xtol=1e-15)
    times = [p * distance + np.sum(h * np.sqrt(v**-2 - p**2))]
    for k in np.flatnonzero(tops > depth):
        h, v = (between(-height, tops[k]) + between(depth, tops[k]))[:k], speeds[:k]
        if np.sum(h * v / np.sqrt(speeds[k] ** 2 - v**2)) <= distance:
            times.append(distance / speeds[k] + np.sum(h * np.sqrt(v**-2 - speeds[k] ** -2)))
    return min(times)


def sequence(seed=0, events=50, stations=20, noise_s=0.05):
    """Readings by event, the true hypocentres, and the true corrections, whose P mean is 0."""
    rng = np.random.default_rng(seed)
    sites = np.column_stack(
        [
            40.4 + rng.uniform(-0.6, 0.6, stations),
            26.1 + rng.uniform(-0.8, 0.8, stations),
            rng.uniform(0, 0.8, stations),
        ]
    )
    late = rng.normal(0, 0.15, stations)
    late = np.outer(late - late.mean(), [1, 1.75])
    sources = np.column_stack(
        [40.4 + rng.uniform(-0.3, 0.3, events), 26.1 + rng.uniform(-0.4, 0.4, events), rng.uniform(1, 24, events)]
    )
    readings = []
    for number, (*epicentre, depth) in enumerate(sources):
        readings.append([])
        for code, (latitude, longitude, height) in enumerate(sites):
            distance = gps2dist_azimuth(*epicentre, latitude, longitude)[0] / 1000
            for wave in (0, 1):
                seconds = (
                    shot_time(LAYERED, wave, distance, depth, height)
                    + late[code, wave]
                    + noise_s * (1 + wave / 2) * rng.normal()
                )
                site = {
                    "station": f"S{code:02d}",
                    "latitude": latitude,
                    "longitude": longitude,
                    "elevation_m": 1000 * height,
                }
                readings[-1].append(
                    Arrival(**site, phase="PS"[wave], time=ORIGIN + timedelta(hours=2 * number, seconds=seconds))
                )
    return readings, sources, {f"S{code:02d}": tuple(pair) for code, pair in enumerate(late)}


START = VelocityModel(
    name="start",
    layers=[(h, vp, vp / 1.73, 2.7, 600, 300) for h, vp in ((3, 5.2), (7, 5.9), (10, 6.0), (12, 6.5), (0, 8))],
)


def scaled(model, factors):
    table = model.table
    table[:, 1:3] *= np.reshape(factors, (-1, 1))
    return model.changed(layers=table.tolist())


def write_sequence(path, readings):
    rows = [f"E{n:02d},{row}" for n, arrivals in enumerate(readings) for row in as_table(arrivals).splitlines()[1:]]
    path.write_text("\n".join(["event," + as_table([]).strip(), *rows]))
    return path
