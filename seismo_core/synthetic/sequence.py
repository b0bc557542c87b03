"""The demo's readings and catalogue: a bulletin with a blunder, aftershocks in a known stress, and fifty years of
events.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from seismo_core.basics import Array
from seismo_core.earth import sphere
from seismo_core.earth.travel import Earth
from seismo_core.files import make_folder
from seismo_core.formats import read_model
from seismo_core.formats.bulletins.bulletin import Bulletin
from seismo_core.formats.input_file import InputFile
from seismo_core.formats.tables.writing import write_csv
from seismo_core.location import Arrival
from seismo_core.mechanisms.polarities import rays_at
from seismo_core.stress import Stress, state
from seismo_core.study.catalogue.run import add_catalogue
from seismo_core.study.document.model import Study
from seismo_core.study.location.readings import add_bulletins
from seismo_core.times import parse_utc

LATE, AFTERSHOCK = "BUL4", "Synthetic aftershock"
STRESS = Stress(rays_at(np.array([305.0, 0, 35]), np.array([90.0, 0, 90])), 0.5)
SPEEDS_KM_S = (5.6, 6.7)
"""Vp of the two crustal layers. The Crust tab starts from 5.8 and 6.5."""


def _readings(
    earth: Earth,
    origin: datetime,
    source: Array,
    sites: dict[str, Array],
    noise_s: float,
    rng: np.random.Generator,
    tensor: Array | None = None,
) -> list[Arrival]:
    """P and S readings from a `source` of latitude, longitude and depth. With a moment tensor, P has a first motion."""
    arc, north, east = sphere.seen_from(
        sphere.vector_of(*source[:2]), sphere.vector_of(*np.array(list(sites.values())).T)
    )
    found = []
    for wave in (0, 1):
        times = earth.times(np.array(wave), arc, source[2])
        rays = rays_at(np.degrees(np.arctan2(east, north)), times.takeoff_deg(source[2]))
        for (code, (latitude, longitude)), seconds, ray in zip(sites.items(), times.time_s, rays, strict=True):
            motion = (
                "unknown"
                if wave or tensor is None
                else "up"
                if (ray @ tensor @ ray > 0) != (rng.uniform() < 0.03)
                else "down"
            )
            time = origin + timedelta(seconds=round(seconds + noise_s * (1 + wave / 2) * rng.normal(), 2))
            found.append(
                Arrival.checked(
                    station=code, phase="PS"[wave], time=time, latitude=latitude, longitude=longitude, motion=motion
                )
            )
    return found


def add_bulletin(study: Study, event: str, depth_km: float) -> Study:
    """Distant readings of an event, of which one is a minute late."""
    facts = study.events[event]
    rng = np.random.default_rng(1)
    assert facts.time and facts.position
    places = sphere.destination(facts.position, rng.uniform(5, 24, 14), np.arange(14) * 360 / 14).round(3)
    sites = {f"BUL{number}": place for number, place in enumerate(places, 1)}
    arrivals = _readings(Earth(), facts.time, np.array([*facts.position, depth_km]), sites, 0.3, rng)
    arrivals = [arrival.later(60 * ((arrival.station, arrival.phase) == (LATE, "P"))) for arrival in arrivals]
    return add_bulletins(study, [Bulletin(arrivals=arrivals)], event)[0]


def add_aftershocks(study: Study, folder: Path) -> Study:
    rng = np.random.default_rng(2)
    crust = read_model("ak135-crust")
    table = crust.table
    table[:2, 1:3] = np.outer(SPEEDS_KM_S, [1, 1 / 1.73])
    places = sphere.destination(
        (40.75, 27.5),
        np.resize([0.1, 0.45, 0.22, 1.1, 0.15, 0.7], 24) * rng.uniform(0.8, 1.3, 24),
        np.arange(24) * 15.0 + 7,
    )
    sites = {f"LOC{n}": place for n, place in enumerate(places.round(3), 1)}
    earth = Earth(crust=crust.changed(layers=table.tolist()))
    normals = rng.normal(size=(600, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    bulletins = []
    for number, normal in enumerate(normals[state.instability(STRESS.tensor, normals, 0.6) > 0.7][:24], 1):
        couple = np.outer(normal, state.tractions(STRESS.tensor, normal)[1])
        along = rng.uniform(-1, 1)
        source = np.array([40.75 + 0.04 * along + 0.01 * rng.normal(), 27.5 + 0.15 * along, rng.uniform(4, 24)])
        origin = parse_utc("2009-10-24 06:00") + timedelta(hours=7 * number)
        bulletins.append(
            Bulletin(f"{AFTERSHOCK} {number}", _readings(earth, origin, source, sites, 0.04, rng, couple + couple.T))
        )
    return add_catalogue(add_bulletins(study, bulletins, None)[0], InputFile(_write_catalogue(folder, rng)))


def _write_catalogue(folder: Path, rng: np.random.Generator) -> Path:
    """Write a catalogue with a b-value of 1. It is complete from magnitude 4.2 before 1990, and from 3.5 after."""
    years = np.sort(rng.uniform(1964, 2011, 14_000))
    mw = 3.0 + rng.exponential(1 / np.log(10), 14_000)
    seen = rng.uniform(size=len(mw)) < 10 ** (4 * (mw - np.where(years < 1990, 4.15, 3.45)))
    rows: list[list[object]] = [["event", "year", "latitude", "longitude", "depth_km", "ISK:ML", "ISC:mb", "GCMT:Mw"]]
    for number, (year, size) in enumerate(zip(years[seen].round(4).tolist(), mw[seen].tolist(), strict=True), 1):
        longitude = rng.uniform(26, 31)
        place = np.round(
            [40.8 - 0.06 * (longitude - 28.5) ** 2 + 0.15 * rng.normal(), longitude, rng.uniform(2, 20)], 2
        ).tolist()
        ml, mb, moment = np.round(
            np.array([(size - 0.39) / 0.93, (size - 0.38) / 0.98, size]) + rng.normal(0, [0.08, 0.12, 0.05]), 2
        ).tolist()
        rows.append([f"synthetic-{number}", year, *place, ml, mb if size > 4 else None, moment if size > 4.8 else None])
    make_folder(folder)
    write_csv(path := folder / "synthetic-catalogue.csv", rows)
    return path
