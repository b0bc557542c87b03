"""Real three-component records through old instruments, and the faults that such records have."""

import csv
from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np

from seismo_core.correction import Waveform
from seismo_core.earth import Ray
from seismo_core.formats.instruments.spec import parse_instrument
from seismo_core.instruments.orientation import check_orientation
from seismo_core.instruments.particle_motion import OrientedRecord, particle_motion
from seismo_core.times import parse_utc
from support.data import shared
from support.events import catalogued
from support.friction import ground_of

DIRECTIONS = {"Z": (0, 0), "N": (0, 90), "E": (90, 90)}
INSTRUMENTS = ("mechanical:period=9,damping=0.4,gain=200,friction=0", "Galitzin 12 s:gain=800")


def stations_of(name, draw, rng):
    """For each station with three components: its traces, its ray and the origin time."""
    facts, stream = catalogued(name), ground_of(name)
    response = parse_instrument(INSTRUMENTS[draw % 2]).response()
    for row in csv.DictReader(shared(f"data/events/{name}/stations.csv").read_text().splitlines()):
        own, clock_s, traces = stream.select(station=row["station"]), rng.uniform(-5, 5), []
        if len(own) != 3:
            continue
        for trace in own:
            count, delta, letter = len(trace), trace.stats.delta, trace.stats.channel[-1]
            written = np.fft.irfft(np.fft.rfft(trace.data, 2 * count) * response.at(np.fft.rfftfreq(2 * count, delta)))
            samples = written[:count] * np.exp(rng.normal(0, 0.2)) + rng.normal(0, 0.1, count)
            start = trace.stats.starttime.datetime.replace(tzinfo=UTC) + timedelta(seconds=clock_s)
            traces.append(OrientedRecord(letter, Waveform(start, delta, samples, "mm"), response, DIRECTIONS[letter]))
        place = float(row["latitude"]), float(row["longitude"])
        yield traces, Ray.between((facts["latitude"], facts["longitude"]), 15, place), parse_utc(facts["origin_time"])


def spoilt(traces, kind, rng):
    """The traces with a fault, and the places of those that have it."""
    traces, place = list(traces), int(rng.integers(len(traces)))
    waveform = traces[place].waveform
    if kind == "swapped":
        first, second = (n for n, trace in enumerate(traces) if trace.name != "Z")
        moved, other = traces[first], traces[second]
        traces[first], traces[second] = replace(moved, waveform=other.waveform), replace(other, waveform=moved.waveform)
        return traces, (first, second)
    if kind == "reversed":
        waveform = replace(waveform, samples=-waveform.samples)
    elif kind != "sound":
        waveform = replace(waveform, start=waveform.start + timedelta(seconds=float(kind.split()[0])))
    traces[place] = replace(traces[place], waveform=waveform)
    return traces, (place,)


def checked(traces, ray, origin):
    p_s, s_s = ray.travel_time_s("P"), ray.travel_time_s("S")
    motion = particle_motion(traces, origin + timedelta(seconds=p_s), s_s - p_s, 10)
    return check_orientation(motion, ray.back_azimuth_deg)


def write_station(folder, fault=""):
    """SAC files of Kaikoura at the station that is furthest from a diagonal and from an axis. The fault is E's."""
    facts = catalogued("kaikoura2016")
    rows = list(csv.DictReader(shared("data/events/kaikoura2016/stations.csv").read_text().splitlines()))
    places = {row["station"]: (float(row["latitude"]), float(row["longitude"])) for row in rows}
    turns = {
        code: Ray.between((facts["latitude"], facts["longitude"]), 15, place).back_azimuth_deg
        for code, place in places.items()
    }
    code = min(turns, key=lambda code: abs(turns[code] % 180 - 120))
    paths = []
    for trace in ground_of("kaikoura2016").select(station=code):
        letter = trace.stats.channel[-1]
        trace.stats.channel = {"N": "E", "E": "N"}.get(letter, letter) if fault == "swap" else letter
        trace.data = (trace.data * (-1e6 if (fault, letter) == ("reverse", "E") else 1e6)).astype("f4")
        trace.stats.starttime += 20 * ((fault, letter) == ("late", "E"))
        trace.stats.sac = dict(zip(("stla", "stlo"), places[code], strict=True))
        paths.append(folder / f"{letter}.sac")
        trace.write(str(paths[-1]), "SAC")
    return paths
