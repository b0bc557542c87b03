"""A real earthquake as the modern one, and the same ground motion on old paper, decades earlier and scaled."""

import csv

import numpy as np
import obspy

from support.data import shared, tool
from support.events import catalogued

EARLIER_S = 86400 * 365 * 60


def origins(name):
    """The old and the modern one, as the command takes them."""
    event = catalogued(name)
    time = obspy.UTCDateTime(event["origin_time"])
    return [f"{str(at).rstrip('Z')},{event['latitude']},{event['longitude']}" for at in (time - EARLIER_S, time)]


def write_old(name, folder, factor=2.0, draw=0, seed=1, reverse=False, clean=False):
    """The files and the instrument of an archive of score_events.py. A clean one has no errors."""
    scoring = tool("score_events")
    *paths, _, spec = scoring.write_archive(shared(f"data/events/{name}"), draw, seed, reverse, folder)
    constants, _, gain = spec.rpartition(",gain=")
    ground = obspy.read(shared(f"data/events/{name}/ground.mseed"))
    for path in paths:
        (trace,) = obspy.read(path)
        if clean:
            (true,) = ground.select(station=trace.stats.station, channel=trace.stats.channel)
            count = len(true)
            gains = scoring.INSTRUMENTS[draw % 2][2](2j * np.pi * np.fft.rfftfreq(2 * count, true.stats.delta))
            metres = true.copy().taper(None, max_length=10).data.astype(float)
            trace.data = (1e3 * float(gain) * np.fft.irfft(np.fft.rfft(metres, 2 * count) * gains)[:count]).astype("f4")
            trace.stats.starttime = true.stats.starttime
        trace.stats.starttime -= EARLIER_S
        trace.stats.sac = {key: trace.stats.sac[key] for key in ("stla", "stlo", "cmpaz", "cmpinc")}
        trace.write(str(path), "SAC")
    return paths, f"{constants},gain={float(gain) / factor:g}"


def write_modern(name, folder, stations, unrelated=False):
    """SAC files of displacement in nm. If `unrelated`, each station has the motion of the next in the list."""
    scoring = tool("score_events")
    places = {
        row["station"]: row
        for row in csv.DictReader(shared(f"data/events/{name}/stations.csv").read_text().splitlines())
    }
    ground = obspy.read(shared(f"data/events/{name}/ground.mseed"))
    folder.mkdir(parents=True, exist_ok=True)
    codes = sorted(stations)
    for code, moved_from in zip(codes, [*codes[1:], codes[0]] if unrelated else codes, strict=True):
        for trace in ground.select(station=moved_from).copy():
            azimuth, incidence = scoring.DIRECTIONS[trace.stats.channel[-1]]
            place = {"stla": float(places[code]["latitude"]), "stlo": float(places[code]["longitude"])}
            trace.stats.station = f"M{code}"[:5]
            trace.stats.sac = {**place, "cmpaz": azimuth, "cmpinc": incidence, "idep": 6, "kuser0": "nm"}
            trace.data = (1e9 * trace.data).astype("f4")
            trace.write(str(folder / f"{code}.{trace.stats.channel}.sac"), "SAC")
    return sorted(folder.glob("*.sac"))


def compare_words(name, folder, unrelated=False, **options):
    paths, spec = write_old(name, folder / "old", **options)
    modern = write_modern(name, folder / "modern", {path.name.split(".")[0] for path in paths}, unrelated)
    old_origin, modern_origin = origins(name)
    return [
        "compare",
        *paths,
        "--instrument",
        spec,
        f"--origin={old_origin}",
        *(f"--modern={path}" for path in modern),
        f"--modern-origin={modern_origin}",
        "--modern-mw",
        catalogued(name)["mw"],
    ]
