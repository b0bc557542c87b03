"""Local earthquakes whose times come from closed forms on the WGS84 ellipsoid, not from the locator's own tables."""

from datetime import timedelta

import numpy as np
from obspy.geodetics import gps2dist_azimuth

from seismo_core.earth import VelocityModel
from seismo_core.location import Arrival
from seismo_core.times import parse_utc

MOHO_KM, SPEEDS = 25.0, {"P": (6.0, 8.0), "S": (3.5, 4.6)}
CRUST = VelocityModel(name="two", layers=[(MOHO_KM, 6.0, 3.5, 2.7, 600, 300), (0, 8.0, 4.6, 3.3, 600, 300)])
ORIGIN = parse_utc("1894-07-10 23:59:52.3")


def travel_time(phase, distance_km, depth_km, height_km=0.0):
    upper, lower = SPEEDS[phase]
    head = distance_km / lower + (2 * MOHO_KM - depth_km + height_km) * np.sqrt(upper**-2 - lower**-2)
    beyond = distance_km > (2 * MOHO_KM - depth_km + height_km) * upper / np.sqrt(lower**2 - upper**2)
    return min(np.hypot(distance_km, depth_km + height_km) / upper, head if beyond else np.inf)


def local_event(seed, stations=10, noise_s=0.05, reach_km=60, centre=(40.7, 28.5)):
    """The true latitude, longitude and depth; and P and S at each station."""
    rng = np.random.default_rng(seed)
    per_km = np.array([1, 1 / np.cos(np.radians(centre[0]))]) / 111.2

    def place(offset_km):
        latitude, longitude = centre + offset_km * per_km
        return latitude, (longitude + 180) % 360 - 180

    source, depth = place(rng.uniform(-12, 12, 2)), rng.uniform(4, 20)
    arrivals = []
    for number in range(stations):
        turn = 2 * np.pi * (number + rng.uniform()) / stations
        site, height = (
            place(rng.uniform(0.1, 1) * reach_km * np.array([np.cos(turn), np.sin(turn)])),
            rng.uniform(0, 1.5),
        )
        distance = gps2dist_azimuth(*source, *site)[0] / 1000
        for phase in "PS":
            time = ORIGIN + timedelta(seconds=travel_time(phase, distance, depth, height) + noise_s * rng.normal())
            arrivals.append(
                Arrival(
                    station=f"S{number:02d}",
                    phase=phase,
                    time=time,
                    latitude=site[0],
                    longitude=site[1],
                    elevation_m=1000 * height,
                )
            )
    return (*source, depth), arrivals


def as_table(arrivals, dated=True):
    rows = [
        f"{a.station},{a.latitude:.6f},{a.longitude:.6f},{a.elevation_m:.0f},{a.phase},"
        f"{(a.time if dated else a.time.time()).isoformat()}"
        for a in arrivals
    ]
    return "\n".join(["station,latitude,longitude,elevation_m,phase,time", *rows, ""])
